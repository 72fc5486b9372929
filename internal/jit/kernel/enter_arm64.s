#include "textflag.h"

// func enter(entry uintptr, frame *tape.Frame)
TEXT ·enter(SB), NOSPLIT, $16-16
	MOVD entry+0(FP), R1
	MOVD frame+8(FP), R0

	// The code may have been written on another core, so drop what this one has fetched.
	ISB  $15
	CALL (R1)
	RET
