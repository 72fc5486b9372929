#include "go_asm.h"
#include "textflag.h"

// FINISH folds four partial sums of each kind in the order of stats.Of, and stores the moments.
// Y0 holds the pivot, Y1 the sums, Y2 the squares, Y3 the minima and Y4 the maxima.
#define FINISH \
	VPERM2F128   $0x20, Y2, Y1, Y5    \
	VPERM2F128   $0x31, Y2, Y1, Y6    \
	VADDPD       Y6, Y5, Y1           \
	VPERMILPD    $5, Y1, Y5           \
	VADDPD       Y5, Y1, Y1           \
	VEXTRACTF128 $1, Y1, X2           \
	VMULSD       X14, X1, X5          \
	VADDSD       X5, X0, X0           \
	VMULSD       X5, X1, X1           \
	VSUBSD       X1, X2, X2           \
	VEXTRACTF128 $1, Y3, X5           \
	VEXTRACTF128 $1, Y4, X6           \
	VMINPD       X5, X3, X3           \
	VMAXPD       X6, X4, X4           \
	VUNPCKLPD    X4, X3, X5           \
	VUNPCKHPD    X4, X3, X6           \
	VMINPD       X6, X5, X3           \
	VMAXPD       X6, X5, X4           \
	VBLENDPD     $2, X4, X3, X3       \
	VADDPD       X13, X3, X3          \
	VMOVDDUP     X0, X5               \
	VCMPPD       $3, X5, X5, X6       \
	VBLENDVPD    X6, X5, X3, X3       \
	MOVQ         $64, moments_N(DI)   \
	VMOVSD       X0, moments_Mean(DI) \
	VMOVSD       X2, moments_M2(DI)   \
	VMOVUPD      X3, moments_Min(DI)

// CONSTANT stores the moments of a row that repeats the finite value in X0.
#define CONSTANT \
	VADDPD  X13, X0, X0          \
	MOVQ    $64, moments_N(DI)   \
	VMOVSD  X0, moments_Mean(DI) \
	MOVQ    $0, moments_M2(DI)   \
	VMOVUPD X0, moments_Min(DI)

// UNLESS_ALIKE jumps unless a row's first and last values are equal and finite, which
// few rows pass but those that are the same on all paths.
#define UNLESS_ALIKE(label) \
	MOVQ (SI), AX            \
	CMPQ AX, 504(SI)         \
	JNE  label               \
	SHLQ $1, AX              \
	SHRQ $53, AX             \
	CMPQ AX, $0x7ff          \
	JE   label

#define NEXT_ROW(label) \
	ADDQ $moments__size, DI \
	ADDQ $512, SI           \
	DECQ CX                 \
	JNZ  label              \
	VZEROUPPER              \
	RET

// BEGIN loads 1/64 into X14 and 0 into X13.
#define BEGIN \
	MOVQ   $0x3f90000000000000, AX \
	VMOVQ  AX, X14                 \
	VXORPD X13, X13, X13

// TAKE adds a vector of values to its partial sums.
#define TAKE(offset, x, pivot, sum, squares, low, high) \
	VMOVUPD offset(SI), x \
	VMINPD  low, x, low   \
	VMAXPD  high, x, high \
	VSUBPD  pivot, x, x   \
	VADDPD  x, sum, sum   \
	VFMADD231PD x, x, squares

#define FIRST(offset, pivot, sum, squares, low, high) \
	VMOVUPD offset(SI), low \
	VMOVAPD low, high       \
	VSUBPD  pivot, low, sum \
	VMULPD  sum, sum, squares

#define EIGHT(offset) TAKE(offset, Z5, Z0, Z1, Z2, Z3, Z4)

// DIFFER gathers in Z1 the bits in which values differ from the pivot.
#define DIFFER(offset) VPTERNLOGQ $0xf6, offset(SI), Z0, Z1

// func ofRowsAVX512(into []stats.Moments, rows []lanes.Row)
TEXT ·ofRowsAVX512(SB), NOSPLIT, $0-48
	MOVQ into_base+0(FP), DI
	MOVQ into_len+8(FP), CX
	MOVQ rows_base+24(FP), SI
	BEGIN

row:
	VBROADCASTSD (SI), Z0
	UNLESS_ALIKE(varied)
	VPXORQ       (SI), Z0, Z1
	DIFFER(64)
	DIFFER(128)
	DIFFER(192)
	DIFFER(256)
	DIFFER(320)
	DIFFER(384)
	DIFFER(448)
	VPTESTMQ     Z1, Z1, K1
	KORTESTB     K1, K1
	JNZ          varied
	CONSTANT
	NEXT_ROW(row)

varied:
	FIRST(0, Z0, Z1, Z2, Z3, Z4)
	EIGHT(64)
	EIGHT(128)
	EIGHT(192)
	EIGHT(256)
	EIGHT(320)
	EIGHT(384)
	EIGHT(448)
	VEXTRACTF64X4 $1, Z1, Y7
	VEXTRACTF64X4 $1, Z2, Y8
	VEXTRACTF64X4 $1, Z3, Y9
	VEXTRACTF64X4 $1, Z4, Y10
	VADDPD        Y7, Y1, Y1
	VADDPD        Y8, Y2, Y2
	VMINPD        Y9, Y3, Y3
	VMAXPD        Y10, Y4, Y4
	FINISH
	NEXT_ROW(row)

