package check

import (
	"go/ast"
	"go/token"
	"go/types"

	"gohsi/kernel/internal/cell/split"
)

// An Analysis is what the type checker makes of unfinished text. It holds until the next check.
type Analysis struct {
	Package *types.Package
	Info    *types.Info
	File    *ast.File // the text's declarations, then a function _ that holds its statements
	Pos     token.Pos // of the offset that was asked about
	// Scope is the innermost at Pos. Some of the names in the package's scope are no identifiers, and are to be skipped.
	Scope *types.Scope

	text    *Source
	sources func(token.Pos) *Source
}

// Analyze checks text as far as it can be read, and changes nothing.
func (s *State) Analyze(text string, offset int) *Analysis {
	offset = min(max(offset, 0), len(text))
	text += "\n" + split.Closers(text)
	syntax, _ := split.Parse(s.fset, "", text) // what could be read is enough
	defer s.fset.RemoveFile(syntax.File)
	source := &Source{Text: text, File: syntax.File}
	p, _ := s.newPlan(source, syntax) // a failed import only leaves its name undefined
	p.everything = true
	result := p.settle()
	a := &Analysis{Package: s.pkg, Info: result.info, File: result.file, Pos: syntax.File.Pos(offset), text: source, sources: s.SourceAt}
	if a.Scope = result.info.Scopes[result.file].Innermost(a.Pos); a.Scope == nil {
		a.Scope = result.info.Scopes[p.body]
	}
	return a
}

// Doc returns the comment above the declaration of something in a cell or in a local package.
func (a *Analysis) Doc(obj types.Object) string {
	source, pos := a.text, int(obj.Pos())
	if file := source.File; pos < file.Base() || pos > file.Base()+file.Size() {
		source = a.sources(obj.Pos())
	}
	if source == nil {
		return ""
	}
	return source.CommentAbove(obj.Pos())
}
