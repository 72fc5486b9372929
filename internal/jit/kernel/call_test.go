package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

func TestAHaltNeedsNoWholeProgram(t *testing.T) {
	b := &lanes.Builder{}
	x := b.Load(lanes.Current, 0)
	next := x.Less(b.Float(0)).Rarely(b.Float(7), x.Add(b.Float(1)))
	program := lanes.Program{Halt: next.Equal(b.Float(3))}
	program.Store(lanes.Next, 0, next)
	eachBackend(t, func(t *testing.T, backend Backend) {
		call := Compile(&program, backend).NewCall()
		call.Banks[lanes.Current], call.Banks[lanes.Next] = NewRows(1), NewRows(1)
		done, halted := call.Run(10)
		if before := call.Banks[lanes.Next][0][5]; done != 3 || !halted || before != 2 {
			t.Errorf("%d iterations, halted %v, after the state %v", done, halted, before)
		}
		if call.bindings[tape.Whole] != nil {
			t.Error("the whole program was compiled")
		}
	})
}

// Lane 37 needs the rare side in some iterations. Where the usual side would halt instead, that must not count.
func TestRareSidesAtEveryRhythm(t *testing.T) {
	const iterations, lane = 300, 37
	b := &lanes.Builder{}
	x, rare := b.Load(lanes.Current, 0), b.Float(0).Less(b.Load(lanes.Input, 0))
	next := rare.Rarely(x.Add(b.Index().ToFloat()), x.Add(b.Float(0.5)).Sub(b.Load(lanes.Input, 0)))
	program := lanes.Program{Halt: next.Less(b.Float(0)), InputStride: 1, OutputStride: 1}
	program.Store(lanes.Next, 0, next)
	program.Store(lanes.Output, 0, next)
	eachBackend(t, func(t *testing.T, backend Backend) {
		for _, period := range []int{1, 2, 3, 7, 100} {
			in, out := NewRows(iterations), NewRows(iterations)
			for i := 0; i < iterations; i += period {
				in[i][lane] = 1e9
			}
			call := Compile(&program, backend).NewCall()
			call.Banks = [lanes.Banks][]lanes.Row{NewRows(1), NewRows(1), in, out}
			for range iterations / 25 {
				if done, halted := call.Run(25); done != 25 || halted {
					t.Fatalf("period %d: %d iterations, halted %v", period, done, halted)
				}
			}
			want := 0.0
			for i := range iterations {
				want += 0.5
				if i%period == 0 {
					want += float64(i) - 0.5
				}
				if out[i][lane] != want || out[i][0] != float64(i+1)/2 {
					t.Fatalf("period %d, iteration %d: got %v and %v, want %v", period, i, out[i][lane], out[i][0], want)
				}
			}
			if period == 100 && call.whole.span != 1 {
				t.Errorf("a lone rare side kept the whole program for %d iterations", call.whole.span)
			}
		}
	})
}

func TestARareSideOfARowThatIsOverwritten(t *testing.T) {
	b := &lanes.Builder{}
	x := b.Load(lanes.Static, 0)
	var program lanes.Program
	program.Store(lanes.Static, 0, x.Equal(b.Float(2)).Rarely(b.Float(10), x.Add(b.Float(1))))
	eachBackend(t, func(t *testing.T, backend Backend) {
		call := Compile(&program, backend).NewCall()
		call.Banks[lanes.Static] = NewRows(1)
		call.Run(20)
		if got := call.Banks[lanes.Static][0][0]; got != 27 {
			t.Errorf("got %v", got)
		}
	})
}

func TestInvariantsFollowTheRowsAndTheUniforms(t *testing.T) {
	b := &lanes.Builder{}
	a := b.Load(lanes.Static, 0)
	rate := a.Less(b.Float(60)).Not().Rarely(a.Neg(), a.Mul(a).Sqrt()).Mul(b.Uniform(0))
	var program lanes.Program
	program.Store(lanes.Next, 0, b.Load(lanes.Current, 0).Add(rate))
	program.Store(lanes.Output, 0, rate)
	eachBackend(t, func(t *testing.T, backend Backend) {
		call, static, out := Compile(&program, backend).NewCall(), NewRows(1), NewRows(1)
		for round, n := range []int{longRun, 1, 3 * longRun, longRun + 1} {
			for lane := range lanes.Width {
				static[0][lane] = float64(lane + round)
			}
			scale := float64(1 + round/2)
			call.Bind(scale)
			call.Banks = [lanes.Banks][]lanes.Row{NewRows(1), NewRows(1), nil, out, static}
			call.Run(n)
			for lane, want := range static[0] {
				if want >= 60 {
					want = -want
				}
				if got := call.Banks[lanes.Current][0][lane]; got != want*scale*float64(n) || out[0][lane] != want*scale {
					t.Fatalf("round %d, lane %d: got %v and %v", round, lane, got, out[0][lane])
				}
			}
		}
		if long := call.bindings[tape.Long]; long == nil || long.Steps != 3 {
			t.Error("the rate was not taken out of the iterations")
		}
	})
}

