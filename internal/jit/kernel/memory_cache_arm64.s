//go:build unix

#include "textflag.h"

// The lines of Apple's instruction caches. macOS does not let a program ask for their size.
#define LINE 64

// func forgetInstructions(memory []byte)
TEXT ·forgetInstructions(SB), NOSPLIT, $0-24
	MOVD memory_base+0(FP), R0
	MOVD memory_len+8(FP), R1
	DSB  $11 // ish

next:
	WORD $0xd50b7520 // ic ivau, x0

	// Some of Apple's processors need a barrier every few lines, not only at the end.
	DSB  $11
	ADD  $LINE, R0
	SUBS $LINE, R1
	BGT  next
	ISB  $15
	RET
