package expr

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/num/dual"
)

// A sample is a formula beside its value and its slope along one direction. Those
// are worked out in dual numbers from the operations asked for, never from the graph.
type sample struct {
	Expr
	want dual.Number
}

// A trial is some random formulas at one random point.
type trial struct {
	random   *rand.Rand
	symbols  []Expr
	at, rate map[Expr]float64
	samples  []sample
}

func eachTrial(t *testing.T, test func(t *testing.T, tr *trial)) {
	for seed := range uint64(500) {
		if test(t, newTrial(seed)); t.Failed() {
			t.Fatal("with seed", seed)
		}
	}
}

func newTrial(seed uint64) *trial {
	tr := &trial{
		random: rand.New(rand.NewPCG(seed, 0)), at: map[Expr]float64{}, rate: map[Expr]float64{},
		symbols: []Expr{Variable("x"), Variable("y"), Parameter("a"), Parameter("b")},
	}
	for _, x := range []float64{0, 1, -1, 2, -0.5, 3} {
		tr.samples = append(tr.samples, sample{Const(x), dual.Number{Real: x}})
	}
	for _, s := range tr.symbols {
		tr.at[s], tr.rate[s] = 4*tr.random.Float64()-2, tr.random.NormFloat64()
		tr.samples = append(tr.samples, sample{s, dual.Number{Real: tr.at[s], Emag: tr.rate[s]}})
	}
	for len(tr.samples) < 36 {
		// Moderate sizes keep rounding far below the tolerance. NaN is dropped here too.
		if s, smooth := tr.combine(tr.pick(), tr.pick()); smooth && math.Abs(s.want.Real) < 20 && math.Abs(s.want.Emag) < 100 {
			tr.samples = append(tr.samples, s)
		}
	}
	return tr
}

// pick favours recent samples, which brings both depth and terms that cancel.
func (tr *trial) pick() sample {
	return tr.samples[len(tr.samples)-1-tr.random.IntN([]int{4, len(tr.samples)}[tr.random.IntN(2)])]
}

func apart(a, b float64) bool { return math.Abs(a-b) > 0.05 }

func either(first bool, a, b dual.Number) dual.Number {
	if first {
		return a
	}
	return b
}

// combine applies a random operation, and says whether it is clear of kinks and poles.
func (tr *trial) combine(x, y sample) (s sample, smooth bool) {
	a, b := x.want, y.want
	switch tr.random.IntN(12) {
	case 0, 1:
		return sample{Add(x.Expr, y.Expr), dual.Add(a, b)}, true
	case 2, 3:
		return sample{Sub(x.Expr, y.Expr), dual.Sub(a, b)}, true
	case 4, 5:
		return sample{Mul(x.Expr, y.Expr), dual.Mul(a, b)}, true
	case 6:
		return sample{Div(x.Expr, y.Expr), dual.Mul(a, dual.Inv(b))}, apart(b.Real, 0)
	case 7:
		n := []float64{-3, -1.5, -1, -0.5, 0, 0.25, 0.5, 1, 2, 2.5, 3, 6, 17}[tr.random.IntN(13)]
		want := dual.Number{Real: math.Pow(a.Real, n), Emag: n * math.Pow(a.Real, n-1) * a.Emag}
		return sample{Pow(x.Expr, Const(n)), want}, apart(a.Real, 0)
	case 8:
		if tr.random.IntN(2) == 0 {
			return sample{Pow(x.Expr, y.Expr), dual.Exp(dual.Mul(b, dual.Log(a)))}, a.Real > 0.05
		}
		yes, no, less, one := tr.pick(), tr.pick(), Less(x.Expr, y.Expr), Const(1)
		condition := []Expr{less, Not(LessEq(y.Expr, x.Expr)), And(True(), less), And(less, Less(Const(0), one)), Or(Equal(x.Expr, y.Expr), less)}
		return sample{Select(condition[tr.random.IntN(5)], yes.Expr, no.Expr), either(a.Real < b.Real, yes.want, no.want)}, apart(a.Real, b.Real)
	}
	names := slices.Sorted(maps.Keys(Functions()))
	name := names[tr.random.IntN(len(names))]
	want, smooth := dualCall(name, a, b)
	return sample{Call(name, []Expr{x.Expr, y.Expr}[:Functions()[name]]...), want}, smooth
}

