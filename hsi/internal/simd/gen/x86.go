package main

import "fmt"

// x86 is AVX2 with FMA, or AVX-512F.
type x86 struct {
	*listing
	is512 bool
}

func avx2(l *listing) *target   { return &target{x86{l, false}, l, "AVX2", 32, []int{6, 5, 5}} }
func avx512(l *listing) *target { return &target{x86{l, true}, l, "AVX512", 64, []int{16}} }

func (x x86) p(register pointer) string {
	return [...]string{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10"}[register]
}

func (x x86) v(register vector) string {
	if x.is512 {
		return fmt.Sprint("Z", register)
	}
	return fmt.Sprint("Y", register)
}

func (x x86) at(a address) string { return fmt.Sprintf("%d(%s)", a.offset, x.p(a.base)) }

func (x x86) three(name string, dst, a, b vector) {
	x.emit("%s %s, %s, %s", name, x.v(b), x.v(a), x.v(dst))
}

func suffix(size int) string { return map[int]string{single: "S", double: "D"}[size] }

func (x x86) argument(dst pointer, name string)   { x.emit("MOVQ %s(FP), %s", name, x.p(dst)) }
func (x x86) argumentAll(dst vector, name string) { x.emit("VBROADCASTSS %s(FP), %s", name, x.v(dst)) }
func (x x86) global(dst pointer, name string)     { x.emit("LEAQ %s(SB), %s", name, x.p(dst)) }
func (x x86) set(dst pointer, value int)          { x.emit("MOVQ $%d, %s", value, x.p(dst)) }
func (x x86) copyPointer(dst, src pointer)        { x.emit("MOVQ %s, %s", x.p(src), x.p(dst)) }
func (x x86) advance(dst pointer, bytes int)      { x.emit("ADDQ $%d, %s", bytes, x.p(dst)) }
func (x x86) advanceBy(dst, bytes pointer)        { x.emit("ADDQ %s, %s", x.p(bytes), x.p(dst)) }
func (x x86) shiftLeft(dst pointer, bits int)     { x.emit("SHLQ $%d, %s", bits, x.p(dst)) }
func (x x86) prefetch(at address)                 { x.emit("PREFETCHT0 %s", x.at(at)) }

func (x x86) repeat(label string, counter pointer, step int) {
	x.emit("SUBQ $%d, %s", step, x.p(counter))
	x.emit("JG %s", label)
}

func (x x86) ret() {
	x.emit("VZEROUPPER")
	x.emit("RET")
}

func (x x86) returnLeast(of, _ vector, name string) {
	x.copyVector(0, of)
	if x.is512 {
		x.emit("VEXTRACTF64X4 $1, Z0, Y1")
		x.emit("VMINPS Y1, Y0, Y0")
	}
	for _, fold := range []string{"VEXTRACTF128 $1, Y0, X1", "VMOVHLPS X0, X0, X1", "VMOVSHDUP X0, X1"} {
		x.emit("%s", fold)
		x.emit("VMINPS X1, X0, X0")
	}
	x.emit("VMOVSS X0, %s(FP)", name)
}

func (x x86) zero(dst vector) {
	if x.is512 {
		x.three("VPXORD", dst, dst, dst)
	} else {
		x.three("VXORPS", dst, dst, dst)
	}
}

func (x x86) copyVector(dst, src vector)             { x.emit("VMOVAPS %s, %s", x.v(src), x.v(dst)) }
func (x x86) load(dst vector, from address)          { x.emit("VMOVUPS %s, %s", x.at(from), x.v(dst)) }
func (x x86) loadAll(dst vector, from address)       { x.emit("VBROADCASTSS %s, %s", x.at(from), x.v(dst)) }
func (x x86) store(to address, src vector)           { x.emit("VMOVUPS %s, %s", x.v(src), x.at(to)) }
func (x x86) add(dst, a, b vector, size int)         { x.three("VADDP"+suffix(size), dst, a, b) }
func (x x86) subtract(dst, a, b vector)              { x.three("VSUBPS", dst, a, b) }
func (x x86) multiply(dst, a, b vector)              { x.three("VMULPS", dst, a, b) }
func (x x86) least(dst, a, b vector)                 { x.three("VMINPS", dst, a, b) }
func (x x86) greatest(dst, a, b vector)              { x.three("VMAXPS", dst, a, b) }
func (x x86) multiplyAdd(dst, factor, addend vector) { x.three("VFMADD213PS", dst, factor, addend) }
func (x x86) addProduct(dst, a, b vector)            { x.three("VFMADD231PS", dst, a, b) }
func (x x86) toExponent(dst vector)                  { x.emit("VPSLLD $23, %s, %[1]s", x.v(dst)) }

func (x x86) addScaled(sums, row []vector, scalar address, scratch vector, size int) {
	if x.is512 && len(sums) == 1 {
		x.emit("VFMADD231P%s.BCST %s, %s, %s", suffix(size), x.at(scalar), x.v(row[0]), x.v(sums[0]))
		return
	}
	x.emit("VBROADCASTS%s %s, %s", suffix(size), x.at(scalar), x.v(scratch))
	for j, sum := range sums {
		x.three("VFMADD231P"+suffix(size), sum, row[j], scratch)
	}
}

func (x x86) keepAtMost(dst, value, limit vector) {
	const lessOrEqual = 2
	if x.is512 {
		x.emit("VCMPPS $%d, %s, %s, K1", lessOrEqual, x.v(limit), x.v(value))
		x.emit("VMOVAPS.Z %s, K1, %[1]s", x.v(dst))
		return
	}
	x.emit("VCMPPS $%d, %s, %s, %[3]s", lessOrEqual, x.v(limit), x.v(value))
	x.three("VANDPS", dst, dst, value)
}
