package cell

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// The generator fills in templates at random. In them, $t is an expression of
// the type called t, @t a place of that type, #t a new variable, %1 the first new
// variable of the template, and $block some statements. T is any type, N any
// integer type and O any ordered one, the same throughout a template, and {T}
// spells it. V is any type that prints the same each time.
//
// No expression has an effect but for printing, and none panics, so a program
// does not depend on what Go leaves open.

const prelude = `import ("cmp"; "errors"; "maps"; "slices"; "strings")
type Level int16
func (l Level) String() string { return fmt.Sprint("L", int(l)) }
func (l Level) Error() string { return "bad " + l.String() }
func (l Level) Area() float64 { return float64(l) }
type Point struct { x int; Y float32; tags [2]uint8 }
func (p Point) Area() float64 { return float64(p.x) }
func (p *Point) Move(by int) { p.x += by }
type Site struct { Point; name string; extra any }
type Shape interface{ Area() float64 }
type Box[T any] struct{ item T }
func (b Box[T]) Get() T { return b.item }
func same[T any](x T) T { return x }
func traced[T any](x T) T { fmt.Printf("%T %v\n", x, x); return x }
func swapped[A, B any](a A, b B) (B, A) { return b, a }
func pick[T any](first bool, a, b T) (chosen T) { if chosen = b; first { return a }; return }
func sum(xs ...int) (total int) { for _, x := range xs { total += x }; return }
func short(s string) string { return s[:min(len(s), 12)] }
func gap(a, b int, up bool) int { if a > b && up { a, b = b, a }; d := a; d -= b; return d + a%3 }
func ramp(x float64, y float32) float64 { if x != x || x < 0 { return -x }; return min(x, 1) / float64(y) }
func report() { if r := recover(); r != nil { fmt.Println("recovered:", r) } }
var _, _, _, _, _ = cmp.Less[int], errors.New, maps.Clone[map[int]int], slices.Max[[]int], strings.Clone`

type generatedType struct {
	spelling                   string
	literals, formulas, places []string
}

var (
	integerTypes = []string{"int", "int8", "int32", "int64", "uint", "uint8", "uint16", "uint64", "level"}
	orderedTypes = append([]string{"float32", "float64", "string"}, integerTypes...)

	anyFormulas = []string{
		"traced($T)", "pick($bool, $T, $T)", "Box[{T}]{$T}.Get()", "func() {T} { return $T }()", "*new($T)",
		"[]{T}{$T, $T}[1]", "map[bool]{T}{true: $T}[true]", "struct{ f {T} }{$T}.f",
	}
	integerFormulas = []string{
		"($T + $T)", "($T - $T)", "($T * $T)", "($T / ($T | 1))", "($T % 7)", "($T &^ $T)", "($T ^ $T)", "(-$T)", "(^$T)",
		"($T << ($uint8 % 70))", "($T >> ($int & 15))", "{T}($N)", "min($T, $T, 9)", "max($T, $T)", "(3 - $T)",
	}
	floatFormulas = []string{
		"($T + $T)", "($T - 0.1)", "{T}($T * $T)", "($T / $T)", "(-$T)", "{T}($N)", "{T}($float32)", "{T}($float64)",
		"min($T, $T)", "max($T, 1/2)", "{T}(math.Sqrt($float64))",
	}
)

