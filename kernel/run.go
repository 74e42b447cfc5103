package kernel

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"gohsi/internal/atomicfile"
	"gohsi/kernel/internal/notebook"
)

// A Parameter is a new value, as text, for a variable of the cell tagged "parameters".
type Parameter = notebook.Parameter

// RunOptions say how to run a notebook.
type RunOptions struct {
	Parameters     []Parameter
	Output         string    // the notebook to write, if any
	Check          bool      // fail if any cell's results differ from the saved ones
	Stdout, Stderr io.Writer // get the outputs' text as it comes; nil drops it
}

// Run executes a notebook or a Go script without Jupyter, up to the first cell
// that fails. A notebook runs in its own folder, as in Jupyter. Run takes over
// the process's standard output and error and its working folder until it returns.
func Run(ctx context.Context, path string, options RunOptions) error {
	n, err := notebook.Read(path)
	if err != nil {
		return err
	}
	n.SetKernel(content{"name": Name, "display_name": displayName, "language": "go"}, languageInfo())
	save, err := saver(n, options.Output)
	if err != nil {
		return err
	}
	home, err := os.Getwd()
	if err == nil && !notebook.IsScript(path) {
		err = os.Chdir(filepath.Dir(path))
	}
	if err != nil {
		return err
	}
	defer os.Chdir(home) //nolint:errcheck // a cell may have removed it
	err = n.Run(ctx, notebook.Options{
		Parameters: options.Parameters, Check: options.Check, Save: save,
		Stdout: cmp.Or(options.Stdout, io.Discard), Stderr: cmp.Or(options.Stderr, io.Discard),
	})
	if err != nil {
		return fmt.Errorf("run %s: %w", path, err)
	}
	return nil
}

// saver returns the function that writes n to path, having made sure that it can.
func saver(n *notebook.Notebook, path string) (func() error, error) {
	if path == "" {
		return func() error { return nil }, nil
	}
	path, err := filepath.Abs(path) // cells can change the working folder
	if err == nil {
		err = atomicfile.Check(path)
	}
	return func() error { return atomicfile.Write(path, n.Encode) }, err
}
