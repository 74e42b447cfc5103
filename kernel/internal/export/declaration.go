package export

import (
	"go/ast"
	"go/types"
	"slices"
)

// A declaration is a function, a method, or a group of types or constants, with what its names mean.
type declaration struct {
	span
	code     *code
	method   string             // "Type.Method", if it is one
	defines  []*entity          // in order
	means    map[string]*entity // each top-level name in it
	isCalled bool               // it is an init function
	isCopy   bool               // so it is written only if something uses it
	replaced bool
}

// implicitMethods are those that printing and displaying call without being asked.
var implicitMethods = []string{"String", "GoString", "Error", "Format", "HTML", "PNG", "MarshalJSON", "MarshalText"}

func (c *code) declare(node ast.Decl, s span) (*declaration, error) {
	p := c.program
	d := &declaration{span: s, code: c, means: map[string]*entity{}}
	function, _ := node.(*ast.FuncDecl)
	for _, m := range d.mentions() {
		if c.Source.File.Pos(m.start) != m.object.Pos() {
			continue
		}
		f, isFunction := m.object.(*types.Func)
		switch name := m.object.Name(); {
		case isFunction && function != nil && function.Recv != nil && d.method == "":
			if err := d.setMethod(f); err != nil {
				return nil, err
			}
		case isFunction && name == "init" && f.Signature().Recv() == nil:
			d.isCalled, d.defines = true, []*entity{p.names.declare(name)}
			d.means[name] = d.defines[0]
		case isCellName(m.object):
			e := p.names.declare(name)
			if _, isVariable := m.object.(*types.Var); isVariable {
				e.spelling = "a package's variable" // so that no later one takes it over
			}
			d.defines, d.means[name], p.live[name] = append(d.defines, e), e, e
		}
	}
	return d, nil
}

// setMethod refuses what a program cannot do: give a type other methods as it runs.
func (d *declaration) setMethod(method *types.Func) error {
	receiver := method.Signature().Recv().Type()
	if pointer, ok := receiver.(*types.Pointer); ok {
		receiver = pointer.Elem()
	}
	typeName := types.Unalias(receiver).(*types.Named).Obj().Name()
	d.method = typeName + "." + method.Name()
	p := d.code.program
	owner := p.live[typeName]
	if owner != nil && owner.inUse && slices.Contains(implicitMethods, method.Name()) {
		return d.code.refuse(d.start, "%s would change what earlier cells print; declare it in the cell of its type", d.method)
	}
	if slices.ContainsFunc(p.decls, func(old *declaration) bool { return old.method == d.method && old.means[typeName] == owner }) {
		return d.code.refuse(d.start, "%s is declared twice, and a program can have only one; delete the other", d.method)
	}
	return nil
}

func (d *declaration) mentions() []mention {
	return slices.DeleteFunc(slices.Clone(d.code.mentions), func(m mention) bool { return !d.holds(m.start) })
}

// bind settles what a cell's declarations refer to, and copies the earlier ones for which that has changed.
func (p *program) bind(own []*declaration) error {
	earlier := len(p.decls)
	for i := 0; i < len(p.decls); i++ {
		d := p.decls[i]
		name := p.changedIn(d)
		if name == "" {
			continue
		}
		if d.method != "" {
			return d.code.refuse(d.start, "%s uses %s, which a later cell declares anew, and a program can have only one %[1]s; rename one of the two", d.method, name)
		}
		copied := &declaration{span: d.span, code: d.code, means: map[string]*entity{}, isCopy: true}
		for name, e := range d.means {
			if slices.Contains(d.defines, e) {
				copied.means[name] = p.names.declare(name)
				if copied.defines = append(copied.defines, copied.means[name]); p.live[name] == e {
					p.live[name] = copied.means[name]
				}
			}
		}
		// The copy is itself a change, for the declarations already passed.
		d.replaced, p.decls, i = true, append(p.decls, copied), -1
	}
	p.decls = append(p.decls, own...)
	for _, d := range p.decls[earlier:] {
		for _, m := range d.mentions() {
			if name := m.object.Name(); isCellName(m.object) && d.means[name] == nil && p.live[name] != nil {
				d.means[name] = p.live[name]
				d.means[name].global = true
			}
		}
	}
	return nil
}

// changedIn returns a name that means something else now than when d was written, if d can still be reached.
func (p *program) changedIn(d *declaration) (changed string) {
	reachable := d.method != ""
	for name, e := range d.means {
		switch now := p.live[name]; {
		case slices.Contains(d.defines, e):
			reachable = reachable || now == e && e.spelling == ""
		case now != nil && now != e:
			changed = max(changed, name)
		}
	}
	if d.replaced || !reachable {
		return ""
	}
	return changed
}

func (d *declaration) isNeeded() bool {
	return !d.isCopy || slices.ContainsFunc(d.defines, func(e *entity) bool { return e.needed })
}

func (d *declaration) text() string {
	var edits []edit
	for _, m := range d.mentions() {
		e := d.code.program.importOf(m)
		if isCellName(m.object) || d.isCalled && m.object.Name() == "init" {
			e = d.means[m.object.Name()]
		}
		if e != nil {
			edits = append(edits, edit{m.span, e.use()})
		}
	}
	return apply(d.code.Source.Text, d.span, edits)
}