var generatedTypes = func() map[string]generatedType {
	floats := []string{"0", "1.5", "-2.25", "1e10", "0.1"}
	all := map[string]generatedType{
		"float32": {"float32", floats, append([]string{"$point.Y"}, floatFormulas...), []string{"@point.Y", "$pointer.Y"}},
		"float64": {"float64", floats, append([]string{"$shape.Area()", "Shape.Area($point)", "same($site.Area)()", "ramp($T, $float32)"}, floatFormulas...), nil},
		"string": {"string", []string{`""`, `"a"`, `"µm"`}, []string{
			"short($T + $T)", "short(fmt.Sprint($V))", "string(rune($uint8))", "strings.ToUpper($T)", "$level.String()", "$site.name",
		}, []string{"@site.name"}},
		"bool": {"bool", []string{"true", "false"}, []string{
			"($O < $O)", "($O >= $O)", "!($O > $O)", "($O == $O)", "($T && $T)", "($T || $T)", "($T != $T)", "($point == $point)",
			"($array != $array)", "($error == nil)", "($error == $level)", "($shape == $shape)", "errors.Is($error, $level)",
		}, nil},
		"point":   {"Point", []string{"Point{}", "Point{1, 2, [2]uint8{3}}"}, []string{"Point{x: $int, Y: $float32}", "(*$pointer)", "$site.Point"}, []string{"@site.Point", "(*$pointer)"}},
		"site":    {"Site", []string{"Site{}"}, []string{"Site{$point, $string, $O}"}, nil},
		"pointer": {"*Point", []string{"&Point{x: 4}"}, []string{"(&@point)", "(&Point{x: $int})"}, nil},
		"array":   {"[3]int", []string{"[3]int{1, 2: 5}"}, []string{"[...]int{$int, $int, $int}", "[3]int($slice)"}, nil},
		"slice":   {"[]int", []string{"[]int{3, 1, 2}"}, []string{"@array[:]", "append($T[:3:3], $int)", "append($T[1:3:3], $T[:2]...)", "slices.Sorted(slices.Values($T))"}, nil},
		"table":   {"map[string]int", []string{`map[string]int{"a": 1}`}, []string{"map[string]int{$string: $int}", "maps.Clone($T)"}, nil},
		"shape":   {"Shape", []string{"Level(2)"}, []string{"Shape($point)", "Shape($level)", "Shape($site)"}, nil},
		"error":   {"error", []string{"nil", "Level(1)"}, []string{"error($level)", `fmt.Errorf("w: %w", $level)`}, nil},
		"any":     {"any", []string{"nil", "7", "'r'"}, []string{"any($V)", "$site.extra"}, nil},
	}
	for _, name := range integerTypes {
		all[name] = generatedType{strings.Replace(name, "level", "Level", 1), []string{"0", "1", "5", "127"}, integerFormulas, nil}
	}
	all["int"] = generatedType{"int", []string{"0", "1", "-3", "1 << 40"}, append([]string{
		"len($string)", "$table[$string]", "$slice[$uint8%3]", "$array[$uint%3]", "$pointer.x", "$site.x", "sum($int, $int)", "sum($slice...)", "cmp.Compare($O, $O)",
		"gap($T, $T, $bool)",
	}, integerFormulas...), []string{"@array[$uint%3]", "$slice[1]", "@site.x", "$pointer.x"}}
	return all
}()

var statementTemplates = []string{
	"#T := $T", "var #O {O}", "var #T {T} = $T", "#T, #O := $T, $O", "#O, #T := swapped($T, $O)", "@T = $T", "@T = $T", "@T, @O = $T, $O",
	"@T, @T = $T, $T", "@O, @T = swapped($T, $O)", "@N += $N", "@N--", "@N <<= 2", "@float64 /= $float64", "@uint8 |= @point.tags[1]",
	"$table[$string] += $int", "delete($table, $string)", "#int, #bool := $table[$string]", "@int, @bool = $table[$string]",
	"#O, #bool := $any.({O})", "@point.Move($int)", "@site.Move(1)", "copy($slice, $slice[1:])", "#pointer := &@point",
	`fmt.Printf("%T %v %+v\n", $V, $V, $V)`, "fmt.Println($V, $O)",
}

var blockTemplates = []string{
	"if $bool { $block }", "if #T := $T; $bool { _ = %1; $block } else if $bool { $block } else { $block }",
	"for n := 0; n < 3; n++ { #int := n; _ = %1; if $bool { continue }; $block; if $bool { break } }",
	"for #uint8 := range $uint8 % 3 { _ = %1; $block }", "for _, #int := range $array { _ = %1; $block }",
	"for range 2 { @int = gap($int, gap($int, $int, $bool), $bool); @float64 = ramp($float64, $float32) }",
	"for @int, @int32 = range short($string) { fmt.Println($int) }", "for _, #int := range slices.Backward($slice[:2]) { _ = %1; $block; if $bool { break } }",
	"switch $O { case $O, $O: $block; fallthrough; default: $block; case $O: $block }", "switch { case $bool, $bool: $block; case $bool: if $bool { break }; $block }",
	"switch v := $any.(type) { case {O}: @O = v; case Point, nil: fmt.Println(v); case error: @error = v; default: $block }",
	"func() { defer fmt.Println($V); defer func() { $block }(); $block }()",
	"func() { defer report(); $block; n := $int; _ = []int{1, 2}[n]; fmt.Println(7 / n) }()",
	"{ r := func() (#T {T}) { defer func() { %1 = pick($bool, %1, $T) }(); return $T }(); @T = r }",
	"{ var later []func(); for #int := range 2 { later = append(later, func() { %1++; $block; fmt.Println(%1) }) }; for _, f := range later { f(); f() } }",
	"{ c := make(chan {T}, 1); c <- $T; select { case @T = <-c: $block; default: } }",
	"{ p := &@T; @T = $T; *p = pick($bool, *p, $T) }",
}

