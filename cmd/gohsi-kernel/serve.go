package main

import (
	"github.com/spf13/cobra"

	"gohsi/kernel"
)

func newServeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve CONNECTION_FILE",
		Short: "Be the kernel; Jupyter runs this for you",
		// Some front ends add arguments of their own, meant for Python's kernel.
		Args:               cobra.MinimumNArgs(1),
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(command *cobra.Command, args []string) error {
			return kernel.Serve(command.Context(), args[0])
		},
	}
}