func dualCall(name string, a, b dual.Number) (result dual.Number, smooth bool) {
	switch name {
	case "atan2":
		slope := (b.Real*a.Emag - a.Real*b.Emag) / (a.Real*a.Real + b.Real*b.Real)
		return dual.Number{Real: math.Atan2(a.Real, b.Real), Emag: slope}, apart(a.Real, 0)
	case "min":
		return either(a.Real < b.Real, a, b), apart(a.Real, b.Real)
	case "max":
		return either(a.Real > b.Real, a, b), apart(a.Real, b.Real)
	case "sign":
		return dual.Number{Real: math.Copysign(1, a.Real)}, apart(a.Real, 0)
	case "floor":
		return dual.Number{Real: math.Floor(a.Real)}, apart(a.Real, math.Round(a.Real))
	case "mod":
		whole, smooth := dualCall("floor", dual.Mul(a, dual.Inv(b)), b)
		return dual.Sub(a, dual.Mul(whole, b)), smooth && apart(b.Real, 0)
	case "erf":
		return dual.Number{Real: math.Erf(a.Real), Emag: 2 / math.SqrtPi * math.Exp(-a.Real*a.Real) * a.Emag}, true
	case "expm1":
		return dual.Sub(dual.Exp(a), dual.Number{Real: 1}), true
	case "exprel":
		return dual.Mul(dual.Sub(dual.Exp(a), dual.Number{Real: 1}), dual.Inv(a)), math.Abs(a.Real) > 0.3
	case ExprelDerivative:
		lower, _ := dualCall("exprel", a, b)
		for n := 1.0; n <= b.Real; n++ {
			lower = dual.Mul(dual.Sub(dual.Exp(a), dual.Scale(n, lower)), dual.Inv(a))
		}
		return lower, true
	case "log1p":
		return dualCall("log", dual.Add(a, dual.Number{Real: 1}), b)
	case "log10":
		return dual.Scale(1/math.Ln10, dual.Log(a)), apart(a.Real, 0)
	case "abs", "sqrt", "log":
		smooth = apart(a.Real, 0)
	case "asin", "acos", "atanh":
		smooth = math.Abs(a.Real) < 0.95
	default:
		smooth = true
	}
	return map[string]func(dual.Number) dual.Number{
		"abs": dual.Abs, "sqrt": dual.Sqrt, "log": dual.Log, "exp": dual.Exp, "sin": dual.Sin, "cos": dual.Cos, "tan": dual.Tan,
		"sinh": dual.Sinh, "cosh": dual.Cosh, "tanh": dual.Tanh, "asin": dual.Asin, "acos": dual.Acos, "atan": dual.Atan,
		"asinh": dual.Asinh, "atanh": dual.Atanh,
	}[name](a), smooth
}

// operate applies an operator or a function, spelled as it is printed. Conditions are 1 or 0.
func operate(name string, args []float64) float64 {
	args = append(args, 0, 0)
	x, y := args[0], args[1]
	truth := map[bool]float64{true: 1}
	switch name {
	case "+":
		return x + y
	case "-":
		return x - y
	case "*":
		return x * y
	case "/":
		return x / y
	case "^":
		return math.Pow(x, y)
	case "<":
		return truth[x < y]
	case "<=":
		return truth[x <= y]
	case "==":
		return truth[x == y]
	case "and":
		return min(x, y)
	case "or":
		return max(x, y)
	case limitName:
		return x
	case "not":
		return 1 - x
	case "if":
		return args[2-int(x)]
	case "sign":
		return truth[x > 0] - truth[x < 0]
	}
	result, _ := dualCall(name, dual.Number{Real: x}, dual.Number{Real: y})
	return result.Real
}

// evaluate reads the graph as it stands, with package math.
func evaluate(e Expr, at map[Expr]float64) float64 {
	values := maps.Clone(at)
	for _, sub := range Nodes(e) {
		var args []float64
		for _, arg := range sub.Args() {
			args = append(args, values[arg])
		}
		switch sub.Op() {
		case OpSymbol:
		case OpConst:
			values[sub], _ = sub.Number()
		case OpTrue:
			values[sub] = 1
		default:
			values[sub] = operate([...]string{
				OpAdd: "+", OpMul: "*", OpDiv: "/", OpPow: "^", OpCall: sub.Name(), OpLess: "<", OpLessEq: "<=",
				OpEqual: "==", OpAnd: "and", OpOr: "or", OpNot: "not", OpSelect: "if",
			}[sub.Op()], args)
		}
	}
	return values[e]
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

func expectValue(t *testing.T, what string, e Expr, at map[Expr]float64, want float64) {
	t.Helper()
	if got := evaluate(e, at); !near(got, want, 1e-11) {
		t.Errorf("%s is %v, want %v: %v", what, got, want, e)
	}
}

// last returns the deepest samples.
func (tr *trial) last() []sample { return tr.samples[len(tr.samples)-6:] }

// direction returns the symbols' rates.
func (tr *trial) direction() []Expr {
	var rates []Expr
	for _, s := range tr.symbols {
		rates = append(rates, Const(tr.rate[s]))
	}
	return rates
}
