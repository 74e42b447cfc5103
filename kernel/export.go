package kernel

import (
	"fmt"
	"path/filepath"

	"gohsi/kernel/internal/export"
	"gohsi/kernel/internal/notebook"
)

// Export returns a notebook, or a script of cells, as the source of a Go
// program that prints the same and saves the figures. It runs nothing.
func Export(path string) ([]byte, error) {
	n, err := notebook.Read(path)
	if err != nil {
		return nil, err
	}
	var cells []export.Cell
	for _, c := range n.Cells {
		if c["cell_type"] != "raw" && c.Source() != "" {
			cells = append(cells, export.Cell{Source: c.Source(), IsCode: c.Runs(), MayFail: c.MayFail()})
		}
	}
	program, err := export.Program(filepath.Base(path), cells)
	if err != nil {
		return nil, fmt.Errorf("export %s: %w", path, err)
	}
	return program, nil
}
