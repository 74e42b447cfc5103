package cell

import (
	"errors"
	"go/token"

	"gohsi/kernel/internal/cell/split"
)

// A Status tells whether a cell's text is ready to run. Its values are Jupyter's words.
type Status string

// The statuses of a cell's text.
const (
	Complete   Status = "complete"
	Incomplete Status = "incomplete"
	Invalid    Status = "invalid"
)

// Completeness judges source by its syntax alone.
func Completeness(source string) Status {
	_, err := split.Parse(token.NewFileSet(), "", source)
	syntax, failed := errors.AsType[*split.Error](err)
	switch {
	case !failed:
		return Complete
	case syntax.Incomplete:
		return Incomplete
	}
	return Invalid
}
