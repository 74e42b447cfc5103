package export

import (
	"fmt"
	"go/types"
	"maps"
	"path"
	"regexp"
	"strings"

	"gohsi/kernel/internal/cell/check"
)

const displayPath = "gohsi/stdlib/display"

// An entity is one meaning of a top-level name: an import, a variable, a function, a type or a constant.
type entity struct {
	name   string // in the program
	needed bool   // the program mentions it
	inUse  bool   // a statement has mentioned it

	spelling  string             // of a variable's type, with each package as «path»
	cellTypes map[string]*entity // the cells' types that the spelling mentions
	global    bool               // the variable is used outside main
}

func (e *entity) use() string {
	e.needed = true
	return e.name
}

// names gives each entity a name that hides no other, and that none hides.
type names struct {
	taken     map[string]bool
	mentioned map[string]bool // every word of the notebook
	imports   map[string]*entity
	variables []*entity // those that statements declare
}

func newNames() *names {
	n := &names{taken: map[string]bool{"main": true, "init": true}, mentioned: map[string]bool{}, imports: map[string]*entity{}}
	for _, name := range types.Universe.Names() {
		n.taken[name] = true
	}
	n.imported("log", "log")
	return n
}

func (n *names) declare(wanted string) *entity {
	name := wanted
	for i := 2; n.taken[name] || name != wanted && n.mentioned[name]; i++ {
		name = fmt.Sprint(wanted, i)
	}
	n.taken[name] = true
	return &entity{name: name}
}

// imported returns the entity of a package, which the program calls name if it can.
func (n *names) imported(importPath, name string) *entity {
	if n.imports[importPath] == nil {
		n.imports[importPath] = n.declare(name)
	}
	return n.imports[importPath]
}

// use returns the program's name for a package, and has it imported.
func (n *names) use(importPath string) string {
	return n.imported(importPath, path.Base(strings.TrimSuffix(importPath, "/v2"))).use()
}

var qualified = regexp.MustCompile(`«([^»]*)»\.([\pL\pN_]+)`)

func spell(t types.Type) string {
	return types.TypeString(t, func(pkg *types.Package) string { return "«" + pkg.Path() + "»" })
}

// variable returns the entity for a new variable: the old one of its name, if that has the same type.
func (n *names) variable(v *types.Var, live map[string]*entity) (e *entity, isNew bool) {
	spelling, cellTypes := spell(v.Type()), map[string]*entity{}
	for _, match := range qualified.FindAllStringSubmatch(spelling, -1) {
		if match[1] == check.MainPath {
			cellTypes[match[2]] = live[match[2]]
		}
	}
	if old := live[v.Name()]; old != nil && old.spelling == spelling && maps.Equal(old.cellTypes, cellTypes) {
		return old, false
	}
	e = n.declare(v.Name())
	e.spelling, e.cellTypes = spelling, cellTypes
	return e, true
}

// typeOf returns a variable's type as the program writes it.
func (n *names) typeOf(variable *entity) string {
	return qualified.ReplaceAllStringFunc(variable.spelling, func(text string) string {
		match := qualified.FindStringSubmatch(text)
		if match[1] != check.MainPath {
			return n.use(match[1]) + "." + match[2]
		}
		if declared := variable.cellTypes[match[2]]; declared != nil {
			return declared.use()
		}
		return match[2] // it is local to a function, which the last check reports
	})
}
