#include "textflag.h"
#include "go_asm.h"
#include "trampoline_rows.h"

// The trampolines run under Go's register convention, in which DX is the
// closure context and R12 is free.
#define ROW(i) MOVL $(i), DX; JMP dispatch<>(SB); PCALIGN $const_trampolineSize

TEXT trampolines<>(SB), NOSPLIT|NOFRAME, $0-0
	ALL_ROWS

TEXT dispatch<>(SB), NOSPLIT|NOFRAME, $0-0
	LEAQ ·targets(SB), R12
	MOVQ (R12)(DX*8), DX
	MOVQ (DX), R12
	JMP  R12

TEXT ·firstTrampoline(SB), NOSPLIT, $0-8
	LEAQ trampolines<>(SB), AX
	MOVQ AX, ret+0(FP)
	RET
