package lower

import (
	"go/types"
	"maps"
	"reflect"
	"slices"
	"sync/atomic"
	"unsafe"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/gotypes"
	"gohsi/kernel/internal/cell/rtype"
)

// A cell that adds a method to a type makes a new run-time type, since the run
// time remembers for good which interfaces a type lacks. Variables simply take
// on the new type. Values in interfaces carry their type with them, so those
// that the variables lead to are rewritten. The rest are renewed when they are
// asserted, and so is whatever an older closure puts in an interface.

// A lineage knows the type that has taken each other's place. Running code reads it.
type lineage struct {
	successors atomic.Pointer[map[reflect.Type]reflect.Type]
}

func (l *lineage) add(old, next reflect.Type) {
	successors := map[reflect.Type]reflect.Type{}
	if known := l.successors.Load(); known != nil {
		maps.Copy(successors, *known)
	}
	successors[old] = next
	delete(successors, next)
	l.successors.Store(&successors)
}

func (l *lineage) latest(t reflect.Type) reflect.Type {
	successors := l.successors.Load()
	if successors == nil {
		return t
	}
	for (*successors)[t] != nil {
		t = (*successors)[t]
	}
	if t.Name() != "" {
		return t
	}
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return reflect.PointerTo(l.latest(t.Elem()))
	case kind == reflect.Slice && l.hasChanged(t.Elem()):
		return reflect.SliceOf(l.latest(t.Elem()))
	case kind == reflect.Array && l.hasChanged(t.Elem()):
		return reflect.ArrayOf(t.Len(), l.latest(t.Elem()))
	case kind == reflect.Map && (l.hasChanged(t.Key()) || l.hasChanged(t.Elem())):
		return reflect.MapOf(l.latest(t.Key()), l.latest(t.Elem()))
	}
	return t
}

func (l *lineage) hasChanged(t reflect.Type) bool { return l.latest(t) != t }

// renewed returns v in the latest form of its type, if that can be assigned to a variable of type to.
func (l *lineage) renewed(v reflect.Value, to reflect.Type) reflect.Value {
	if latest := l.latest(v.Type()); latest != v.Type() && v.Kind() != reflect.Interface && latest.AssignableTo(to) {
		return rtype.View(v, latest)
	}
	return v
}

// fitted is renewed for code that may know the type to, too, only in an older form.
func (l *lineage) fitted(v reflect.Value, to reflect.Type) reflect.Value {
	latest := l.latest(to)
	if latest == to || to.Kind() != reflect.Interface {
		return l.renewed(v, to)
	}
	if renewed := l.renewed(v, latest); renewed.Type().Implements(latest) {
		return rtype.View(renewed.Convert(latest), to)
	}
	return v
}

// noteShape records, once the cell is committed, that real succeeds the last type of its shape.
func (c *Compiler) noteShape(t types.Type, real reflect.Type) reflect.Type {
	c.commits = append(c.commits, func() {
		if gotypes.Mentions(t, c.state.IsSuperseded) {
			return
		}
		shape := c.state.Keys.Shape(t)
		if old := c.forged.byShape[shape]; old != nil && old != real {
			c.forged.lineage.add(old, real)
			c.forged.outdated = true
		}
		c.forged.byShape[shape] = real
	})
	return real
}

// forgeSuccessors makes the new forms of the types that a cell declares again, whether or not it uses them.
func (c *Compiler) forgeSuccessors(cell *check.Cell) {
	for _, named := range cell.NewTypes {
		if c.forged.byShape[c.state.Keys.Shape(named)] != nil {
			c.real(named)
		}
	}
}

func (c *Compiler) upgradeVariables() {
	if !c.forged.outdated {
		return
	}
	c.forged.outdated = false
	u := upgrader{lineage: c.forged.lineage, own: map[reflect.Type]bool{}, seen: map[visit]bool{}, holds: map[reflect.Type]bool{}}
	for _, t := range c.forged.byIdentity {
		u.own[t] = true
	}
	for _, v := range c.state.Variables() {
		_ = c.attempt(func() { u.walk(reflect.NewAt(c.real(v.Type()), c.storage(v)).Elem()) })
	}
	c.drain()
}

type visit struct {
	address unsafe.Pointer
	length  int
	typ     reflect.Type
}

type upgrader struct {
	lineage *lineage
	own     map[reflect.Type]bool
	seen    map[visit]bool
	holds   map[reflect.Type]bool
}

// holders are the compiled packages whose structs keep a cell's values, and start no goroutine that uses them.
var holders = []string{"container/list", "container/ring", "errors", "fmt"}

// mayHoldInterface does not look into other compiled structs, whose insides are their package's business.
func (u *upgrader) mayHoldInterface(t reflect.Type) bool {
	if known, ok := u.holds[t]; ok {
		return known
	}
	u.holds[t] = true // for a type that contains itself
	holds := t.Kind() == reflect.Interface
	if t.Kind() != reflect.Func && t.Kind() != reflect.Chan && (t.Kind() != reflect.Struct || t.Name() == "" || u.own[t] || slices.Contains(holders, t.PkgPath())) {
		for _, part := range rtype.Parts(t) {
			holds = u.mayHoldInterface(part) || holds
		}
	}
	u.holds[t] = holds
	return holds
}

func (u *upgrader) isNew(v reflect.Value, length int) bool {
	key := visit{v.UnsafePointer(), length, v.Type()}
	defer func() { u.seen[key] = true }()
	return !v.IsNil() && !u.seen[key]
}

// walk upgrades what an addressable value leads to.
func (u *upgrader) walk(v reflect.Value) {
	if !u.mayHoldInterface(v.Type()) {
		return
	}
	v = reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem() // a private field too can be set
	switch v.Kind() {
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(u.upgraded(u.lineage.renewed(v.Elem(), v.Type())))
		}
	case reflect.Pointer:
		if u.isNew(v, 0) {
			u.walk(v.Elem())
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			u.walk(field)
		}
	case reflect.Map:
		if u.isNew(v, 0) {
			u.walkMap(v)
		}
	default:
		if v.Kind() == reflect.Array || u.isNew(v, v.Len()) {
			for i := range v.Len() {
				u.walk(v.Index(i))
			}
		}
	}
}

func (u *upgrader) upgraded(v reflect.Value) reflect.Value {
	clone := reflect.New(v.Type()).Elem()
	clone.Set(v)
	u.walk(clone)
	return clone
}

func (u *upgrader) walkMap(m reflect.Value) {
	for _, key := range m.MapKeys() {
		if elem := m.MapIndex(key); elem.IsValid() { // unless the key is NaN
			m.SetMapIndex(key, reflect.Value{})
			m.SetMapIndex(u.upgraded(key), u.upgraded(elem))
		}
	}
}