#define TWICE_FOUR(offset) \
	TAKE(offset, Y5, Y0, Y1, Y2, Y3, Y4) \
	TAKE(offset+32, Y6, Y0, Y7, Y8, Y9, Y10)

// func ofRowsAVX2(into []stats.Moments, rows []lanes.Row)
TEXT ·ofRowsAVX2(SB), NOSPLIT, $0-48
	MOVQ into_base+0(FP), DI
	MOVQ into_len+8(FP), CX
	MOVQ rows_base+24(FP), SI
	BEGIN

row:
	VBROADCASTSD (SI), Y0
	UNLESS_ALIKE(varied)
	VPXOR        Y1, Y1, Y1
	MOVL         $512, AX

differ:
	VPXOR  -32(SI)(AX*1), Y0, Y2
	VPXOR  -64(SI)(AX*1), Y0, Y3
	VPOR   Y2, Y3, Y2
	VPOR   Y2, Y1, Y1
	SUBL   $64, AX
	JNZ    differ
	VPTEST Y1, Y1
	JNZ    varied
	CONSTANT
	NEXT_ROW(row)

varied:
	FIRST(0, Y0, Y1, Y2, Y3, Y4)
	FIRST(32, Y0, Y7, Y8, Y9, Y10)
	TWICE_FOUR(64)
	TWICE_FOUR(128)
	TWICE_FOUR(192)
	TWICE_FOUR(256)
	TWICE_FOUR(320)
	TWICE_FOUR(384)
	TWICE_FOUR(448)
	VADDPD Y7, Y1, Y1
	VADDPD Y8, Y2, Y2
	VMINPD Y9, Y3, Y3
	VMAXPD Y10, Y4, Y4
	FINISH
	NEXT_ROW(row)

// func mergeEqualAVX(into, later []stats.Moments) int
TEXT ·mergeEqualAVX(SB), NOSPLIT, $0-56
	MOVQ   into_base+0(FP), DI
	MOVQ   later_base+24(FP), SI
	MOVQ   later_len+32(FP), CX
	XORL   BX, BX
	MOVQ   $0x3fe0000000000000, AX
	VMOVQ  AX, X14
	VXORPD X13, X13, X13

pair:
	MOVQ       moments_N(DI), AX
	CMPQ       AX, moments_N(SI)
	JNE        done
	VMOVSD     moments_Mean(SI), X0
	VMOVSD     moments_Mean(DI), X1
	VSUBSD     X1, X0, X0
	VSUBSD     X0, X0, X2
	VUCOMISD   X2, X2
	JP         done
	VCVTSI2SDQ AX, X13, X3
	VMULSD     X14, X0, X2
	VMULSD     X2, X0, X0
	VMULSD     X3, X0, X0
	VADDSD     moments_M2(SI), X0, X0
	VADDSD     moments_M2(DI), X0, X0
	VADDSD     X2, X1, X1
	VMOVUPD    moments_Min(DI), X4
	VMINPD     moments_Min(SI), X4, X5
	VMAXPD     moments_Min(SI), X4, X4
	VBLENDPD   $2, X4, X5, X4
	ADDQ       AX, moments_N(DI)
	VMOVSD     X1, moments_Mean(DI)
	VMOVSD     X0, moments_M2(DI)
	VMOVUPD    X4, moments_Min(DI)
	ADDQ       $moments__size, DI
	ADDQ       $moments__size, SI
	INCQ       BX
	CMPQ       BX, CX
	JL         pair

done:
	MOVQ BX, ret+48(FP)
	RET

// func weighAVX2(values, weights *lanes.Row) (sum, weighted float64)
TEXT ·weighAVX2(SB), NOSPLIT, $0-32
	MOVQ   values+0(FP), SI
	MOVQ   weights+8(FP), DI
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	XORL   AX, AX

eight:
	VMOVUPD     (SI)(AX*1), Y5
	VMOVUPD     32(SI)(AX*1), Y6
	VADDPD      Y5, Y1, Y1
	VADDPD      Y6, Y3, Y3
	VFMADD231PD (DI)(AX*1), Y5, Y2
	VFMADD231PD 32(DI)(AX*1), Y6, Y4
	ADDL        $64, AX
	CMPL        AX, $512
	JB          eight

	VADDPD       Y3, Y1, Y1
	VADDPD       Y4, Y2, Y2
	VPERM2F128   $0x20, Y2, Y1, Y5
	VPERM2F128   $0x31, Y2, Y1, Y6
	VADDPD       Y6, Y5, Y1
	VHADDPD      Y1, Y1, Y1
	VEXTRACTF128 $1, Y1, X2
	VMOVSD       X1, sum+16(FP)
	VMOVSD       X2, weighted+24(FP)
	VZEROUPPER
	RET
