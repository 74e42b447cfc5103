package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"gohsi/internal/atomicfile"
	"gohsi/kernel"
)

func newExportCommand() *cobra.Command {
	var out string
	command := &cobra.Command{
		Use:   "export NOTEBOOK.ipynb",
		Short: "Write a notebook as a Go program",
		Long: `Write a notebook as a Go program that prints the same, and saves its figures as
figure-1.png, figure-2.png and so on. Build it in a module that can import gohsi/hsi.`,
		Example: "  gohsi-kernel export study.ipynb -o main.go",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			source, _ := os.Stat(args[0])
			if target, err := os.Stat(out); err == nil && os.SameFile(source, target) {
				return usagef("-o %s would overwrite the notebook", out)
			}
			program, err := kernel.Export(args[0])
			if err != nil {
				return err
			}
			write := func(w io.Writer) error {
				_, err := w.Write(program)
				return err
			}
			if out == "" {
				return write(command.OutOrStdout())
			}
			return atomicfile.Write(out, write)
		},
	}
	command.Flags().StringVarP(&out, "out", "o", "", "write the program to `FILE` instead of standard output")
	return command
}
