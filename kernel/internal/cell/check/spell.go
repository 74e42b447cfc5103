package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"

	"gohsi/kernel/internal/cell/gotypes"
)

// A speller writes types as syntax for a pass. Types that the pass declares anew
// go by their names; all else goes by an alias that it adds to the package.
type speller struct {
	scope  *types.Scope
	byName func(types.Type) bool
}

func (s speller) spell(t types.Type) ast.Expr {
	if !gotypes.Mentions(t, s.byName) {
		return s.alias(t)
	}
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return s.named(t)
	case *types.Pointer:
		return &ast.StarExpr{X: s.spell(t.Elem())}
	case *types.Slice:
		return &ast.ArrayType{Elt: s.spell(t.Elem())}
	case *types.Array:
		return &ast.ArrayType{Len: &ast.BasicLit{Kind: token.INT, Value: strconv.FormatInt(t.Len(), 10)}, Elt: s.spell(t.Elem())}
	case *types.Map:
		return &ast.MapType{Key: s.spell(t.Key()), Value: s.spell(t.Elem())}
	case *types.Chan:
		direction := map[types.ChanDir]ast.ChanDir{types.SendOnly: ast.SEND, types.RecvOnly: ast.RECV, types.SendRecv: ast.SEND | ast.RECV}
		return &ast.ChanType{Dir: direction[t.Dir()], Value: s.spell(t.Elem())}
	case *types.Signature:
		return &ast.FuncType{Params: s.tuple(t.Params(), t.Variadic()), Results: s.tuple(t.Results(), false)}
	case *types.Struct:
		return s.structure(t)
	}
	methods := &ast.FieldList{}
	for method := range t.Underlying().(*types.Interface).Methods() {
		signature := method.Signature()
		methods.List = append(methods.List, &ast.Field{
			Names: []*ast.Ident{ast.NewIdent(method.Name())},
			Type:  &ast.FuncType{Params: s.tuple(signature.Params(), signature.Variadic()), Results: s.tuple(signature.Results(), false)},
		})
	}
	return &ast.InterfaceType{Methods: methods}
}

func (s speller) alias(t types.Type) ast.Expr {
	name := "·" + strconv.Itoa(s.scope.Len()) // no identifier, so no cell can use it
	s.scope.Insert(types.NewTypeName(token.NoPos, nil, name, t))
	return ast.NewIdent(name)
}

func (s speller) named(t *types.Named) ast.Expr {
	var base ast.Expr = ast.NewIdent(t.Obj().Name())
	if !s.byName(t) {
		base = s.alias(t.Origin())
	}
	if t.TypeArgs().Len() == 0 {
		return base
	}
	instance := &ast.IndexListExpr{X: base}
	for arg := range t.TypeArgs().Types() {
		instance.Indices = append(instance.Indices, s.spell(arg))
	}
	return instance
}

func (s speller) tuple(t *types.Tuple, variadic bool) *ast.FieldList {
	list := &ast.FieldList{}
	for i, part := range gotypes.TupleTypes(t) {
		field := &ast.Field{Type: s.spell(part)}
		if variadic && i == t.Len()-1 {
			field.Type = &ast.Ellipsis{Elt: s.spell(part.(*types.Slice).Elem())}
		}
		list.List = append(list.List, field)
	}
	return list
}

func (s speller) structure(t *types.Struct) ast.Expr {
	fields := &ast.FieldList{}
	for i := range t.NumFields() {
		field := &ast.Field{Type: s.spell(t.Field(i).Type())}
		if !t.Field(i).Embedded() {
			field.Names = []*ast.Ident{ast.NewIdent(t.Field(i).Name())}
		}
		if t.Tag(i) != "" {
			field.Tag = &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(t.Tag(i))}
		}
		fields.List = append(fields.List, field)
	}
	return &ast.StructType{Fields: fields}
}