// Of the variables, one counts, one changes only on a rare side, one is read by no result, and one never changes.
func TestLoopsKeepOnlyTheVariablesThatMatter(t *testing.T) {
	b := &lanes.Builder{}
	x := b.Load(lanes.Current, 0)
	results := b.Loop([]*lanes.Value{b.Float(0), x, x, x}, func(v []*lanes.Value) ([]*lanes.Value, *lanes.Value) {
		count := v[0].Add(b.Float(1))
		return []*lanes.Value{count, count.Equal(v[3]).Rarely(b.Float(-1), v[1]), v[2].Sqrt(), v[3]}, count.Less(b.Float(3))
	})
	var program lanes.Program
	program.Store(lanes.Output, 0, results[1])
	eachBackend(t, func(t *testing.T, backend Backend) {
		for x, want := range map[float64]float64{2: -1, 4: 4} {
			call := Compile(&program, backend).NewCall()
			call.Banks[lanes.Current], call.Banks[lanes.Output] = NewRows(1), NewRows(1)
			call.Banks[lanes.Current][0][50] = x
			call.Run(1)
			if got := call.Banks[lanes.Output][0][50]; got != want {
				t.Errorf("from %v: got %v, want %v", x, got, want)
			}
		}
	})
}

// Lane 21 needs three passes in some iterations. Lane 3 would in all, but it is not live.
func TestLoopsThatSeldomRepeat(t *testing.T) {
	const iterations = 2000
	b := &lanes.Builder{}
	counted := b.Loop([]*lanes.Value{b.Load(lanes.Input, 0), b.Load(lanes.Current, 0)}, func(v []*lanes.Value) ([]*lanes.Value, *lanes.Value) {
		left := v[0].Sub(b.Float(1))
		return []*lanes.Value{left, v[1].Add(b.Float(0).LessEq(v[0]).And(b.Float(1)))}, b.Float(0).LessEq(left)
	})
	program := lanes.Program{InputStride: 1, Live: b.Load(lanes.Static, 0)}
	program.Store(lanes.Next, 0, counted[1])
	eachBackend(t, func(t *testing.T, backend Backend) {
		for _, period := range []int{1, 5, 100} {
			in, live := NewRows(iterations), NewRows(1)
			live[0][20], live[0][21] = math.Float64frombits(lanes.Mask(true)), math.Float64frombits(lanes.Mask(true))
			for i := range in {
				in[i][3] = 2
				if i%period == 0 {
					in[i][21] = 2
				}
			}
			call := Compile(&program, backend).NewCall()
			call.Banks = [lanes.Banks][]lanes.Row{NewRows(1), NewRows(1), in, nil, live}
			call.Run(iterations)
			if got := call.Banks[lanes.Current][0]; got[20] != iterations || got[21] != float64(iterations+2*iterations/period) {
				t.Errorf("period %d: counted %v and %v passes", period, got[20], got[21])
			}
			if span := call.looping.span; call.bindings[tape.OnePass] == nil || call.bindings[tape.Whole] != nil || (span == 1) != (period == 100) {
				t.Errorf("period %d: the loop was last kept for %d iterations", period, span)
			}
		}
	})
}

// BenchmarkCompile shows that time and memory for each primitive do not grow with the program.
func BenchmarkCompile(b *testing.B) {
	for _, count := range []int{500, 5000, 50_000, 500_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			steps := 0
			for b.Loop() {
				builder := &lanes.Builder{}
				inputs := []*lanes.Value{builder.Load(lanes.Current, 0), builder.Load(lanes.Current, 1)}
				var program lanes.Program
				for row, v := range randomValues(rand.New(rand.NewPCG(1, 0)), inputs, count)[count/2:] {
					program.Store(lanes.Next, row, v)
				}
				steps = Compile(&program, Supported()[0]).Steps()
			}
			b.ReportMetric(float64(steps), "primitives")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*steps), "ns/primitive")
		})
	}
}
