package runner

import (
	"errors"
	"fmt"
	"strings"

	"gohsi/kernel/internal/cell"
)

// maxFrames is how much of a call chain is shown, half from each end.
const maxFrames = 20

// A Failure is why a cell stopped, in the form that Jupyter shows.
type Failure struct {
	Name      string
	Message   string
	Traceback []string // with terminal escapes for bold
	plain     []string
}

// Error returns the traceback as plain text.
func (f *Failure) Error() string { return strings.Join(f.plain, "\n") }

// Content returns the fields that error messages, replies and outputs share.
func (f *Failure) Content() Content {
	return Content{"ename": f.Name, "evalue": f.Message, "traceback": f.Traceback}
}

// addLine uses no colours, since JupyterLab's dark theme makes them hard to read on an error's red.
func (f *Failure) addLine(bold, rest string) {
	f.plain = append(f.plain, bold+rest)
	if bold != "" {
		bold = "\x1b[1m" + bold + "\x1b[0m"
	}
	f.Traceback = append(f.Traceback, bold+rest)
}

// describe lays out an error of the cell with the given source.
func describe(err error, number int, source string) *Failure {
	cause := &cell.Error{Name: "error", Message: err.Error()}
	errors.As(err, &cause)
	f := &Failure{Name: cause.Name, Message: cause.Message}
	f.addLine(cause.Name, strings.TrimSuffix(": "+cause.Message, ": "))
	lines := strings.Split(source, "\n")
	for i, frame := range cause.Trace {
		if hidden := len(cause.Trace) - maxFrames; hidden > 0 && i >= maxFrames/2 && i < maxFrames/2+hidden {
			if i == maxFrames/2 {
				f.addLine("", fmt.Sprintf("  … %d more calls …", hidden))
			}
			continue
		}
		if frame.Source == "" && frame.File == "" && frame.Cell == number && frame.Line >= 1 && frame.Line <= len(lines) {
			frame.Source = lines[frame.Line-1]
		}
		function := ""
		if frame.Function != "" {
			function = ", in " + frame.Function
		}
		if frame.Repeats > 0 {
			function += fmt.Sprintf(" (and %d more calls from here)", frame.Repeats)
		}
		f.addLine("", "  "+frame.Place()+function)
		code := strings.TrimLeft(frame.Source, " \t")
		if code == "" {
			continue
		}
		f.addLine("", "    "+strings.TrimRight(code, "\r"))
		if column := frame.Column - 1 - (len(frame.Source) - len(code)); frame.Column > 0 && column >= 0 && column <= len(code) {
			f.addLine("    "+strings.Map(blank, code[:column])+"^", "")
		}
	}
	return f
}

func blank(r rune) rune {
	if r == '\t' {
		return r
	}
	return ' '
}