type generator struct {
	*rand.Rand
	scope []variable
	count int
}

type variable struct{ name, typ string }

func choose[T any](g *generator, list []T) T { return list[g.IntN(len(list))] }

var (
	placeholder = regexp.MustCompile(`[$@#](\w+)|\{[TNO]\}|%1\b`)
	typeNames   = slices.Sorted(maps.Keys(generatedTypes))
	// An address differs from run to run.
	printableTypes = slices.DeleteFunc(slices.Clone(typeNames), func(name string) bool { return name == "pointer" })
)

// fill expands a template in which T stands for the type t. It also returns
// the new variables, which the blocks in the template see.
func (g *generator) fill(template, t string, depth int) (string, []variable) {
	bound := map[string]string{"T": t, "N": choose(g, integerTypes), "O": choose(g, orderedTypes)}
	var declared []variable
	return placeholder.ReplaceAllStringFunc(template, func(match string) string {
		name := strings.Trim(match, "$@#{}%")
		if bound["V"] = choose(g, printableTypes); bound[name] != "" {
			name = bound[name]
		}
		switch {
		case match[0] == '{':
			return generatedTypes[name].spelling
		case match[0] == '%':
			return declared[0].name
		case match[0] == '#':
			g.count++
			declared = append(declared, variable{fmt.Sprint("v", g.count), name})
			return declared[len(declared)-1].name
		case match[0] == '@':
			return g.place(name, depth-1)
		case name == "block":
			return g.block(declared, depth-1)
		}
		return g.expression(name, depth-1)
	}), declared
}

func (g *generator) variable(t string) string {
	return choose(g, slices.DeleteFunc(slices.Clone(g.scope), func(v variable) bool { return v.typ != t })).name
}

func (g *generator) place(t string, depth int) string {
	if places := generatedTypes[t].places; len(places) > 0 && depth > 0 && g.IntN(2) == 0 {
		text, _ := g.fill(choose(g, places), t, depth)
		return text
	}
	return g.variable(t)
}

func (g *generator) expression(t string, depth int) string {
	kind := generatedTypes[t]
	formulas := kind.formulas
	switch roll := g.IntN(10); {
	case roll == 0:
		return fmt.Sprintf("same[%s](%s)", kind.spelling, choose(g, kind.literals))
	case depth <= 0 || roll < 3:
		return g.variable(t)
	case roll < 5 && t != "pointer":
		formulas = anyFormulas
	}
	text, _ := g.fill(choose(g, formulas), t, depth)
	return "(" + text + ")"
}

func (g *generator) statement(depth int) string {
	if depth > 1 && g.IntN(3) == 0 {
		text, _ := g.fill(choose(g, blockTemplates), choose(g, typeNames), depth)
		return text + "\n"
	}
	text, declared := g.fill(choose(g, statementTemplates), choose(g, typeNames), 3)
	for _, v := range declared {
		text += "; _ = " + v.name
	}
	for _, v := range g.scope {
		if v.typ == "error" { // an error that is not read stops a cell
			text += "; _ = " + v.name
		}
	}
	g.scope = append(g.scope, declared...)
	return text + "\n"
}

func (g *generator) block(visible []variable, depth int) string {
	outer := g.scope
	defer func() { g.scope = outer }()
	g.scope = slices.Concat(outer, visible)
	return "{\n" + g.statement(depth) + g.statement(depth) + "}"
}

func generate(seed uint64) trial {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	var start strings.Builder
	for _, name := range typeNames {
		kind := generatedTypes[name]
		g.scope = append(g.scope, variable{name + "0", name})
		fmt.Fprintf(&start, "%s0 := same[%s](%s); _ = %[1]s0\n", name, kind.spelling, choose(g, kind.literals))
	}
	cells := []string{prelude, start.String()}
	for range 4 {
		var cell strings.Builder
		for range 8 {
			cell.WriteString(g.statement(4))
		}
		for _, v := range g.scope {
			fmt.Fprintf(&cell, "fmt.Println(%q, %[1]s)\n", v.name)
		}
		cells = append(cells, cell.String())
	}
	return trial{fmt.Sprint("seed-", seed), cells}
}
