package main

import (
	"fmt"
	"io"
	"math"
	"strings"
)

const (
	side     = 16
	rowBytes = 64
	unrolled = 4 // the depth of a float32 panel is a multiple of this
)

const (
	a pointer = iota
	b
	c
	aCursor
	bCursor
	counter
	aExtra
	bExtra
	cExtra
)

func (t *target) writeAll(declarations io.Writer) {
	type kernel struct {
		name, parameters, result string
		frame                    int
		write                    func()
	}
	kernels := []kernel{
		{"addInner", "c *Tile, a *Row, b *Row, depth int", "", 32, t.addInner},
		{"addProduct", "c *Tile, a *Tile, b *Tile", "", 24, t.addTileProduct},
		{"distances", "c *Tile, a *Row, b *Row, depth int, u *Row, v *Row", " float32", 52, t.distances},
		{"decay", "c *Tile, cutoff float32", "", 12, t.decay},
		{"rescale", "dst *Tile, src *Tile, factor float32, floor float32", "", 24, t.rescale},
		{"addScaled", "dst *Row, src *Row, scales *Row, factor float32", "", 28, t.addScaledRow},
		{"project", "dst *Row, a *Row, w *float32, depth int", "", 32, t.project},
		{"addInnerWide", "c *WideRow, cStep int, a *float64, aStep int, b *WideRow, bStep int, depth int", "", 56, t.addInnerWide},
		{"spin", "tiles int", "", 8, t.spin},
	}
	if t.bytes == rowBytes {
		kernels = append(kernels,
			kernel{"addInnerTwice", "c *Tile, a *Row, b *Row, depth int, c2 *Tile, b2 *Row", "", 48, t.addInnerTwice},
			kernel{"addProductTwice", "c *Tile, a *Tile, b *Tile, c2 *Tile, b2 *Tile", "", 40, t.addTileProductTwice})
	}
	for _, k := range kernels {
		signature := fmt.Sprintf("func %s%s(%s)%s", k.name, t.name, k.parameters, k.result)
		fmt.Fprintf(declarations, "\n//go:noescape\n%s\n", signature)
		fmt.Fprintf(t, "\n// %s\nTEXT ·%s%s(SB), NOSPLIT, $0-%d\n", signature, k.name, t.name, k.frame)
		k.write()
		t.ret()
	}
}

// row returns the registers that hold the i-th of several rows.
func (t *target) row(i int) []vector {
	vectors := make([]vector, rowBytes/t.bytes)
	for j := range vectors {
		vectors[j] = vector(i*len(vectors) + j)
	}
	return vectors
}

// spare returns the registers past a patch: a row of them, and two more.
func (t *target) spare() (row []vector, scratch, kept vector) {
	row = t.row(t.patches[0])
	return row, row[len(row)-1] + 1, row[len(row)-1] + 2
}

func (t *target) loadRow(row []vector, from address) {
	for j, v := range row {
		t.load(v, address{from.base, from.offset + j*t.bytes})
	}
}

func (t *target) zeroRows(count int) {
	for i := range count {
		for _, v := range t.row(i) {
			t.zero(v)
		}
	}
}

func (t *target) label(parts ...any) string {
	name := strings.ReplaceAll(fmt.Sprint(parts...), " ", "")
	fmt.Fprintf(t, "%s:\n", name)
	return name
}

// A product is Σ a[k][i] b[k][j] over k, for a whole tile.
type product struct {
	size      int    // of an element
	aPitch    int    // bytes from a[k][i] to a[k][i+1]
	aStep     int    // bytes from a[k][i] to a[k+1][i]; at 0, both steps are in registers
	depth     string // the argument that holds it; without one it is 16
	lookAhead int    // how far past a to prefetch
}

// number is where a[k][i] is, counting k from the cursor.
func (p product) number(k, i int) address { return address{aCursor, k*p.aStep + i*p.aPitch} }

// startPatch opens the loop that sums some rows of a product.
func (t *target) startPatch(p product, top, rows int) (loop string) {
	t.copyPointer(aCursor, a)
	t.copyPointer(bCursor, b)
	if p.depth == "" {
		t.set(counter, side)
	} else {
		t.argument(counter, p.depth)
	}
	for i := top; i < top+rows && p.lookAhead > 0; i++ {
		t.prefetch(address{a, p.lookAhead + i*rowBytes})
	}
	return t.label("rows", top)
}

func (t *target) product(p product, finish func(i int, sums []vector)) {
	row, scratch, _ := t.spare()
	top, steps := 0, unrolled
	if p.aStep == 0 {
		steps = 1
	}
	for _, rows := range t.patches {
		t.zeroRows(rows)
		loop := t.startPatch(p, top, rows)
		for k := range steps {
			t.loadRow(row, address{bCursor, k * rowBytes})
			for i := range rows {
				t.addScaled(t.row(i), row, p.number(k, top+i), scratch, p.size)
			}
		}
		if p.aStep == 0 {
			t.advanceBy(aCursor, aExtra)
			t.advanceBy(bCursor, bExtra)
		} else {
			t.advance(aCursor, steps*p.aStep)
			t.advance(bCursor, steps*rowBytes)
		}
		t.repeat(loop, counter, steps)
		for i := range rows {
			finish(top+i, t.row(i))
		}
		top += rows
	}
}

