package runner

import (
	"go/token"
	"go/types"
	"strings"

	"gohsi/kernel/internal/assist"
	"gohsi/kernel/internal/cell"
	"gohsi/kernel/internal/magic"
)

// Variables lists the live variables. Like the other questions here, it is for between cells.
func (r *Runner) Variables() []cell.Variable { return r.session.Variables() }

// TypeOf returns the type of a live variable, or nil.
func (r *Runner) TypeOf(name string) types.Type {
	_, obj := r.session.Analyze("", 0).Scope.LookupParent(name, token.NoPos)
	if variable, ok := obj.(*types.Var); ok {
		return variable.Type()
	}
	return nil
}

func (r *Runner) isBool(name string) bool {
	t := r.TypeOf(name)
	return t != nil && types.Identical(t.Underlying(), types.Typ[types.Bool])
}

// GoSource returns a cell with its commands blanked out.
func (r *Runner) GoSource(source string) string { return magic.Blank(source, r.isBool) }

// Help explains the name or call at a byte offset of a cell. It is "" if there is nothing to say.
func (r *Runner) Help(source string, offset int) string {
	return assist.Inspect(r.session, r.GoSource(source), offset)
}

// Complete returns what could replace source[start:offset].
func (r *Runner) Complete(source string, offset int) (start int, matches []assist.Match) {
	code := r.GoSource(source)
	typed := strings.TrimLeft(source[strings.LastIndexByte(source[:offset], '\n')+1:offset], " \t")
	lineStart, lastWord := offset-len(typed), typed[strings.LastIndexAny(typed, " !")+1:]
	switch {
	case strings.TrimSpace(code[lineStart:offset]) != "" || typed == "" || typed == "%time ":
		return assist.Complete(r.session, code, offset)
	case strings.HasPrefix(typed, "%help "):
		start, matches = assist.Complete(r.session, lastWord, len(lastWord))
		return offset - len(lastWord) + start, matches
	case typed[0] == '%' && lastWord == typed:
		start = lineStart
		for _, name := range commandNames() {
			matches = append(matches, assist.Match{Text: name, Kind: "magic"})
		}
	default:
		start, matches = assist.CompletePath(lastWord, offset)
	}
	return start, assist.Narrow(matches, source[start:offset])
}
