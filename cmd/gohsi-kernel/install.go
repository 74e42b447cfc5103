package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"gohsi/kernel"
)

func newInstallCommand() *cobra.Command {
	return withDataDir(&cobra.Command{Use: "install", Short: "Register the kernel with Jupyter"},
		func(dataDir string) (string, error) {
			executable, err := os.Executable()
			if err != nil {
				return "", err
			}
			folder, err := kernel.Install(dataDir, executable)
			return fmt.Sprintf("Installed the kernel %s in %s", kernel.Name, folder), err
		})
}

func newUninstallCommand() *cobra.Command {
	return withDataDir(&cobra.Command{Use: "uninstall", Short: "Remove the kernel from Jupyter"},
		func(dataDir string) (string, error) {
			folder, err := kernel.Uninstall(dataDir)
			if folder == "" {
				return fmt.Sprintf("The kernel %s is not installed in %s", kernel.Name, dataDir), err
			}
			return "Removed " + folder, err
		})
}

// withDataDir gives a command the flags that choose one of Jupyter's data folders.
func withDataDir(command *cobra.Command, act func(dataDir string) (outcome string, err error)) *cobra.Command {
	flags := command.Flags()
	flags.Bool("user", false, "for the current user (the default)")
	inEnvironment := flags.Bool("sys-prefix", false, "in the active Python environment")
	prefix := flags.String("prefix", "", "in `DIR`/share/jupyter")
	command.Args = cobra.NoArgs
	command.MarkFlagsMutuallyExclusive("user", "sys-prefix", "prefix")
	command.RunE = func(command *cobra.Command, _ []string) error {
		if flags.Changed("prefix") && *prefix == "" {
			return usagef("--prefix needs a folder")
		}
		dataDir, err := chooseDataDir(*inEnvironment, *prefix)
		if err != nil {
			return err
		}
		outcome, err := act(dataDir)
		if err == nil {
			fmt.Fprintln(command.OutOrStdout(), outcome)
		}
		return err
	}
	return command
}

func chooseDataDir(inEnvironment bool, prefix string) (string, error) {
	if inEnvironment {
		if prefix = cmp.Or(os.Getenv("VIRTUAL_ENV"), os.Getenv("CONDA_PREFIX")); prefix == "" {
			prefix = pythonPrefix()
		}
		if prefix == "" {
			return "", errors.New("--sys-prefix: no Python environment is active, and there is no python on the PATH; use --user or --prefix")
		}
	}
	if prefix == "" {
		return kernel.UserDataDir()
	}
	return filepath.Abs(filepath.Join(prefix, "share", "jupyter"))
}

func pythonPrefix() string {
	for _, python := range []string{"python3", "python"} {
		if printed, err := exec.Command(python, "-c", "import sys; print(sys.prefix)").Output(); err == nil {
			return strings.TrimSpace(string(printed))
		}
	}
	return ""
}
