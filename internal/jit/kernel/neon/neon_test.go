package neon

import (
	"math/bits"
	"slices"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// These tests read the code with Go's disassembler, on any processor. Package
// kernel runs it, on arm64.

func expectListing(t *testing.T, code []byte, want string) {
	t.Helper()
	var lines []string
	for word := range slices.Chunk(code, 4) {
		instruction, err := arm64asm.Decode(word)
		if err != nil {
			t.Fatalf("% x: %v", word, err)
		}
		lines = append(lines, strings.TrimSpace(arm64asm.GNUSyntax(instruction)))
	}
	if got, want := strings.Join(lines, "; "), strings.Join(strings.Fields(want), " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestPrimitives(t *testing.T) {
	type regs = []tape.Reg // the destination, then the arguments
	for _, c := range []struct {
		op   lanes.Op
		imm  uint64
		regs regs
		want string
	}{
		{lanes.OpAdd, 0, regs{30, 1, 17}, "fadd v30.2d, v1.2d, v17.2d"},
		{lanes.OpSub, 0, regs{1, 17, 30}, "fsub v1.2d, v17.2d, v30.2d"},
		{lanes.OpMul, 0, regs{17, 30, 1}, "fmul v17.2d, v30.2d, v1.2d"},
		{lanes.OpDiv, 0, regs{0, 1, 2}, "fdiv v0.2d, v1.2d, v2.2d"},
		{lanes.OpSqrt, 0, regs{0, 1}, "fsqrt v0.2d, v1.2d"},
		{lanes.OpMulAdd, 0, regs{3, 1, 2, 3}, "fmla v3.2d, v1.2d, v2.2d"},
		{lanes.OpMulAdd, 0, regs{3, 3, 2, 3}, "fmla v3.2d, v3.2d, v2.2d"},
		{lanes.OpMulAdd, 0, regs{0, 1, 2, 3}, "mov v0.16b, v3.16b; fmla v0.2d, v1.2d, v2.2d"},
		{lanes.OpMulAdd, 0, regs{2, 1, 2, 3}, "mov v31.16b, v3.16b; fmla v31.2d, v1.2d, v2.2d; mov v2.16b, v31.16b"},
		{lanes.OpNegMulAdd, 0, regs{3, 1, 2, 3}, "fmls v3.2d, v1.2d, v2.2d"},
		{lanes.OpMulSub, 0, regs{3, 1, 2, 3}, "fneg v3.2d, v3.2d; fmla v3.2d, v1.2d, v2.2d"},
		{lanes.OpMulSub, 0, regs{1, 1, 2, 1}, "fneg v31.2d, v1.2d; fmla v31.2d, v1.2d, v2.2d; mov v1.16b, v31.16b"},
		{lanes.OpMin, 0, regs{0, 1, 2}, "fcmgt v0.2d, v2.2d, v1.2d; bsl v0.16b, v1.16b, v2.16b"},
		{lanes.OpMin, 0, regs{1, 1, 2}, "fcmgt v31.2d, v2.2d, v1.2d; bif v1.16b, v2.16b, v31.16b"},
		{lanes.OpMax, 0, regs{2, 1, 2}, "fcmgt v31.2d, v1.2d, v2.2d; bit v2.16b, v1.16b, v31.16b"},
		{lanes.OpLess, 0, regs{0, 1, 2}, "fcmgt v0.2d, v2.2d, v1.2d"},
		{lanes.OpLessEq, 0, regs{0, 1, 2}, "fcmge v0.2d, v2.2d, v1.2d"},
		{lanes.OpEqual, 0, regs{0, 1, 2}, "fcmeq v0.2d, v1.2d, v2.2d"},
		{lanes.OpSelect, 0, regs{0, 1, 2, 3}, "mov v0.16b, v1.16b; bsl v0.16b, v2.16b, v3.16b"},
		{lanes.OpAnd, 0, regs{0, 1, 2}, "and v0.16b, v1.16b, v2.16b"},
		{lanes.OpOr, 0, regs{0, 1, 2}, "orr v0.16b, v1.16b, v2.16b"},
		{lanes.OpXor, 0, regs{0, 1, 2}, "eor v0.16b, v1.16b, v2.16b"},
		{lanes.OpAndNot, 0, regs{0, 1, 2}, "bic v0.16b, v1.16b, v2.16b"},
		{lanes.OpIntAdd, 0, regs{0, 1, 2}, "add v0.2d, v1.2d, v2.2d"},
		{lanes.OpIntSub, 0, regs{0, 1, 2}, "sub v0.2d, v1.2d, v2.2d"},
		{lanes.OpShiftLeft, 1, regs{0, 1}, "shl v0.2d, v1.2d, #1"},
		{lanes.OpShiftLeft, 63, regs{0, 1}, "shl v0.2d, v1.2d, #63"},
		{lanes.OpShiftRight, 1, regs{0, 1}, "ushr v0.2d, v1.2d, #1"},
		{lanes.OpShiftRight, 63, regs{0, 1}, "ushr v0.2d, v1.2d, #63"},
		{lanes.OpMul32, 0, regs{1, 1, 2}, "xtn v31.2s, v1.2d; xtn v1.2s, v2.2d; umull v1.2d, v31.2s, v1.2s"},
	} {
		var e Encoder
		var args []tape.Operand
		for _, reg := range c.regs[1:] {
			args = append(args, tape.Operand{Reg: reg})
		}
		e.Apply(c.op, c.imm, c.regs[0], args)
		expectListing(t, e.Code(), c.want)
	}
}

func TestOffsets(t *testing.T) {
	for offset, want := range map[int]string{
		0:          "ldr q30, [x8]",
		0xfff0:     "ldr q30, [x8,#65520]",
		0x10010:    "add x10, x8, #0x10, lsl #12; ldr q30, [x10,#16]",
		0xfffff0:   "add x10, x8, #0xff0, lsl #12; ldr q30, [x10,#65520]",
		0x12340020: "mov x10, #0x0; movk x10, #0x1234, lsl #16; add x10, x8, x10; ldr q30, [x10,#32]",
	} {
		var load, store Encoder
		load.Load(30, tape.Place{Area: tape.Spill, Offset: offset})
		store.Store(tape.Place{Area: tape.Spill, Offset: offset}, 30)
		expectListing(t, load.Code(), want)
		expectListing(t, store.Code(), strings.ReplaceAll(want, "ldr", "str"))
	}
}

func TestJumpsAtTheLimitOfABranch(t *testing.T) {
	for distance, want := range map[int]string{
		1 << 20:   "b.cc .+0xfffffffffff00000",
		1<<20 + 4: "b.cs .+0x18; adr x9, .+0x0; mov x10, #0x8; movk x10, #0x10, lsl #16; sub x9, x9, x10; br x9",
	} {
		a := assembler{code: make([]byte, distance)}
		a.jumpBack(below, 0)
		expectListing(t, a.code[distance:], want)
	}
}

func TestTheLoopsAroundAProgram(t *testing.T) {
	if bits.UintSize != 64 {
		t.Skip("the frame is laid out otherwise with 32-bit pointers")
	}
	var e Encoder
	layout := tape.Layout{Moves: [tape.RowAreas]bool{lanes.Static: true}, GroupBytes: 64, InputBytes: 0x1200, OutputBytes: 0x2000}
	e.Begin(layout)
	e.LoopStart()
	e.Apply(lanes.OpIndex, 0, 4, nil)
	e.LoopEnd(5)
	e.Raise(tape.Rare, 6)
	e.End(layout)
	expectListing(t, e.Code(), `
		ldr x1, [x0]; ldr x2, [x0,#8]; ldr x3, [x0,#16]; ldr x4, [x0,#24]; ldr x5, [x0,#32];
		ldr x6, [x0,#40]; ldr x7, [x0,#48]; ldr x8, [x0,#56];
		mov x11, #0x0;

		ldr x9, [x0,#72]; dup v4.2d, x9;
		umaxp v31.4s, v5.4s, v5.4s; fmov x9, d31; cmp x9, xzr; b.ne .+0xffffffffffffffec;
		umaxp v31.4s, v6.4s, v6.4s; fmov x9, d31; cmp x9, xzr; b.eq .+0x14;
		ldr x9, [x0,#88]; mov x10, #0x2; orr x9, x9, x10; str x9, [x0,#88];

		add x5, x5, #0x40; add x11, x11, #0x40; ldr x9, [x0,#64]; cmp x11, x9; b.cc .+0xffffffffffffffb8;

		sub x5, x5, x11; mov x9, x1; mov x1, x2; mov x2, x9;
		mov x10, #0x1200; add x3, x3, x10; add x4, x4, #0x2, lsl #12;
		ldr x9, [x0,#72]; add x9, x9, #0x1; str x9, [x0,#72];
		ldr x9, [x0,#80]; subs x9, x9, #0x1; str x9, [x0,#80]; b.eq .+0x10;
		ldr x9, [x0,#88]; cmp x9, xzr; b.eq .+0xffffffffffffff70;
		ret`)
}
