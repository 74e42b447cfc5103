package check

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/types/typeutil"

	"gohsi/stdlib"
)

// harmless matches what is an error in a program but not in a notebook.
var harmless = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(declared and not used: |\S+ declared and not used|label \S+ declared and not used|".*" imported .*and not used$|\S+ already declared through import)`)
})

// typeCheck returns the errors that matter.
func (s *State) typeCheck(pkg *types.Package, info *types.Info, files []*ast.File, importer types.Importer) []types.Error {
	var problems []types.Error
	skipping := false
	config := types.Config{Importer: importer, Sizes: types.SizesFor("gc", runtime.GOARCH), Error: func(err error) {
		problem, _ := errors.AsType[types.Error](err)
		if strings.HasPrefix(problem.Msg, "\t") { // more about the error before
			if source := s.SourceAt(problem.Pos); !skipping && source != nil {
				problems[len(problems)-1].Msg += fmt.Sprintf(" (%s: %s)", source.Place(source.Position(problem.Pos).Line), problem.Msg[1:])
			}
		} else if skipping = harmless().MatchString(problem.Msg); !skipping {
			problems = append(problems, problem)
		}
	}}
	_ = types.NewChecker(&config, s.fset, pkg, info).Files(files) // the errors went to config.Error
	return append(problems, s.unknownSizes(info)...)
}

// unknownSizes refuses to measure a compiled struct, since the checker is not told of private fields.
func (s *State) unknownSizes(info *types.Info) (problems []types.Error) {
	for expr := range info.Types {
		call, ok := expr.(*ast.CallExpr)
		if !ok || len(call.Args) != 1 {
			continue
		}
		builtin, _ := typeutil.Callee(info, call).(*types.Builtin)
		if builtin == nil || !strings.HasSuffix(builtin.Name(), "of") {
			continue
		}
		measured := call.Args[0]
		if field, ok := ast.Unparen(measured).(*ast.SelectorExpr); ok && builtin.Name() == "Offsetof" {
			measured = field.X
		}
		if t := info.TypeOf(measured); t != nil && s.holdsCompiledStruct(t) {
			problems = append(problems, types.Error{Pos: call.Pos(), Msg: "unsafe cannot measure a struct of a compiled package; use reflect.TypeOf(x).Size()"})
		}
	}
	return problems
}

func (s *State) holdsCompiledStruct(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Array:
		return s.holdsCompiledStruct(t.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(field *types.Var) bool {
			return !s.IsSource(field.Pkg()) || s.holdsCompiledStruct(field.Type())
		})
	}
	return false
}

// refusal returns the first of the problems, with a few of the others.
func (s *State) refusal(problems []types.Error) *Error {
	const most = 10
	slices.SortStableFunc(problems, func(a, b types.Error) int { return cmp.Compare(a.Pos, b.Pos) })
	var list []*Error
	for _, problem := range problems[:min(len(problems), most)] {
		list = append(list, s.ErrorAt(problem.Pos, "%s%s", problem.Msg, hint(problem.Msg)))
	}
	list[0].More = list[1:]
	return list[0]
}

var twoTypes = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`type (\S+)\) as (\S+) value`) })

func hint(message string) string {
	if name, undefined := strings.CutPrefix(message, "undefined: "); undefined {
		for _, known := range stdlib.Paths() {
			if path.Base(known) == name {
				return fmt.Sprintf("; if you mean the package, import %q", known)
			}
		}
	}
	if match := twoTypes().FindStringSubmatch(message); match != nil && match[1] == match[2] {
		return "; the value was made before its type was changed, so run its cell again"
	}
	return ""
}

// cell returns the checked cell, or the errors that lie in it.
func (p *pass) cell() (*Cell, error) {
	c := &Cell{
		Package: Package{Types: p.pkg, Info: p.info, Imports: p.localUses},
		Source:  p.source, Body: p.body, Replaced: keys(p.gone), pass: p,
	}
	if problems := p.ownProblems(); len(problems) > 0 {
		return nil, p.refusal(problems)
	}
	for _, d := range p.decls {
		c.add(d.node)
		if function, ok := d.node.(*ast.FuncDecl); ok {
			c.Functions[len(c.Functions)-1].Broken = p.problemIn(function)
			if d.source == p.source && d.names[0] == "main" && !freeNames(p.body, p.info)["main"] {
				c.Main = c.Functions[len(c.Functions)-1].Object
			}
		}
	}
	for _, name := range keys(p.typeNames()) {
		if obj, ok := p.pkg.Scope().Lookup(name).(*types.TypeName); ok && !obj.IsAlias() {
			c.NewTypes = append(c.NewTypes, obj.Type().(*types.Named))
		}
	}
	p.sortVariables(c)
	c.Unread = UnreadErrors(p.body.List, p.info)
	c.Last = lastExpression(p.body.List, p.info, p.source)
	return c, nil
}

func (p *pass) sortVariables(c *Cell) {
	c.Globals, c.Fresh, c.Awaited = map[*types.Var]bool{}, map[*types.Var]bool{}, map[*types.Var]bool{}
	for name := range p.old {
		c.Globals[p.oldVariable(name)] = true
	}
	for _, v := range p.defined() {
		c.Globals[v], c.Fresh[v] = true, !p.takesOver(v)
	}
	for name := range p.exposed {
		v := p.pkg.Scope().Lookup(name).(*types.Var)
		c.Fresh[v], c.Awaited[v] = true, true
	}
	for _, v := range c.Variables {
		c.Fresh[v] = true
	}
}

func (p *Package) add(decl ast.Decl) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		p.Functions = append(p.Functions, &Function{Decl: decl, Object: p.Info.Defs[decl.Name].(*types.Func), Info: p.Info})
	case *ast.GenDecl:
		if decl.Tok == token.VAR {
			for _, name := range valueNames(decl) {
				p.Variables = append(p.Variables, p.Types.Scope().Lookup(name).(*types.Var))
			}
		}
	}
}

func (p *pass) problemIn(function *ast.FuncDecl) *Error {
	for _, problem := range p.problems {
		if function.Pos() <= problem.Pos && problem.Pos <= function.End() && p.earlierAt(problem.Pos) != nil {
			return p.ErrorAt(problem.Pos, "%s", problem.Msg)
		}
	}
	return nil
}

func (p *pass) ownProblems() []types.Error {
	var problems []types.Error
	for _, problem := range p.problems {
		if p.body.Lbrace <= problem.Pos && problem.Pos <= p.body.Rbrace && !p.isAboutShowing(problem) {
			problems = append(problems, problem)
		}
	}
	eachName(p.body, func(id *ast.Ident) { // only functions may see a variable ahead of its definition
		if v, ok := p.info.Uses[id].(*types.Var); ok && p.exposed[id.Name] != nil && v.Parent() == p.pkg.Scope() {
			problems = append(problems, types.Error{Pos: id.Pos(), Msg: "undefined: " + id.Name})
		}
	})
	return problems
}

// isAboutShowing reports whether the checker objects only to the last statement being an expression.
func (p *pass) isAboutShowing(problem types.Error) bool {
	if len(p.body.List) == 0 || !strings.HasSuffix(problem.Msg, " is not used") {
		return false
	}
	last, ok := p.body.List[len(p.body.List)-1].(*ast.ExprStmt)
	return ok && problem.Pos == last.Pos()
}
