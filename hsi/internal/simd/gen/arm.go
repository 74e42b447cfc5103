package main

// arm is NEON. Go's assembler lacks most of its floating-point instructions,
// so those are written as words.
type arm struct{ *listing }

func neon(l *listing) *target { return &target{arm{l}, l, "NEON", 16, []int{6, 5, 5}} }

// armScratch is a register that kernels leave free.
const armScratch vector = 31

func (r arm) word(name string, opcode uint32, dst, a, b vector, size int) {
	if size == double {
		opcode |= 1 << 22
	}
	r.emit("WORD $%#08x // %s V%d, V%d, V%d", opcode|uint32(b)<<16|uint32(a)<<5|uint32(dst), name, dst, a, b)
}

func (r arm) argument(dst pointer, name string) { r.emit("MOVD %s(FP), R%d", name, dst) }
func (r arm) global(dst pointer, name string)   { r.emit("MOVD $%s(SB), R%d", name, dst) }
func (r arm) set(dst pointer, value int)        { r.emit("MOVD $%d, R%d", value, dst) }
func (r arm) copyPointer(dst, src pointer)      { r.emit("MOVD R%d, R%d", src, dst) }
func (r arm) advance(dst pointer, bytes int)    { r.emit("ADD $%d, R%d", bytes, dst) }
func (r arm) advanceBy(dst, bytes pointer)      { r.emit("ADD R%d, R%d", bytes, dst) }
func (r arm) shiftLeft(dst pointer, bits int)   { r.emit("LSL $%d, R%d", bits, dst) }
func (r arm) prefetch(at address)               { r.emit("PRFM %d(R%d), PLDL1KEEP", at.offset, at.base) }
func (r arm) ret()                              { r.emit("RET") }

func (r arm) argumentAll(dst vector, name string) {
	r.emit("FMOVS %s(FP), F%d", name, dst)
	r.spread(dst)
}

func (r arm) spread(dst vector) { r.emit("VDUP V%d.S[0], V%[1]d.S4", dst) }

func (r arm) repeat(label string, counter pointer, step int) {
	r.emit("SUBS $%d, R%d", step, counter)
	r.emit("BGT %s", label)
}

func (r arm) returnLeast(of, scratch vector, name string) {
	r.emit("WORD $%#08x // FMINV F%d, V%d", 0x6eb0f800|uint32(of)<<5|uint32(scratch), scratch, of)
	r.emit("FMOVS F%d, %s(FP)", scratch, name)
}

func (r arm) zero(dst vector)            { r.emit("VMOVI $0, V%d.B16", dst) }
func (r arm) copyVector(dst, src vector) { r.emit("VMOV V%d.B16, V%d.B16", src, dst) }
func (r arm) load(dst vector, from address) {
	r.emit("FMOVQ %d(R%d), F%d", from.offset, from.base, dst)
}
func (r arm) store(to address, src vector)   { r.emit("FMOVQ F%d, %d(R%d)", src, to.offset, to.base) }
func (r arm) add(dst, a, b vector, size int) { r.word("FADD", 0x4e20d400, dst, a, b, size) }
func (r arm) subtract(dst, a, b vector)      { r.word("FSUB", 0x4ea0d400, dst, a, b, single) }
func (r arm) multiply(dst, a, b vector)      { r.word("FMUL", 0x6e20dc00, dst, a, b, single) }
func (r arm) least(dst, a, b vector)         { r.word("FMIN", 0x4ea0f400, dst, a, b, single) }
func (r arm) greatest(dst, a, b vector)      { r.word("FMAX", 0x4e20f400, dst, a, b, single) }
func (r arm) addProduct(dst, a, b vector)    { r.emit("VFMLA V%d.S4, V%d.S4, V%d.S4", b, a, dst) }
func (r arm) toExponent(dst vector)          { r.emit("VSHL $23, V%d.S4, V%[1]d.S4", dst) }

func (r arm) loadOne(dst vector, from address, size int) {
	r.emit("FMOV%s %d(R%d), F%d", suffix(size), from.offset, from.base, dst)
}

func (r arm) loadAll(dst vector, from address) {
	r.loadOne(dst, from, single)
	r.spread(dst)
}

func (r arm) multiplyAdd(dst, factor, addend vector) {
	r.copyVector(armScratch, addend)
	r.addProduct(armScratch, dst, factor)
	r.copyVector(dst, armScratch)
}

func (r arm) addScaled(sums, row []vector, scalar address, scratch vector, size int) {
	r.loadOne(scratch, scalar, size)
	for j, sum := range sums {
		r.word("FMLA by lane 0", 0x4f801000, sum, row[j], scratch, size)
	}
}

func (r arm) keepAtMost(dst, value, limit vector) {
	r.word("FCMGE", 0x6e20e400, value, limit, value, single)
	r.emit("VAND V%d.B16, V%d.B16, V%[2]d.B16", value, dst)
}
