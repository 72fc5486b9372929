package kernel

import (
	"math"
	"runtime"
	"slices"
	"testing"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// These tests drive the encoders without the allocator, which asks for only some
// of what tape.Encoder promises.

func eachEncoder(t *testing.T, test func(t *testing.T, newEncoder func() encoder)) {
	for _, backend := range Supported() {
		if backend != Portable {
			t.Run(string(backend), func(t *testing.T) { test(t, backend.encoder) })
		}
	}
}

func rowOf(bank lanes.Bank, row int) tape.Place {
	return tape.Place{Area: tape.Area(bank), Offset: row * tape.RowBytes}
}

// runDirectly runs what body emits on all lanes, from the rows in to the rows out.
func runDirectly(t *testing.T, e encoder, in, out []lanes.Row, iterations int, body func()) {
	t.Helper()
	layout := tape.Layout{
		GroupBytes: 8 * e.Machine().Lanes,
		InputBytes: len(in) / iterations * tape.RowBytes, OutputBytes: len(out) / iterations * tape.RowBytes,
	}
	layout.Moves[lanes.Input], layout.Moves[lanes.Output] = true, true
	e.Begin(layout)
	body()
	e.End(layout)
	code, err := mapCode(e.Code())
	if err != nil {
		t.Fatal(err)
	}
	frame := tape.Frame{LaneBytes: tape.RowBytes, Remaining: int64(iterations)}
	frame.Banks[lanes.Input], frame.Banks[lanes.Output] = unsafe.Pointer(&in[0]), unsafe.Pointer(&out[0])
	enter(code.entry, &frame)
	runtime.KeepAlive(code)
	if frame.Remaining != 0 || frame.Index != int64(iterations) || frame.Signals != 0 {
		t.Fatalf("after %d iterations the frame is %+v", iterations, frame)
	}
}

// primitives returns each primitive once, on the uniforms 0, 1 and 2 in order.
func primitives() []*lanes.Value {
	b := &lanes.Builder{}
	x, y, z := b.Uniform(0), b.Uniform(1), b.Uniform(2)
	return []*lanes.Value{
		x.Add(y), x.Sub(y), x.Mul(y), x.Div(y), x.Sqrt(), x.MulAdd(y, z), x.MulSub(y, z), x.NegMulAdd(y, z),
		x.Min(y), x.Max(y), x.Less(y), x.LessEq(y), x.Equal(y), x.Select(y, z),
		x.And(y), x.Or(y), x.Xor(y), x.AndNot(y), x.IntAdd(y), x.IntSub(y), x.Mul32(y),
		x.ShiftLeft(1), x.ShiftLeft(63), x.ShiftRight(1), x.ShiftRight(63),
	}
}

// A placing says which of four sources each argument is: 0 is also the destination.
// One argument, or none for -1, is read from memory instead of its register.
type placing struct {
	sources []int
	folded  int
}

const sources = 4

func placings(e encoder, v *lanes.Value) []placing {
	arity := len(slices.DeleteFunc(slices.Clone(v.Args[:]), func(arg *lanes.Value) bool { return arg == nil }))
	var all []placing
	for n := range 1 << (2 * arity) {
		for folded := -1; folded < arity; folded++ {
			if folded < 0 || e.Folds(v.Op, folded) {
				all = append(all, placing{[]int{n % sources, n / sources % sources, n / sources / sources}[:arity], folded})
			}
		}
	}
	return all
}

// Every triple of hard values goes through every primitive, with its arguments
// and its destination sharing registers in every way.
func TestPrimitivesInEveryPlacing(t *testing.T) {
	mask := math.Float64frombits(lanes.Mask(true)) // also a NaN
	hard := []float64{0, math.Copysign(0, -1), 1, -1, math.Pi, 5e-324, math.Inf(-1), mask}
	const iterations = 8 * 8 * 8 / lanes.Width
	eachEncoder(t, func(t *testing.T, newEncoder func() encoder) {
		for turn, v := range primitives() {
			e := newEncoder()
			count, cases := e.Machine().Registers, placings(e, v)
			register := func(i int) tape.Reg { return tape.Reg((7*i + 3*turn) % count) } // a permutation
			in, out := NewRows(iterations*count), NewRows(iterations*(len(cases)+1)*count)
			for at := range len(in) * lanes.Width {
				row, lane := at/lanes.Width, at%lanes.Width
				triple, source := row/count*lanes.Width+lane, row%count
				if in[row][lane] = float64(at); source < sources {
					in[row][lane] = hard[triple>>(3*(source%3))%len(hard)]
				}
			}
			runDirectly(t, e, in, out, iterations, func() {
				for i := sources; i < count; i++ {
					e.Load(register(i), rowOf(lanes.Input, i))
				}
				for n, c := range cases {
					for i := range sources {
						e.Load(register(i), rowOf(lanes.Input, i))
					}
					var args []tape.Operand
					for i, source := range c.sources {
						if args = append(args, tape.Operand{Reg: register(source)}); i == c.folded {
							args[i] = tape.Operand{InMemory: true, Place: rowOf(lanes.Input, source)}
						}
					}
					e.Apply(v.Op, v.Imm, register(0), args)
					for i := range sources {
						e.Store(rowOf(lanes.Output, (n+1)*count+i), register(i))
					}
				}
				for i := sources; i < count; i++ {
					e.Store(rowOf(lanes.Output, i), register(i))
				}
			})
			for i := range iterations {
				checkPlacings(t, v, cases, in[i*count:][:count], out[i*len(out)/iterations:])
			}
		}
	})
}

func checkPlacings(t *testing.T, v *lanes.Value, cases []placing, in, out []lanes.Row) {
	t.Helper()
	if !slices.Equal(in[sources:], out[sources:len(in)]) {
		t.Fatalf("primitive %d changed a register that it was not given", v.Op)
	}
	definition := lanes.NewScalar(v)
	makesNaNs := v.Op >= lanes.OpAdd && v.Op <= lanes.OpNegMulAdd
	for n, c := range cases {
		after := out[(n+1)*len(in):]
		for lane := range lanes.Width {
			var args [3]float64
			for i, source := range c.sources {
				args[i] = in[source][lane]
			}
			if bits := math.Float64bits(args[0]); v.Op == lanes.OpSelect && bits != 0 && bits != lanes.Mask(true) {
				continue
			}
			got, want := after[0][lane], definition.Eval(args[:]...)[0]
			if bothNaN := makesNaNs && math.IsNaN(got) && math.IsNaN(want); !bothNaN && !sameBits(got, want) {
				t.Fatalf("primitive %d of %v, placed %+v: got %x, want %x", v.Op, args, c, got, want)
			}
			for i := 1; i < sources; i++ {
				if !sameBits(after[i][lane], in[i][lane]) {
					t.Fatalf("primitive %d, placed %+v, changed source %d", v.Op, c, i)
				}
			}
		}
	}
}

// The rows lie on both sides of each limit of an offset, and the banks advance as far.
func TestFarRows(t *testing.T) {
	rows := []int{0, 1, 15, 16, 127, 128, 129, 32767, 32768, 33001}
	const iterations, stride = 2, 33002
	eachEncoder(t, func(t *testing.T, newEncoder func() encoder) {
		e, in, out := newEncoder(), NewRows(iterations*stride), NewRows(iterations*stride)
		for _, row := range rows {
			in[row][63], in[stride+row][63] = float64(row+1), float64(-row-1)
		}
		runDirectly(t, e, in, out, iterations, func() {
			for i, row := range rows {
				e.Load(3, rowOf(lanes.Input, row))
				e.Store(rowOf(lanes.Output, rows[len(rows)-1-i]), 3)
			}
		})
		for i, row := range rows {
			at := rows[len(rows)-1-i]
			if first, second := out[at][63], out[stride+at][63]; first != float64(row+1) || second != -first {
				t.Errorf("row %d arrived as %v and %v", row, first, second)
			}
		}
	})
}

// All three loops reach back over more than a megabyte of code.
func TestLongJumps(t *testing.T) {
	const iterations, additions, passes = 2, 270_000, 2
	eachEncoder(t, func(t *testing.T, newEncoder func() encoder) {
		const sum, step, limit, again = 0, 1, 2, 3
		e, in, out := newEncoder(), NewRows(3*iterations), NewRows(iterations)
		for i := range iterations {
			for lane := range lanes.Width {
				in[3*i+step][lane] = float64(1 + lane + i)
				in[3*i+limit][lane] = passes * additions * in[3*i+step][lane]
			}
		}
		runDirectly(t, e, in, out, iterations, func() {
			for reg := range 3 {
				e.Load(tape.Reg(reg), rowOf(lanes.Input, reg))
			}
			e.LoopStart()
			for range additions {
				e.Apply(lanes.OpAdd, 0, sum, []tape.Operand{{Reg: sum}, {Reg: step}})
			}
			e.Apply(lanes.OpLess, 0, again, []tape.Operand{{Reg: sum}, {Reg: limit}})
			e.LoopEnd(again)
			e.Store(rowOf(lanes.Output, 0), sum)
		})
		for i := range iterations {
			if out[i] != in[3*i+limit] {
				t.Errorf("iteration %d gave %v", i, out[i])
			}
		}
	})
}
