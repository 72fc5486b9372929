package lower_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/kernel/x86"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func variables() []expr.Expr {
	return []expr.Expr{expr.Variable("x"), expr.Variable("y"), expr.Variable("z")}
}

func parameters() []expr.Expr { return []expr.Expr{expr.Parameter("a"), expr.Parameter("b")} }

// randomFormulas returns formulas that each build on earlier ones, near and far.
// The functions take turns, so a long list calls them all.
func randomFormulas(random *rand.Rand, count int) []expr.Expr {
	pool := slices.Concat([]expr.Expr{expr.Const(0.3), expr.Const(-2)}, parameters(), variables())
	leaves := len(pool)
	pick := func() expr.Expr {
		if random.IntN(3) == 0 {
			return pool[random.IntN(leaves)]
		}
		return pool[random.IntN(len(pool))]
	}
	arity := expr.Functions()
	names, calls := slices.Sorted(maps.Keys(arity)), random.IntN(len(arity))
	for range count {
		x, y, z := pick(), pick(), pick()
		var e expr.Expr
		if random.IntN(5) < 2 {
			calls++
			name := names[calls%len(names)]
			e = expr.Call(name, []expr.Expr{x, y}[:arity[name]]...)
		} else {
			condition := expr.Or(expr.And(expr.Less(x, y), expr.Not(expr.LessEq(z, x))), expr.Equal(y, z))
			choices := []expr.Expr{
				expr.Add(x, y), expr.Sub(x, y), expr.Mul(x, y), expr.Div(x, y), expr.Neg(x),
				expr.Add(expr.Mul(x, y), z), expr.Sub(expr.Mul(x, y), z), expr.Sub(z, expr.Mul(x, y)),
				expr.Sub(expr.Neg(x), expr.Mul(y, z)), expr.Select(condition, pick(), pick()),
				expr.Pow(x, y), expr.Pow(expr.Call("abs", x), y), expr.Pow(x, expr.Const(float64(random.IntN(13)-6)/2)),
			}
			e = choices[random.IntN(len(choices))]
		}
		pool = append(pool, e)
	}
	return pool[leaves:]
}

// randomNumber is of ordinary size or, if wild, often special or of any size.
func randomNumber(random *rand.Rand, wild bool) float64 {
	special := []float64{0, 1, 2, 0.5, math.Inf(1), math.NaN(), 5e-324, 1e-310, math.MaxFloat64, math.Pi / 2, 710, 1e22}
	switch kind := random.IntN(4); {
	case wild && kind == 0:
		return math.Copysign(special[random.IntN(len(special))], random.Float64()-0.5)
	case wild && kind == 1:
		return math.Float64frombits(random.Uint64())
	}
	return float64(3*random.Float64()) - 1
}

// Processors differ in the sign and payload of a NaN, and in nothing else.
func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func rowProgram(formulas []expr.Expr) *lanes.Program {
	b := &lanes.Builder{}
	scope := lower.WithUniforms(b, parameters())
	for row, symbol := range variables() {
		scope.Bind(symbol, b.Load(lanes.Input, row))
	}
	program := &lanes.Program{InputStride: len(variables()), OutputStride: len(formulas)}
	for row, v := range scope.Values(formulas) {
		program.Store(lanes.Output, row, v)
	}
	return program
}

func TestBackendsGiveTheSameBitsOnRandomFormulas(t *testing.T) {
	// The first iteration has ordinary numbers, so that small programs run it without their rare sides.
	const iterations = 3
	finite, total := 0, 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		size := []int{2, 5, 5, 12, 40, 200}[seed%6]
		formulas := randomFormulas(random, size)
		formulas = append(formulas, expr.Gradient(expr.Add(formulas[size/2:]...), variables())...)
		program := rowProgram(formulas)
		if size == 200 && tape.Emit(program, x86.NewAVX512(), tape.Usual).SpillBytes == 0 {
			t.Fatalf("seed %d: a large program fits in 32 registers", seed)
		}

		uniforms := []float64{randomNumber(random, false), randomNumber(random, seed%5 == 0)}
		in := kernel.NewRows(iterations * program.InputStride)
		for row := range in {
			for lane := range lanes.Width {
				in[row][lane] = randomNumber(random, row >= program.InputStride)
			}
		}
		outputs := map[kernel.Backend][]lanes.Row{}
		for _, backend := range kernel.Supported() {
			call := kernel.Compile(program, backend).NewCall(uniforms...)
			outputs[backend] = kernel.NewRows(iterations * len(formulas))
			call.Banks[lanes.Input], call.Banks[lanes.Output] = in, outputs[backend]
			call.Run(iterations)
		}

		function := lower.NewFunction(formulas, slices.Concat(parameters(), variables()))
		for point := range iterations * lanes.Width {
			i, lane, values := point/lanes.Width, point%lanes.Width, slices.Clone(uniforms)
			for _, row := range in[i*program.InputStride:][:program.InputStride] {
				values = append(values, row[lane])
			}
			for k, want := range function.Eval(values...) {
				for backend, out := range outputs {
					if got := out[i*len(formulas)+k][lane]; !same(got, want) {
						t.Fatalf("seed %d, %s, at %v: got %x, want %x, for %v", seed, backend, values, got, want, formulas[k])
					}
				}
				if total++; want-want == 0 {
					finite++
				}
			}
		}
	}
	if finite < total/2 {
		t.Errorf("only %d of %d results are finite, so little was compared", finite, total)
	}
}

// The processors' NaNs differ, so a result that depended on the bits of one would differ too.
func TestTheBitsOfANaNDecideNothing(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		formulas := randomFormulas(random, 60)
		function := lower.NewFunction(formulas, slices.Concat(parameters(), variables()))
		for range 20 {
			var values []float64
			for range len(parameters()) + len(variables()) {
				values = append(values, randomNumber(random, true))
			}
			at := random.IntN(len(values))
			values[at] = math.NaN()
			want := function.Eval(values...)
			values[at] = math.Float64frombits(random.Uint64() | 0xfff8<<48)
			for k, got := range function.Eval(values...) {
				if !same(got, want[k]) {
					t.Fatalf("seed %d, at %v: %x or %x, for %v", seed, values, got, want[k], formulas[k])
				}
			}
		}
	}
}
