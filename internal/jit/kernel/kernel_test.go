package kernel

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

func eachBackend(t *testing.T, test func(t *testing.T, backend Backend)) {
	for _, backend := range Supported() {
		t.Run(string(backend), func(t *testing.T) { test(t, backend) })
	}
}

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b)
}

// randomValues grows a pool of values from the inputs with random primitives. It
// draws the same ones whether the inputs are rows or uniforms.
func randomValues(random *rand.Rand, inputs []*lanes.Value, count int) []*lanes.Value {
	b := inputs[0].Builder()
	pool := append(slices.Clone(inputs), b.Float(1.5), b.Float(-0.25), b.Float(0))
	// Far-reaching picks keep many values alive, which forces spills.
	pick := func() *lanes.Value {
		if random.IntN(2) == 0 {
			return pool[random.IntN(len(pool))]
		}
		return pool[len(pool)-1-random.IntN(4)]
	}
	for range count {
		x, y, z := pick(), pick(), pick()
		shift := 1 + random.Uint64N(63)
		choices := []func() *lanes.Value{
			func() *lanes.Value { return x.Add(y) }, func() *lanes.Value { return x.Sub(y) },
			func() *lanes.Value { return x.Mul(y) }, func() *lanes.Value { return x.Div(y) }, x.Sqrt,
			func() *lanes.Value { return x.MulAdd(y, z) }, func() *lanes.Value { return x.MulSub(y, z) },
			func() *lanes.Value { return x.NegMulAdd(y, z) },
			func() *lanes.Value { return x.Min(y) }, func() *lanes.Value { return x.Max(y) },
			func() *lanes.Value { return x.Less(y).Select(z, pick()) },
			func() *lanes.Value { return x.LessEq(y).AndNot(y.Equal(z)).Select(pick(), pick()) },
			func() *lanes.Value { return x.Equal(y).Rarely(z.Mul(z), x) },
			func() *lanes.Value { return x.And(y).Xor(z) }, func() *lanes.Value { return x.Or(y.AndNot(z)) },
			func() *lanes.Value { return x.AndNot(y.Xor(z).Or(x)) },
			func() *lanes.Value { return x.IntAdd(y) }, func() *lanes.Value { return x.IntSub(y) },
			func() *lanes.Value { return x.ShiftLeft(shift) }, func() *lanes.Value { return x.ShiftRight(shift) },
			func() *lanes.Value { return x.Mul32(y) },
			func() *lanes.Value {
				return b.Table([]float64{1, -2.5, float64(shift), 1e300, 7}).At(x.ShiftRight(shift))
			},
		}
		choice := random.IntN(len(choices))
		v := choices[choice]()
		if choice < 8 {
			// Processors differ in the bits of the NaNs they make.
			v = v.Equal(v).Select(v, x)
		}
		pool = append(pool, v)
	}
	return pool
}

func TestRandomProgramsMatchTheScalarDefinition(t *testing.T) {
	const inputs, sentinel = 6, 12345.678
	special := []float64{0, math.Copysign(0, -1), 1, math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, 1e308}
	eachBackend(t, func(t *testing.T, backend Backend) {
		for seed := range uint64(120) {
			size := []int{3, 12, 60, 700}[seed%4]
			outputs := func(input func(b *lanes.Builder, i int) *lanes.Value) []*lanes.Value {
				b := &lanes.Builder{}
				var leaves []*lanes.Value
				for i := range inputs {
					leaves = append(leaves, input(b, i))
				}
				pool := randomValues(rand.New(rand.NewPCG(seed, 0)), leaves, size)
				return append(pool[len(pool)-size/3:], pool[0], pool[inputs-1])
			}
			want := lanes.NewScalar(outputs((*lanes.Builder).Uniform)...)
			var program lanes.Program
			for row, v := range outputs(func(b *lanes.Builder, i int) *lanes.Value {
				if i == inputs-1 {
					return b.Uniform(0)
				}
				return b.Load(lanes.Static, i)
			}) {
				program.Store(lanes.Output, row, v)
			}

			random := rand.New(rand.NewPCG(seed, 1))
			in, out := NewRows(inputs), NewRows(len(program.Stores)+2)
			for lane := range lanes.Width {
				for row := range in {
					if in[row][lane] = random.NormFloat64(); random.IntN(12) == 0 {
						in[row][lane] = special[random.IntN(len(special))]
					}
				}
				for row := range out {
					out[row][lane] = sentinel
				}
			}
			call := Compile(&program, backend).NewCall(0.75)
			call.Banks[lanes.Static], call.Banks[lanes.Output] = in, out[1:]
			call.Run(1)
			for lane := range lanes.Width {
				expected := want.Eval(in[0][lane], in[1][lane], in[2][lane], in[3][lane], in[4][lane], 0.75)
				for row, w := range slices.Concat([]float64{sentinel}, expected, []float64{sentinel}) {
					if got := out[row][lane]; !sameBits(got, w) {
						t.Fatalf("seed %d, row %d, lane %d: got %x, want %x", seed, row, lane, got, w)
					}
				}
			}
		}
	})
}

