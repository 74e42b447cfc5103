package check

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"

	"gohsi/kernel/internal/cell/gotypes"
	"gohsi/kernel/internal/cell/split"
)

// A plan says what is checked together with a cell. Most cells take one pass of
// the type checker; what a pass finds can revise the plan and call for another.
type plan struct {
	*State
	source      *Source
	body        *ast.BlockStmt
	imports     imports
	localUses   []*Package            // the local packages that the cell imports
	own         []*declaration        // the cell's declarations
	earlier     []*declaration        // the earlier ones that it leaves standing
	gone        names                 // their earlier meaning ends with this cell
	changed     names                 // their users must be checked again
	exposed     map[string]types.Type // variables of the statements that functions refer to
	keepsType   names                 // variables that do not fit the new definition of their type
	recentTypes map[types.Object]bool // as the passes so far declared them
	everything  bool                  // bring in all live names, mentioned or not
}

// Check checks a cell and changes nothing. Its error is an [*Error].
func (s *State) Check(number int, text string) (*Cell, error) {
	syntax, err := split.Parse(s.fset, "cell "+strconv.Itoa(number), text)
	source := &Source{Cell: number, Text: text, File: syntax.File}
	s.sources[source.File] = source
	if problem, failed := errors.AsType[*split.Error](err); failed {
		return nil, s.ErrorAt(problem.Pos, "%s", problem.Message)
	}
	p, err := s.newPlan(source, syntax)
	if err != nil {
		return nil, err
	}
	return p.settle().cell()
}

// newPlan returns a usable plan even with an error, which is that of an import.
func (s *State) newPlan(source *Source, syntax *split.Cell) (*plan, error) {
	p := &plan{
		State: s, source: source, body: syntax.Body, imports: s.imports,
		gone: names{}, changed: names{}, exposed: map[string]types.Type{}, keepsType: names{},
		recentTypes: map[types.Object]bool{},
	}
	maps.Copy(p.changed, s.stale)
	err := p.addImports(syntax.Imports)
	decls := syntax.Decls
	if declares(syntax, "init") || isProgram(syntax) {
		decls, p.body = liftVariables(syntax)
	}
	p.yieldImportsToVariables(decls)
	for _, node := range decls {
		p.own = append(p.own, declarationsOf(node)...)
	}
	for _, d := range p.own {
		for _, name := range d.names {
			p.gone[name], p.changed[name], p.imports = true, true, p.imports.without(name)
		}
		if d.receiver != "" {
			p.changed[d.receiver] = true
		}
	}
	for _, d := range p.own {
		d.source, d.imports, d.uses = source, p.imports, mentions(d.node)
	}
	p.forgetEditedOutMethods()
	p.earlier = without(s.decls, p.gone)
	return p, err
}

// isProgram reports whether a cell's variables are initialized like a package's,
// in the order in which they need each other, rather than from top to bottom.
func isProgram(syntax *split.Cell) bool {
	seen, forward := names{}, false
	for _, stmt := range syntax.Body.List {
		decl, ok := stmt.(*ast.DeclStmt)
		if !ok {
			return false
		}
		for _, spec := range decl.Decl.(*ast.GenDecl).Specs {
			for _, id := range spec.(*ast.ValueSpec).Names {
				forward = forward || seen[id.Name]
			}
			for _, value := range spec.(*ast.ValueSpec).Values {
				maps.Copy(seen, mentions(value))
			}
		}
	}
	return syntax.Program || forward || declares(syntax, "main")
}

func declares(syntax *split.Cell, name string) bool {
	return slices.ContainsFunc(syntax.Decls, func(decl ast.Decl) bool {
		function, ok := decl.(*ast.FuncDecl)
		return ok && function.Recv == nil && function.Name.Name == name
	})
}

// liftVariables makes package-level declarations of the var statements that begin a cell.
func liftVariables(syntax *split.Cell) ([]ast.Decl, *ast.BlockStmt) {
	decls, body := slices.Clone(syntax.Decls), *syntax.Body
	for ; len(body.List) > 0; body.List = body.List[1:] {
		variables, ok := body.List[0].(*ast.DeclStmt)
		if !ok {
			break
		}
		decls = append(decls, variables.Decl)
	}
	return decls, &body
}

// forgetEditedOutMethods handles a cell that declares a type and its methods
// anew: the methods that came with the old type and are not there now were deleted.
func (p *plan) forgetEditedOutMethods() {
	for _, d := range p.own {
		if old := p.objects[d.receiver]; old != nil && p.gone[d.receiver] {
			for _, method := range p.decls {
				if method.receiver == d.receiver && method.source == p.SourceAt(old.Pos()) {
					p.gone[method.names[0]] = true
				}
			}
		}
	}
}

