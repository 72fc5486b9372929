package x86

import (
	"fmt"
	"math/bits"
	"strings"
	"testing"

	"golang.org/x/arch/x86/x86asm"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// These tests read the code with Go's disassembler, so they check AVX-512 on a
// processor without it. Package kernel runs what the processor has.

// listing spells instructions as "op arg arg", with memory as [base+offset], a
// broadcast as a final *, and the target of a jump as the @number of an instruction.
func listing(t *testing.T, code []byte) string {
	t.Helper()
	var instructions []x86asm.Inst
	starts, numbers := []int{0}, map[int]int{}
	for at := 0; at < len(code); {
		in, err := x86asm.Decode(code[at:], 64)
		if err != nil {
			t.Fatalf("% x: %v", code[at:], err)
		}
		if in.Op == x86asm.VZEROUPPER {
			in.Len = 3 // the disassembler counts a ModRM byte, which this instruction lacks
		}
		numbers[at] = len(instructions)
		at += in.Len
		instructions, starts = append(instructions, in), append(starts, at)
	}
	var lines []string
	for i, in := range instructions {
		line := in.Op.String()
		for _, arg := range in.Args {
			switch arg := arg.(type) {
			case x86asm.Reg:
				line += " " + arg.String()
			case x86asm.Imm:
				line += fmt.Sprintf(" %#x", int64(arg))
			case x86asm.Mem:
				line += fmt.Sprintf(" [%v+%d]", arg.Base, arg.Disp)
			case x86asm.Rel:
				target, ok := numbers[starts[i+1]+int(arg)]
				if !ok {
					t.Fatalf("instruction %d, %v, does not jump to an instruction", i, in)
				}
				line += fmt.Sprintf(" @%d", target)
			}
		}
		if in.Broadcast {
			line += "*"
		}
		lines = append(lines, strings.ToLower(line))
	}
	return strings.Join(lines, "; ")
}

func expectListing(t *testing.T, e *Encoder, want string) {
	t.Helper()
	if got, want := listing(t, e.Code()), strings.Join(strings.Fields(want), " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// In place of a register's number: the place [rcx+64].
const m = -1

func operands(numbers []int) []tape.Operand {
	var args []tape.Operand
	for _, n := range numbers {
		if n == m {
			args = append(args, tape.Operand{InMemory: true, Place: tape.Place{Area: tape.Spill, Offset: 64}})
		} else {
			args = append(args, tape.Operand{Reg: tape.Reg(n)})
		}
	}
	return args
}

func TestPrimitives(t *testing.T) {
	// The destination is register 0. Where avx512 is "", it is avx2 with z for y;
	// where avx2 is "", only AVX-512 has the form.
	for _, c := range []struct {
		op           lanes.Op
		imm          uint64
		args         []int
		avx2, avx512 string
	}{
		{lanes.OpAdd, 0, []int{m, 2}, "vaddpd y0 y2 [rcx+64]", ""},
		{lanes.OpSub, 0, []int{1, m}, "vsubpd y0 y1 [rcx+64]", ""},
		{lanes.OpMul, 0, []int{1, 2}, "vmulpd y0 y1 y2", ""},
		{lanes.OpDiv, 0, []int{1, 2}, "vdivpd y0 y1 y2", ""},
		{lanes.OpSqrt, 0, []int{1}, "vsqrtpd y0 y1", ""},
		{lanes.OpMin, 0, []int{1, 2}, "vminpd y0 y1 y2", ""},
		{lanes.OpMax, 0, []int{1, 2}, "vmaxpd y0 y1 y2", ""},
		{lanes.OpMulAdd, 0, []int{1, 2, 0}, "vfmadd231pd y0 y1 y2", ""},
		{lanes.OpMulAdd, 0, []int{m, 2, 0}, "vfmadd231pd y0 y2 [rcx+64]", ""},
		{lanes.OpMulAdd, 0, []int{1, 2, 3}, "vmovupd y0 y3; vfmadd231pd y0 y1 y2", ""},
		{lanes.OpMulSub, 0, []int{0, 2, m}, "vfmsub213pd y0 y2 [rcx+64]", ""},
		{lanes.OpMulSub, 0, []int{1, m, 3}, "vmovupd y0 [rcx+64]; vfmsub213pd y0 y1 y3", ""},
		{lanes.OpNegMulAdd, 0, []int{m, 0, 3}, "vfnmadd132pd y0 y3 [rcx+64]", ""},
		{lanes.OpLess, 0, []int{1, 2}, "vcmppd y0 y1 y2 0x11", "vcmppd k1 z1 z2 0x11; vpmovm2q z0 k1"},
		{lanes.OpLess, 0, []int{m, 2}, "vcmppd y0 y2 [rcx+64] 0x1e", "vcmppd k1 z2 [rcx+64] 0x1e; vpmovm2q z0 k1"},
		{lanes.OpLessEq, 0, []int{1, 2}, "vcmppd y0 y1 y2 0x12", "vcmppd k1 z1 z2 0x12; vpmovm2q z0 k1"},
		{lanes.OpLessEq, 0, []int{m, 2}, "vcmppd y0 y2 [rcx+64] 0x1d", "vcmppd k1 z2 [rcx+64] 0x1d; vpmovm2q z0 k1"},
		{lanes.OpEqual, 0, []int{1, 2}, "vcmppd y0 y1 y2 0x0", "vcmppd k1 z1 z2 0x0; vpmovm2q z0 k1"},
		{lanes.OpSelect, 0, []int{0, 2, 3}, "vblendvpd y0 y3 y2 y0", "vpternlogq z0 z2 z3 0xca"},
		{lanes.OpSelect, 0, []int{9, m, 0}, "vblendvpd y0 y0 [rcx+64] y9", "vpternlogq z0 z9 [rcx+64] 0xb8"},
		{tape.OpTable, 0x96, []int{1, 2, 3}, "", "vmovupd z0 z1; vpternlogq z0 z2 z3 0x96"},
		{lanes.OpAnd, 0, []int{1, 2}, "vpand y0 y1 y2", "vpandq z0 z1 z2"},
		{lanes.OpOr, 0, []int{1, 2}, "vpor y0 y1 y2", "vporq z0 z1 z2"},
		{lanes.OpXor, 0, []int{1, 2}, "vpxor y0 y1 y2", "vpxorq z0 z1 z2"},
		{lanes.OpAndNot, 0, []int{1, 2}, "vpandn y0 y2 y1", "vpandnq z0 z2 z1"},
		{lanes.OpIntAdd, 0, []int{1, 2}, "vpaddq y0 y1 y2", ""},
		{lanes.OpIntSub, 0, []int{1, 2}, "vpsubq y0 y1 y2", ""},
		{lanes.OpMul32, 0, []int{1, 2}, "vpmuludq y0 y1 y2", ""},
		{lanes.OpShiftLeft, 63, []int{1}, "vpsllq y0 y1 0x3f", ""},
		{lanes.OpShiftRight, 1, []int{1}, "vpsrlq y0 y1 0x1", ""},
		{lanes.OpShiftRight, 32, []int{m}, "", "vpsrlq z0 [rcx+64] 0x20"},
	} {
		if c.avx512 == "" {
			c.avx512 = strings.ReplaceAll(c.avx2, " y", " z")
		}
		for e, want := range map[*Encoder]string{NewAVX2(): c.avx2, NewAVX512(): c.avx512} {
			if want != "" {
				e.Apply(c.op, c.imm, 0, operands(c.args))
				expectListing(t, e, want)
			}
		}
	}
}

func TestEveryRegisterInEveryField(t *testing.T) {
	for letter, newEncoder := range map[string]func() *Encoder{"y": NewAVX2, "z": NewAVX512} {
		count := newEncoder().Machine().Registers
		for dst := range count {
			for x := range count {
				e, y := newEncoder(), (dst+x)%count
				e.Apply(lanes.OpSub, 0, tape.Reg(dst), operands([]int{x, y}))
				expectListing(t, e, fmt.Sprintf("vsubpd %[1]s%[2]d %[1]s%[3]d %[1]s%[4]d", letter, dst, x, y))
			}
		}
	}
}

// The offsets lie on both sides of each limit of a short displacement.
func TestEveryAreaAtNearAndFarOffsets(t *testing.T) {
	for area, pointer := range []string{"r8", "r9", "r10", "r11", "rsi", "rax", "rdx", "rcx"} {
		for _, offset := range []int{0, 8, 64, 96, 128, 127 * 8, 128 * 8, 127 * 64, 128 * 64, 1 << 30} {
			place := tape.Place{Area: tape.Area(area), Offset: offset}
			avx2 := "vmovupd y13 M; vsubpd y1 y2 M"
			avx512 := "vmovupd z13 M; vsubpd z1 z2 M"
			if place.Area == tape.Uniforms {
				avx512 = "vbroadcastsd z13 M; vsubpd z1 z2 M*"
			} else {
				avx2, avx512 = avx2+"; vmovupd M y13", avx512+"; vmovupd M z13"
			}
			for e, want := range map[*Encoder]string{NewAVX2(): avx2, NewAVX512(): avx512} {
				e.Load(13, place)
				e.Apply(lanes.OpSub, 0, 1, []tape.Operand{{Reg: 2}, {InMemory: true, Place: place}})
				if place.Area != tape.Uniforms {
					e.Store(place, 13)
				}
				expectListing(t, e, strings.ReplaceAll(want, "M", fmt.Sprintf("[%s+%d]", pointer, offset)))
			}
		}
	}
}

func TestTheLoopsAroundAProgram(t *testing.T) {
	if bits.UintSize != 64 {
		t.Skip("the frame is laid out otherwise with 32-bit pointers")
	}
	const loops = `
		mov r8 [rdi+0]; mov r9 [rdi+8]; mov r10 [rdi+16]; mov r11 [rdi+24]; mov rsi [rdi+32];
		mov rax [rdi+40]; mov rdx [rdi+48]; mov rcx [rdi+56];
		mov rbx 0x0;
		%s;
		add rsi 0x80; add rbx 0x80; cmp rbx [rdi+64]; jb @9;
		sub rsi rbx; xchg r9 r8; add r10 0x200; add r11 0x400;
		add [rdi+72] 0x1; add [rdi+80] -0x1; je @%d; cmp [rdi+88] 0x0; je @8;
		vzeroupper; ret`
	for e, want := range map[*Encoder]string{
		NewAVX2(): fmt.Sprintf(loops, `vbroadcastsd y4 [rdi+72]; vtestpd y5 y5; jne @9;
			vtestpd y12 y12; je @15; or [rdi+88] 0x2`, 28),
		NewAVX512(): fmt.Sprintf(loops, `vbroadcastsd z4 [rdi+72]; vptestmq k1 z5 z5; kortestw k1 k1; jne @9;
			vptestmq k1 z12 z12; kortestw k1 k1; je @17; or [rdi+88] 0x2`, 30),
	} {
		layout := tape.Layout{Moves: [tape.RowAreas]bool{lanes.Static: true}, GroupBytes: 128, InputBytes: 512, OutputBytes: 1024}
		e.Begin(layout)
		e.LoopStart()
		e.Apply(lanes.OpIndex, 0, 4, nil)
		e.LoopEnd(5)
		e.Raise(tape.Rare, 12)
		e.End(layout)
		expectListing(t, e, want)
	}
}
