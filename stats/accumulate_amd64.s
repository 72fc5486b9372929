#include "go_asm.h"
#include "textflag.h"

// FOUR adds four values to their partial sums. Y0 holds the pivot.
#define FOUR(offset, sum, squares, low, high) \
	VMOVUPD offset(SI), Y9     \
	VMINPD  low, Y9, low       \
	VMAXPD  high, Y9, high     \
	VSUBPD  Y0, Y9, Y9         \
	VADDPD  Y9, sum, sum       \
	VFMADD231PD Y9, Y9, squares

// func accumulateAVX2(p *partialSums, values []float64)
TEXT ·accumulateAVX2(SB), NOSPLIT, $0-32
	MOVQ p+0(FP), DI
	MOVQ values_base+8(FP), SI
	MOVQ values_len+16(FP), CX

	VBROADCASTSD (SI), Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	VXORPD       Y4, Y4, Y4
	VMOVAPD      Y0, Y5
	VMOVAPD      Y0, Y6
	VMOVAPD      Y0, Y7
	VMOVAPD      Y0, Y8

next:
	FOUR(0, Y1, Y3, Y5, Y7)
	FOUR(32, Y2, Y4, Y6, Y8)
	ADDQ $64, SI
	SUBQ $const_ways, CX
	JG   next

	VMOVUPD Y1, partialSums_sum(DI)
	VMOVUPD Y2, partialSums_sum+32(DI)
	VMOVUPD Y3, partialSums_squares(DI)
	VMOVUPD Y4, partialSums_squares+32(DI)

	VMINPD       Y6, Y5, Y5
	VEXTRACTF128 $1, Y5, X6
	VMINPD       X6, X5, X5
	VUNPCKHPD    X5, X5, X6
	VMINSD       X6, X5, X5
	VMOVSD       X5, partialSums_min(DI)
	VMAXPD       Y8, Y7, Y7
	VEXTRACTF128 $1, Y7, X8
	VMAXPD       X8, X7, X7
	VUNPCKHPD    X7, X7, X8
	VMAXSD       X8, X7, X7
	VMOVSD       X7, partialSums_max(DI)
	VZEROUPPER
	RET