// settle checks the cell until a pass finds nothing to revise.
func (p *plan) settle() *pass {
	const mostExposures = 8 // a variable's type can hang on another's only through constants
	for exposures := 0; ; {
		result := p.run()
		switch {
		case p.keepOldTypes(result), p.dropUnfit(result):
		case exposures < mostExposures && p.expose(result):
			exposures++
		default:
			return result
		}
	}
}

// affected returns the earlier declarations to check again, and the live variables whose types those redeclare.
func (p *plan) affected() (decls []*declaration, retyped names) {
	dirty, chosen, retyped := maps.Clone(p.changed), map[*declaration]bool{}, names{}
	typeNames := names{}
	noteType := func(d *declaration) {
		if d.is(token.TYPE) {
			typeNames[d.names[0]] = true
		}
	}
	for _, d := range p.own {
		noteType(d)
	}
	for before := 0; len(dirty)+len(chosen) > before; {
		before = len(dirty) + len(chosen)
		for _, d := range p.earlier {
			if !chosen[d] && (d.uses.meets(dirty) || dirty.hasAny(d.names)) {
				chosen[d], dirty[d.receiver] = true, true
				for _, name := range d.names {
					dirty[name] = true
				}
				noteType(d)
			}
		}
		for name := range p.variablesOf(typeNames) {
			dirty[name], retyped[name] = true, true
		}
	}
	return slices.DeleteFunc(slices.Clone(p.earlier), func(d *declaration) bool { return !chosen[d] }), retyped
}

func (p *plan) variablesOf(typeNames names) names {
	found := names{}
	if len(typeNames) > 0 {
		for name, v := range p.variables {
			if p.keepsVariable(name) && !p.keepsType[name] && gotypes.Mentions(v.Type(), isNamedIn(typeNames)) {
				found[name] = true
			}
		}
	}
	return found
}

func (p *plan) keepsVariable(name string) bool { return p.variables[name] != nil && !p.gone[name] }

func isNamedIn(typeNames names) func(types.Type) bool {
	return func(t types.Type) bool {
		named, ok := t.(*types.Named)
		return ok && typeNames[named.Obj().Name()] && IsTopLevel(named.Obj()) && named.Obj().Pkg().Path() == MainPath
	}
}

// keepOldTypes finds the variables that cannot take on the new definition of their type.
func (p *plan) keepOldTypes(result *pass) (revised bool) {
	for name := range result.retyped {
		if p.Keys.Shape(result.oldVariable(name).Type()) != p.Keys.Shape(p.variables[name].Type()) {
			p.keepsType[name], revised = true, true
		}
	}
	return revised
}

// dropUnfit forgets the earlier declarations that the cell makes meaningless. A function
// whose body alone is at fault stays, and can be mended, unless its type was replaced.
func (p *plan) dropUnfit(result *pass) (revised bool) {
	unfit := names{}
	for _, problem := range result.problems {
		if d := result.earlierAt(problem.Pos); d != nil && (!d.bodyHolds(problem.Pos) || p.gone[d.receiver]) {
			for _, name := range d.names {
				unfit[name], p.gone[name], p.changed[name] = true, true, true
			}
			p.changed[d.receiver] = true
		}
	}
	p.earlier = without(p.earlier, unfit)
	return len(unfit) > 0
}

// expose lets functions see the variables that the cell's statements define, now that their types are known.
func (p *plan) expose(result *pass) (revised bool) {
	for _, v := range result.defined() {
		name, known := v.Name(), p.exposed[v.Name()]
		if known != nil && p.Keys.Identity(known) == p.Keys.Identity(v.Type()) || result.takesOver(v) || !p.needsExposing(name, result) {
			continue
		}
		p.exposed[name], p.changed[name], revised = v.Type(), true, true
		if p.objects[name] != nil {
			p.gone[name], p.earlier = true, without(p.earlier, names{name: true})
		}
	}
	return revised
}

func (p *plan) needsExposing(name string, result *pass) bool {
	if slices.ContainsFunc(p.own, func(d *declaration) bool { return slices.Contains(d.names, name) }) {
		return false
	}
	if slices.ContainsFunc(p.own, func(d *declaration) bool { return d.uses[name] && d.wants(name, result.info) }) {
		return p.imports.byName[name] == ""
	}
	if p.objects[name] != nil && freeNames(p.body, result.info)[name] { // as in sum := sum(values)
		return false
	}
	return slices.ContainsFunc(p.earlier, func(d *declaration) bool { return d.uses[name] && d.imports.byName[name] == "" })
}
