package expr

import (
	"maps"
	"math"
	"slices"
	"testing"
)

func TestSimplificationKeepsValues(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) {
		for _, s := range tr.samples {
			expectValue(t, "the formula", s.Expr, tr.at, s.want.Real)
		}
	})
}

func TestSimplifications(t *testing.T) {
	x, y, a := Variable("x"), Variable("y"), Parameter("a")
	for i, same := range [][2]Expr{
		{Add(x, y), Add(y, x)},
		{Mul(x, y), Mul(y, x)},
		{Sub(x, x), Const(0)},
		{Neg(Neg(x)), x},
		{Mul(Const(0), Call("log", x)), Const(0)},
		{Add(x, Mul(a, x)), Mul(Add(a, Const(1)), x)},
		{Sub(Add(x, Mul(a, y)), x), Mul(a, y)},
		{Mul(a, x, Const(2), y), Mul(Scale(2, a), Mul(x, y))},
		{Div(x, a), Mul(Inv(a), x)},
		{Collect(Add(Mul(a, x), Mul(a, y), Mul(a, x, x)), y), Add(Mul(a, Add(x, Mul(x, x))), Mul(a, y))},
		{Pow(x, Const(-1.5)), Inv(Pow(x, Const(1.5)))},
		{Call("cos", Const(0)), Const(1)},
		{Const(math.Copysign(0, -1)), Const(0)},
		{Const(-math.NaN()), Const(math.NaN())},
	} {
		if same[0] != same[1] {
			t.Errorf("case %d: %v is not %v", i, same[0], same[1])
		}
	}
	if _, folded := Call("sin", Const(1)).Number(); folded {
		t.Error("sin(1) was folded, with a rounding that differs between processors")
	}
}

func TestSubstitutionIsSimultaneous(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) {
		// x and a trade places, so that what varied is fixed; b becomes a number.
		x, a, b := tr.symbols[0], tr.symbols[2], tr.symbols[3]
		substitution := Substitute([]Expr{x, a, b}, []Expr{a, Scale(2, x), Const(tr.at[b])})
		at := maps.Clone(tr.at)
		at[a], at[x] = tr.at[x], tr.at[a]/2
		for _, s := range tr.last() {
			result := substitution.In(s.Expr)
			expectValue(t, "the substituted formula", result, at, s.want.Real)
			if result.DependsOn(b) {
				t.Errorf("b is still in %v", result)
			}
		}
	})
}

func TestQuadraticRecoversCoefficients(t *testing.T) {
	u := Variable("u")
	eachTrial(t, func(t *testing.T, tr *trial) {
		s := tr.last()
		// (s0 + s1·u)(s2 − u)/(2 + y²) + s3·u
		divisor := Add(Const(2), Pow(tr.symbols[1], Const(2)))
		e := Add(Div(Mul(Add(s[0].Expr, Mul(s[1].Expr, u)), Sub(s[2].Expr, u)), divisor), Mul(s[3].Expr, u))
		c0, c1, c2, c3, d := s[0].want.Real, s[1].want.Real, s[2].want.Real, s[3].want.Real, evaluate(divisor, tr.at)
		got := Quadratic(e, u)
		if got == nil || slices.Contains(Symbols(got...), u) {
			t.Errorf("%v gave %v", e, got)
			return
		}
		for i, want := range []float64{c0 * c2 / d, (c1*c2-c0)/d + c3, -c1 / d} {
			expectValue(t, "a coefficient", append(got, Const(0), Const(0))[i], tr.at, want)
		}
	})
}

func TestQuadraticFindsTheDegree(t *testing.T) {
	u, y, one := Variable("u"), Variable("y"), Const(1)
	for e, coefficients := range map[Expr]int{
		Call("sin", y): 1,
		u:              2,
		Sub(Mul(Add(u, one), Add(u, y)), Mul(u, u)): 2,
		Mul(u, u):                          3,
		Select(Less(y, one), y, Mul(u, u)): 3,
		Pow(u, Const(3)):                   0,
		Inv(u):                             0,
		Call("abs", u):                     0,
		Pow(y, u):                          0,
		Select(Less(u, one), u, y):         0,
	} {
		if got := Quadratic(e, u); len(got) != coefficients {
			t.Errorf("%v gave %v, want %d coefficients", e, got, coefficients)
		}
	}
	kinked := Quadratic(Select(Less(y, one), y, Mul(u, u)), u)
	for value, want := range map[float64][]float64{0.5: {0.5, 0, 0}, 2: {0, 0, 1}} {
		for i, c := range kinked {
			expectValue(t, "a coefficient", c, map[Expr]float64{y: value}, want[i])
		}
	}
}

func TestSeparatingKeepsTheValue(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) {
		for _, s := range tr.last() {
			expectValue(t, "the separated sum", Separate(s.Expr, tr.symbols[:1]), tr.at, s.want.Real)
		}
	})
}