func TestIterationsMoveTheBanksAndStopAtAHalt(t *testing.T) {
	// Rows far from the start of their banks need long displacements.
	const far, stride = 300, 2
	b := &lanes.Builder{}
	sum := b.Load(lanes.Current, far).Add(b.Load(lanes.Input, 1)).Add(b.Index().ToFloat())
	program := lanes.Program{Halt: b.Uniform(0).Less(sum), InputStride: stride, OutputStride: 1}
	program.Store(lanes.Next, far, sum)
	program.Store(lanes.Output, 0, sum)
	eachBackend(t, func(t *testing.T, backend Backend) {
		for halting := range lanes.Width {
			in, out := NewRows(10*stride), NewRows(10)
			for i := range 10 {
				in[i*stride+1][halting] = 1000
			}
			call := Compile(&program, backend).NewCall(2500)
			call.Banks = [lanes.Banks][]lanes.Row{NewRows(far + 1), NewRows(far + 1), in, out}
			call.Index = 5
			if done, halted := call.Run(10); done != 3 || !halted {
				t.Fatalf("lane %d: %d iterations, halted %v", halting, done, halted)
			}
			call.Bind(1e9)
			if done, halted := call.Run(7); done != 7 || halted {
				t.Fatalf("lane %d: %d more iterations, halted %v", halting, done, halted)
			}
			other := (halting + 1) % lanes.Width
			if got := call.Banks[lanes.Current][far]; got[halting] != 10095 || got[other] != 95 || out[1][other] != 11 || out[9] != got {
				t.Fatalf("lane %d: the state is %v", halting, got)
			}
		}
	})
}

func TestLoadsSeeRowsAsTheyWereBeforeTheIteration(t *testing.T) {
	const rows = 50
	b := &lanes.Builder{}
	var program lanes.Program
	for row := range rows {
		program.Store(lanes.Static, row, b.Load(lanes.Static, (row+1)%rows))
	}
	eachBackend(t, func(t *testing.T, backend Backend) {
		call := Compile(&program, backend).NewCall()
		state := NewRows(rows)
		for row := range state {
			state[row][63] = float64(row)
		}
		call.Banks[lanes.Static] = state
		call.Run(3)
		for row := range state {
			if want := float64((row + 3) % rows); state[row][63] != want {
				t.Fatalf("row %d holds %v, want %v", row, state[row][63], want)
			}
		}
	})
}

// Each lane rotates its variables as many times as its number says. The
// constants, more than there are registers, must outlive every pass.
func TestLanesLeaveALoopOnTheirOwn(t *testing.T) {
	const size = 40
	b := &lanes.Builder{}
	turns := b.Load(lanes.Static, 0)
	initial := []*lanes.Value{turns}
	for i := range size {
		initial = append(initial, turns.Add(b.Float(float64(100*i))))
	}
	rotate := func(vars []*lanes.Value) ([]*lanes.Value, *lanes.Value) {
		active := b.Float(0).Less(vars[0])
		updated := []*lanes.Value{vars[0].Sub(b.Float(1)).Max(b.Float(0))}
		for i := range size {
			moved := vars[1+(i+1)%size].Add(initial[1+i]).Sub(turns.Add(b.Float(float64(100*i) - 1)))
			updated = append(updated, active.Select(vars[0].Equal(b.Float(60)).Rarely(moved.Add(b.Float(0.5)), moved), vars[1+i]))
		}
		return updated, active
	}
	second := b.Loop(append([]*lanes.Value{b.Float(2)}, b.Loop(initial, rotate)[1:]...), rotate)
	var program lanes.Program
	for row, v := range second[1:] {
		program.Store(lanes.Output, row, v)
	}
	eachBackend(t, func(t *testing.T, backend Backend) {
		in, out := NewRows(1), NewRows(size)
		for lane := range lanes.Width {
			in[0][lane] = float64(lane)
		}
		call := Compile(&program, backend).NewCall()
		call.Banks[lanes.Static], call.Banks[lanes.Output] = in, out
		call.Run(1)
		for lane := range lanes.Width {
			for row := range size {
				want := float64(lane + 100*((row+lane+2)%size) + lane + 2)
				if lane >= 60 {
					want += 0.5
				}
				if out[row][lane] != want {
					t.Fatalf("row %d, lane %d: got %v, want %v", row, lane, out[row][lane], want)
				}
			}
		}
	})
}

func TestOnlyLiveLanesCallForTheWholeProgram(t *testing.T) {
	b := &lanes.Builder{}
	x := b.Load(lanes.Static, 0)
	program := lanes.Program{Live: b.Load(lanes.Static, 1)}
	program.Store(lanes.Output, 0, x.Less(b.Float(0)).Rarely(b.Float(7), x))
	eachBackend(t, func(t *testing.T, backend Backend) {
		in, out := NewRows(2), NewRows(1)
		in[0][9] = -1
		call := Compile(&program, backend).NewCall()
		call.Banks[lanes.Static], call.Banks[lanes.Output] = in, out
		if call.Run(1); call.bindings[tape.Whole] != nil {
			t.Error("a dead lane had the whole program compiled")
		}
		in[1][9] = math.Float64frombits(lanes.Mask(true))
		if done, halted := call.Run(1); done != 1 || halted || out[0][9] != 7 {
			t.Errorf("%d iterations, halted %v, result %v", done, halted, out[0][9])
		}
	})
}

func TestChoose(t *testing.T) {
	denied := func([]byte) (*code, error) { return nil, errors.New("permission denied") }
	backend, note, err := choose("", denied)
	if wantNote := len(Supported()) > 1; backend != Portable || err != nil || strings.Contains(note, "permission denied") != wantNote {
		t.Errorf("without executable memory: %v, %q, %v", backend, note, err)
	}
	if backend, _, _ := Choose(""); backend != Supported()[0] {
		t.Errorf("chose %v of %v", backend, Supported())
	}
	if _, _, err := Choose("sse"); !strings.Contains(fmt.Sprint(err), "avx512") {
		t.Errorf("an unknown back end gave %v", err)
	}
}
