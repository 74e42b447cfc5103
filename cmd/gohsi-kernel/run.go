package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"gohsi/kernel"
)

func newRunCommand() *cobra.Command {
	var options kernel.RunOptions
	var parameters []string
	command := &cobra.Command{
		Use:   "run NOTEBOOK.ipynb|SCRIPT.go",
		Short: "Run a notebook or a Go script, without Jupyter",
		Long: `Run a notebook or a Go script, without Jupyter, and print its outputs as text.
The file itself is left as it is, unless -o names it.`,
		Example: `  gohsi-kernel run study.ipynb -p labels=5 -p scene=pavia.mat -o pavia.ipynb
  gohsi-kernel run study.ipynb --check`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			for _, parameter := range parameters {
				name, value, ok := strings.Cut(parameter, "=")
				if !ok || name == "" {
					return usagef("-p %s: write it as name=value", parameter)
				}
				options.Parameters = append(options.Parameters, kernel.Parameter{Name: name, Value: value})
			}
			if strings.EqualFold(filepath.Ext(options.Output), ".go") {
				return usagef("-o %s: run writes a notebook; for a Go program, use export", options.Output)
			}
			if options.Check && strings.EqualFold(filepath.Ext(args[0]), ".go") {
				return usagef("--check needs a notebook, since a script has no saved results")
			}
			t := openTerminal(command)
			defer t.close()
			options.Stderr = command.ErrOrStderr()
			if !options.Check {
				options.Stdout = command.OutOrStdout()
			}
			err := kernel.Run(t.ctx, args[0], options)
			if err == nil && options.Check {
				fmt.Fprintf(command.OutOrStdout(), "%s gives its saved results\n", args[0])
			}
			return err
		},
	}
	flags := command.Flags()
	flags.StringArrayVarP(&parameters, "parameter", "p", nil, "set a variable of the cell tagged \"parameters\", as `name=value`")
	flags.StringVarP(&options.Output, "out", "o", "", "write the notebook, with its outputs, to `FILE`")
	flags.BoolVar(&options.Check, "check", false, "name each cell whose results differ from the saved ones")
	return command
}