// addTo adds a row of sums to memory. Summing from zero and adding once loses
// fewer small terms than starting from what is there.
func (t *target) addTo(to address, sums []vector, size int) {
	row, _, _ := t.spare()
	t.loadRow(row, to)
	for j, sum := range sums {
		t.add(sum, sum, row[j], size)
		t.store(address{to.base, to.offset + j*t.bytes}, sum)
	}
}

func (t *target) addToTile(i int, sums []vector) { t.addTo(address{c, i * rowBytes}, sums, single) }

func (t *target) tileArguments() {
	t.argument(c, "c+0")
	t.argument(a, "a+8")
	t.argument(b, "b+16")
}

var (
	innerProduct = product{size: single, aPitch: single, aStep: rowBytes, depth: "depth+24"}
	// Stored tiles are read in order, so the one after next is fetched meanwhile.
	tileProduct = product{size: single, aPitch: rowBytes, aStep: single, lookAhead: 2 * side * rowBytes}
)

func (t *target) addInner() {
	t.tileArguments()
	t.product(innerProduct, t.addToTile)
}

func (t *target) addTileProduct() {
	t.tileArguments()
	t.product(tileProduct, t.addToTile)
}

func (t *target) addInnerTwice()       { t.addTwice(innerProduct, "c2+32", "b2+40") }
func (t *target) addTileProductTwice() { t.addTwice(tileProduct, "c2+24", "b2+32") }

// addTwice adds a's products with two panels to two tiles. Where a row is one
// register, a single product loads a number for each multiply-add, and waits
// for those loads. Here each number serves two.
func (t *target) addTwice(p product, c2, b2 string) {
	const (
		rows           = side / 2
		first   vector = side
		second         = first + 1
		scratch        = first + 2
	)
	t.tileArguments()
	t.argument(cExtra, c2)
	for top := 0; top < side; top += rows {
		t.zeroRows(2 * rows)
		t.argument(bExtra, b2)
		loop := t.startPatch(p, top, rows)
		for k := range unrolled {
			t.load(first, address{bCursor, k * rowBytes})
			t.load(second, address{bExtra, k * rowBytes})
			for i := range rows {
				t.addScaled([]vector{vector(i), vector(rows + i)}, []vector{first, second}, p.number(k, top+i), scratch, single)
			}
		}
		t.advance(aCursor, unrolled*p.aStep)
		t.advance(bCursor, unrolled*rowBytes)
		t.advance(bExtra, unrolled*rowBytes)
		t.repeat(loop, counter, unrolled)
		for i := range rows {
			t.addTo(address{c, (top + i) * rowBytes}, t.row(i), single)
			t.addTo(address{cExtra, (top + i) * rowBytes}, t.row(rows+i), single)
		}
	}
}

func (t *target) distances() {
	t.tileArguments()
	t.argument(aExtra, "u+32")
	t.argument(bExtra, "v+40")
	row, scratch, least := t.spare()
	t.product(innerProduct, func(i int, sums []vector) {
		t.loadRow(row, address{bExtra, 0})
		t.loadAll(scratch, address{aExtra, i * single})
		for j, sum := range sums {
			t.add(row[j], row[j], scratch, single)
			t.add(sum, sum, sum, single)
			t.subtract(sum, row[j], sum)
			t.store(address{c, i*rowBytes + j*t.bytes}, sum)
			if i == 0 && j == 0 {
				t.copyVector(least, sum)
			} else {
				t.least(least, least, sum)
			}
		}
	})
	t.returnLeast(least, scratch, "ret+48")
}

func (t *target) addInnerWide() {
	for _, arg := range []struct {
		register  pointer
		name      string
		log2Bytes int
	}{{c, "c+0", 0}, {cExtra, "cStep+8", 6}, {a, "a+16", 0}, {aExtra, "aStep+24", 3}, {b, "b+32", 0}, {bExtra, "bStep+40", 6}} {
		t.argument(arg.register, arg.name)
		if arg.log2Bytes > 0 {
			t.shiftLeft(arg.register, arg.log2Bytes)
		}
	}
	t.product(product{size: double, aPitch: double, depth: "depth+48"}, func(_ int, sums []vector) {
		t.addTo(address{c, 0}, sums, double)
		t.advanceBy(c, cExtra)
	})
}

