#include "textflag.h"
#include "go_asm.h"
#include "trampoline_rows.h"

// The trampolines run under Go's register convention, in which R26 is the
// closure context and R16 is free.
#define ROW(i) MOVD $(i), R26; JMP dispatch<>(SB); PCALIGN $const_trampolineSize

TEXT trampolines<>(SB), NOSPLIT|NOFRAME, $0-0
	ALL_ROWS

TEXT dispatch<>(SB), NOSPLIT|NOFRAME, $0-0
	MOVD $·targets(SB), R16
	MOVD (R16)(R26<<3), R26
	MOVD (R26), R16
	JMP  (R16)

TEXT ·firstTrampoline(SB), NOSPLIT, $0-8
	MOVD $trampolines<>(SB), R0
	MOVD R0, ret+0(FP)
	RET
