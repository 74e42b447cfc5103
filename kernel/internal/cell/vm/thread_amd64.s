#include "textflag.h"

// Its callers are Go functions, which keep the goroutine in R14.
TEXT ·goroutine(SB), NOSPLIT, $0-8
	MOVQ R14, ret+0(FP)
	RET

TEXT ·growStack(SB), 0, $7340032-0
	CALL ·nothing(SB)
	RET
