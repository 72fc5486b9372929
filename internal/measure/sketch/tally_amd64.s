#include "go_asm.h"
#include "textflag.h"

// NUMBER puts the slots of four values in the frame.
#define NUMBER(from, to) \
	VMULPD      from(SI)(AX*8), Y0, Y2 \
	VROUNDPD    $9, Y2, Y2             \
	VSUBPD      Y1, Y2, Y2             \
	VCVTTPD2DQY Y2, X2                 \
	VPAND       X3, X2, X2             \
	VMOVDQU     X2, to(SP)(AX*4)

#define COUNT(from) \
	MOVL from(SP)(AX*4), BX \
	INCL (DI)(BX*4)

// func tallyAVX2(cells *cellCounts, values []float64, next *float64, scale, first float64)
TEXT ·tallyAVX2(SB), NOSPLIT, $256-56
	MOVQ         cells+0(FP), DI
	MOVQ         values_base+8(FP), SI
	MOVQ         values_len+16(FP), CX
	MOVQ         next+32(FP), DX
	VBROADCASTSD scale+40(FP), Y0
	VBROADCASTSD first+48(FP), Y1
	MOVL         $(const_slots-1), AX
	VMOVD        AX, X3
	VPBROADCASTD X3, X3
	XORL         AX, AX

number:
	NUMBER(0, 0)
	NUMBER(32, 16)
	ADDQ $8, AX
	CMPQ AX, CX
	JL   number
	VZEROUPPER
	XORL AX, AX

count:
	PREFETCHT0 (DX)(AX*8)
	COUNT(0)
	COUNT(4)
	COUNT(8)
	COUNT(12)
	COUNT(16)
	COUNT(20)
	COUNT(24)
	COUNT(28)
	ADDQ $8, AX
	CMPQ AX, CX
	JL   count
	RET

// func calmAVX2(cells []uint32, full, excess uint32) int
TEXT ·calmAVX2(SB), NOSPLIT, $0-40
	MOVQ         cells_base+0(FP), SI
	MOVQ         cells_len+8(FP), CX
	MOVL         full+24(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	MOVL         excess+28(FP), AX
	VMOVD        AX, X1
	VPBROADCASTD X1, Y1
	XORL         AX, AX
	SUBQ         $10, CX
	JL           done

eight:
	VMOVDQU  (SI)(AX*4), Y2
	VMOVDQU  4(SI)(AX*4), Y3
	VPADDD   8(SI)(AX*4), Y2, Y2
	VPSRLD   $1, Y2, Y2
	VPADDD   Y1, Y2, Y2
	VPMINUD  Y0, Y2, Y2
	VPCMPGTD Y2, Y3, Y2
	VPTEST   Y2, Y2
	JNZ      done
	ADDQ     $8, AX
	CMPQ     AX, CX
	JLE      eight

done:
	MOVQ AX, ret+32(FP)
	VZEROUPPER
	RET

#define WIDEN(from, to) \
	VPMOVZXDQ from(SI), Y0    \
	VPMOVZXDQ from+16(SI), Y1 \
	VMOVDQU   Y0, to(DI)      \
	VMOVDQU   Y1, to+32(DI)   \
	VMOVDQU   Y3, from(SI)    \
	VPOR      Y0, Y1, Y0      \
	VPOR      Y0, Y2, Y2

// func moveCountsAVX2(to *[pageCells]int64, from *[pageCells]uint32) (some bool)
TEXT ·moveCountsAVX2(SB), NOSPLIT, $0-17
	MOVQ   to+0(FP), DI
	MOVQ   from+8(FP), SI
	VPXOR  Y2, Y2, Y2
	VPXOR  Y3, Y3, Y3
	WIDEN(0, 0)
	WIDEN(32, 64)
	WIDEN(64, 128)
	WIDEN(96, 192)
	VPTEST Y2, Y2
	SETNE  some+16(FP)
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
