#include "textflag.h"

TEXT ·goroutine(SB), NOSPLIT, $0-8
	MOVD g, ret+0(FP)
	RET

TEXT ·growStack(SB), 0, $7340032-0
	CALL ·nothing(SB)
	RET
