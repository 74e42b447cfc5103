package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

type names map[string]bool

func (n names) hasAny(list []string) bool {
	return slices.ContainsFunc(list, func(name string) bool { return n[name] })
}

func (n names) meets(other names) bool {
	for name := range n {
		if other[name] {
			return true
		}
	}
	return false
}

// A declaration is one function, method or type, or one group of constants or variables.
type declaration struct {
	node     ast.Decl
	names    []string // a method is "Type.Method"
	receiver string
	source   *Source
	imports  imports // as they were in its cell
	uses     names   // the top-level names that it refers to
}

// declarationsOf takes a group of types apart, so that each can be replaced alone.
func declarationsOf(node ast.Decl) []*declaration {
	if function, ok := node.(*ast.FuncDecl); ok {
		d := &declaration{node: node, names: []string{function.Name.Name}}
		if function.Recv != nil && len(function.Recv.List) > 0 {
			d.receiver = baseName(function.Recv.List[0].Type)
			d.names[0] = d.receiver + "." + d.names[0]
		}
		return []*declaration{d}
	}
	group := node.(*ast.GenDecl)
	if group.Tok != token.TYPE {
		return []*declaration{{node: node, names: valueNames(group)}}
	}
	var list []*declaration
	for _, spec := range group.Specs {
		single := &ast.GenDecl{TokPos: spec.Pos(), Tok: token.TYPE, Specs: []ast.Spec{spec}}
		list = append(list, &declaration{node: single, names: []string{spec.(*ast.TypeSpec).Name.Name}})
	}
	return list
}

func baseName(receiver ast.Expr) (name string) {
	ast.Inspect(receiver, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && name == "" {
			name = id.Name
		}
		return name == ""
	})
	return name
}

func valueNames(group *ast.GenDecl) []string {
	var list []string
	for _, spec := range group.Specs {
		for _, id := range spec.(*ast.ValueSpec).Names {
			if id.Name != "_" {
				list = append(list, id.Name)
			}
		}
	}
	return list
}

func (d *declaration) is(tok token.Token) bool {
	group, ok := d.node.(*ast.GenDecl)
	return ok && group.Tok == tok
}

// isTransient reports whether d has done its work once its cell has run.
func (d *declaration) isTransient() bool {
	return d.is(token.VAR) || len(d.names) == 0 || d.names[0] == "init" || d.names[0] == "_"
}

func (d *declaration) holds(pos token.Pos) bool { return d.node.Pos() <= pos && pos <= d.node.End() }

func (d *declaration) bodyHolds(pos token.Pos) bool {
	function, ok := d.node.(*ast.FuncDecl)
	return ok && function.Body != nil && function.Body.Pos() <= pos && pos <= function.Body.End()
}

// without returns decls less the given names. Constants that share a group with one keep their place in it, and so their iota.
func without(decls []*declaration, gone names) []*declaration {
	kept := make([]*declaration, 0, len(decls))
	for _, d := range decls {
		if gone.hasAny(d.names) && d.is(token.CONST) {
			d = d.blanking(gone)
		}
		if len(d.names) > 0 && !gone.hasAny(d.names) {
			kept = append(kept, d)
		}
	}
	return kept
}

func (d *declaration) blanking(gone names) *declaration {
	group, blanked := *d.node.(*ast.GenDecl), *d
	group.Specs = slices.Clone(group.Specs)
	for i := range group.Specs {
		spec := *group.Specs[i].(*ast.ValueSpec)
		spec.Names = slices.Clone(spec.Names)
		for j, id := range spec.Names {
			if gone[id.Name] {
				spec.Names[j] = &ast.Ident{NamePos: id.Pos(), Name: "_"}
			}
		}
		group.Specs[i] = &spec
	}
	blanked.node, blanked.names = &group, valueNames(&group)
	return &blanked
}

// eachName visits the identifiers that may refer to something at the top level.
func eachName(node ast.Node, visit func(*ast.Ident)) {
	ast.Inspect(node, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			eachName(n.X, visit)
			return false
		case *ast.Ident:
			visit(n)
		}
		return true
	})
}

func mentions(node ast.Node) names {
	found := names{}
	eachName(node, func(id *ast.Ident) { found[id.Name] = true })
	return found
}

// freeNames returns the names in checked syntax that refer to imports, to the top level, or to nothing.
func freeNames(node ast.Node, info *types.Info) names {
	found := names{}
	eachName(node, func(id *ast.Ident) {
		_, defines := info.Defs[id]
		obj := info.Uses[id]
		if _, imported := obj.(*types.PkgName); imported || obj == nil && !defines || IsTopLevel(obj) {
			found[id.Name] = true
		}
	})
	return found
}

// IsTopLevel reports whether an object is declared in the scope of its package.
func IsTopLevel(obj types.Object) bool {
	return obj != nil && obj.Pkg() != nil && obj.Parent() == obj.Pkg().Scope()
}

// wants reports whether d would refer to a top-level variable of the name, if there were one.
func (d *declaration) wants(name string, info *types.Info) (wanted bool) {
	eachName(d.node, func(id *ast.Ident) {
		if _, builtin := info.Uses[id].(*types.Builtin); builtin && id.Name == name {
			wanted = !isOnlyCalled(name, d.node)
		}
	})
	return wanted || freeNames(d.node, info)[name]
}

// isOnlyCalled reports whether every mention of name in node is a call.
func isOnlyCalled(name string, node ast.Node) bool {
	others := 0
	eachName(node, func(id *ast.Ident) {
		if id.Name == name {
			others++
		}
	})
	for n := range ast.Preorder(node) {
		if call, ok := n.(*ast.CallExpr); ok {
			if id, ok := call.Fun.(*ast.Ident); ok && id.Name == name {
				others--
			}
		}
	}
	return others == 0
}
