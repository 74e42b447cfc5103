// Command gohsi-kernel is the Go (hsi) kernel for Jupyter, and the command
// line of the hsi package.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"gohsi/internal/version"
)

func main() { os.Exit(execute(os.Args[1:], os.Stdout, os.Stderr)) }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "gohsi-kernel",
		Short:         "Classify hyperspectral images from a few labelled pixels, in Jupyter or from here",
		Version:       version.Number,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("gohsi-kernel {{.Version}}\n")
	root.AddCommand(
		newClassifyCommand(),
		newSweepCommand(),
		newSweepTaskCommand(),
		newInfoCommand(),
		newConvertCommand(),
		newInstallCommand(),
		newUninstallCommand(),
		newServeCommand(),
		newRunCommand(),
		newExportCommand(),
	)
	return root
}

// A usageError is a mistake in the command line that a command finds itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs a command line, and returns the exit status: 0 done, 1 failed,
// 2 wrong usage.
func execute(args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// Whatever cobra rejects before a command starts is wrong usage.
	started := false
	for _, command := range root.Commands() {
		if run := command.RunE; run != nil {
			command.RunE = func(command *cobra.Command, args []string) error {
				started = true
				return run(command, args)
			}
		}
	}
	command, err := root.ExecuteC()
	switch {
	case err == nil:
		return 0
	case !started || errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "gohsi-kernel: %v\nSee '%s --help'.\n", err, command.CommandPath())
		return 2
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "gohsi-kernel: interrupted")
	default:
		fmt.Fprintf(stderr, "gohsi-kernel: %v\n", err)
	}
	return 1
}
