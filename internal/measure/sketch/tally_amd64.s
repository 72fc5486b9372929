#include "go_asm.h"
#include "textflag.h"

// TWO counts the cells whose numbers are the halves of a register.
#define TWO(pair) \
	MOVL pair, DX                 \
	SHRQ $32, pair                \
	ANDL $(const_slots-1), DX     \
	ANDL $(const_slots-1), pair   \
	INCL (DI)(DX*4)               \
	INCL (DI)(pair*4)

// func tallyAVX2(cells *cellCounts, values []float64, scale, first float64)
TEXT ·tallyAVX2(SB), NOSPLIT, $0-48
	MOVQ         cells+0(FP), DI
	MOVQ         values_base+8(FP), SI
	MOVQ         values_len+16(FP), CX
	VBROADCASTSD scale+32(FP), Y0
	VBROADCASTSD first+40(FP), Y1

next:
	VMULPD      (SI), Y0, Y2
	VROUNDPD    $9, Y2, Y2   // down
	VSUBPD      Y1, Y2, Y2
	VCVTTPD2DQY Y2, X2
	VMOVQ       X2, AX
	VPEXTRQ     $1, X2, BX
	TWO(AX)
	TWO(BX)
	ADDQ        $32, SI
	SUBQ        $4, CX
	JG          next
	VZEROUPPER
	RET

// func prefetchBytes(start unsafe.Pointer, length uintptr)
TEXT ·prefetchBytes(SB), NOSPLIT, $0-16
	MOVQ start+0(FP), SI
	MOVQ length+8(FP), CX

next:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	SUBQ       $64, CX
	JG         next
	RET