// project keeps several sums, so that one need not wait for another.
func (t *target) project() {
	t.argument(c, "dst+0")
	t.argument(a, "a+8")
	t.argument(b, "w+16")
	t.argument(counter, "depth+24")
	row, scratch, _ := t.spare()
	t.zeroRows(unrolled)
	loop := t.label("loop")
	for k := range unrolled {
		t.loadRow(row, address{a, k * rowBytes})
		t.addScaled(t.row(k), row, address{b, k * single}, scratch, single)
	}
	t.advance(a, unrolled*rowBytes)
	t.advance(b, unrolled*single)
	t.repeat(loop, counter, unrolled)
	for j, sum := range t.row(0) {
		for k := 1; k < unrolled; k++ {
			t.add(sum, sum, t.row(k)[j], single)
		}
		t.store(address{c, j * t.bytes}, sum)
	}
}

func (t *target) rescale() {
	const (
		value vector = iota
		size
		nothing
		factor
		floor
		scratch
	)
	t.argument(c, "dst+0")
	t.argument(a, "src+8")
	t.argumentAll(factor, "factor+16")
	t.argumentAll(floor, "floor+20")
	t.zero(nothing)
	t.set(counter, side)
	loop := t.label("loop")
	for offset := 0; offset < rowBytes; offset += t.bytes {
		t.load(value, address{a, offset})
		t.subtract(size, nothing, value)
		t.greatest(size, size, value)
		t.copyVector(scratch, floor)
		t.keepAtMost(value, scratch, size)
		t.multiply(value, value, factor)
		t.store(address{c, offset}, value)
	}
	t.advance(a, rowBytes)
	t.advance(c, rowBytes)
	t.repeat(loop, counter, 1)
}

func (t *target) addScaledRow() {
	const (
		value vector = iota
		scale
		sum
		factor
	)
	t.argument(c, "dst+0")
	t.argument(a, "src+8")
	t.argument(b, "scales+16")
	t.argumentAll(factor, "factor+24")
	for offset := 0; offset < rowBytes; offset += t.bytes {
		t.load(value, address{a, offset})
		t.load(scale, address{b, offset})
		t.load(sum, address{c, offset})
		t.multiply(value, value, factor)
		t.addProduct(sum, value, scale)
		t.store(address{c, offset}, sum)
	}
}

// spin does nothing but independent multiply-adds.
func (t *target) spin() {
	registers := vector(len(t.row(0)) * t.patches[0])
	t.argument(counter, "tiles+0")
	for v := range registers + 1 {
		t.zero(v)
	}
	loop := t.label("loop")
	for i := range 3 * side * len(t.row(0)) {
		t.addProduct(vector(i)%registers, registers, registers)
	}
	t.repeat(loop, counter, 3)
}

// decayConstants serve exp(−x) = 2ⁿ exp(−s), where n is the whole number nearest
// to −x/ln 2 and s = x + n ln 2. Adding the second constant rounds to n, and
// leaves the exponent of 2ⁿ in the low bits. The rest are the series of
// exp(−s), highest power first.
var decayConstants = []float32{
	-math.Log2E, 3<<22 + 127, math.Ln2,
	-1.0 / 5040, 1.0 / 720, -1.0 / 120, 1.0 / 24, -1.0 / 6, 1.0 / 2, -1, 1,
}

func (l *listing) constants() {
	for i, value := range decayConstants {
		fmt.Fprintf(l, "DATA decay<>+%d(SB)/4, $%#08x // %g\n", i*single, math.Float32bits(value), value)
	}
	fmt.Fprintf(l, "GLOBL decay<>(SB), RODATA|NOPTR, $%d\n", len(decayConstants)*single)
}

func (t *target) decay() {
	const (
		s vector = iota
		power
		sum
		nothing
		cutoff
		minusLog2E
		rounder
		ln2
		series
	)
	t.argument(c, "c+0")
	t.argumentAll(cutoff, "cutoff+8")
	t.global(a, "decay<>")
	for i := range decayConstants {
		t.loadAll(minusLog2E+vector(i), address{a, i * single})
	}
	t.zero(nothing)
	t.set(counter, side)
	loop := t.label("loop")
	for offset := 0; offset < rowBytes; offset += t.bytes {
		t.load(s, address{c, offset})
		t.greatest(s, s, nothing)
		t.least(s, s, cutoff)
		t.copyVector(power, s)
		t.multiplyAdd(power, minusLog2E, rounder)
		t.subtract(sum, power, rounder)
		t.addProduct(s, sum, ln2)
		t.copyVector(sum, series)
		for term := series + 1; term < minusLog2E+vector(len(decayConstants)); term++ {
			t.multiplyAdd(sum, s, term)
		}
		t.toExponent(power)
		t.multiply(sum, sum, power)
		t.load(s, address{c, offset})
		t.keepAtMost(sum, s, cutoff)
		t.store(address{c, offset}, sum)
	}
	t.advance(c, rowBytes)
	t.repeat(loop, counter, 1)
}
