package expr

import (
	"maps"
	"math"
	"testing"
)

func TestDerivativesMatchDualNumbers(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) {
		var outputs, weights []Expr
		weighted := 0.0
		for _, s := range tr.last() {
			weight := tr.pick()
			outputs, weights = append(outputs, s.Expr), append(weights, weight.Expr)
			weighted += weight.want.Real * s.want.Emag
			expectValue(t, "the row", Dot(JacobianRow(s.Expr, tr.symbols), tr.direction()), tr.at, s.want.Emag)
			expectValue(t, "the gradient", Dot(Gradient(s.Expr, tr.symbols), tr.direction()), tr.at, s.want.Emag)
		}
		expectValue(t, "the pullback", Dot(Pullback(outputs, weights, tr.symbols), tr.direction()), tr.at, weighted)
		for i, slope := range Pushforward(outputs, tr.symbols, tr.direction()) {
			expectValue(t, "the pushforward", slope, tr.at, tr.last()[i].want.Emag)
		}
	})
}

func TestSecondDerivativesMatchDifferences(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) {
		x := tr.symbols[0]
		slope := Pushforward([]Expr{tr.last()[5].Expr}, tr.symbols, tr.direction())[0]
		difference := func(h float64) float64 {
			above, below := maps.Clone(tr.at), maps.Clone(tr.at)
			above[x], below[x] = tr.at[x]+h, tr.at[x]-h
			return (evaluate(slope, above) - evaluate(slope, below)) / (2 * h)
		}
		want := (4*difference(1e-5) - difference(2e-5)) / 3
		for _, second := range []Expr{Derivative(slope, x), Pushforward([]Expr{slope}, []Expr{x}, []Expr{Const(1)})[0]} {
			if got := evaluate(second, tr.at); !near(got, want, 1e-7) {
				t.Errorf("the derivative of %v is %v, want %v", slope, got, want)
			}
		}
	})
}

// A root of max(x, 0) is flat for negative x, though the root's own slope at 0 is infinite.
func TestDerivativesAreZeroWhereAFormulaIsClamped(t *testing.T) {
	x, zero, one := Variable("x"), Const(0), Const(1)
	forward := func(f, x Expr) Expr { return Pushforward([]Expr{f}, []Expr{x}, []Expr{one})[0] }
	for _, clamped := range []Expr{Call("max", x, zero), Call("max", zero, x), Neg(Call("min", Neg(x), zero))} {
		for _, n := range []float64{0.5, 0.75, 1.5, 2.5} {
			f := Scale(3, Pow(clamped, Const(n)))
			for _, first := range []func(f, x Expr) Expr{Derivative, forward} {
				for _, second := range []func(f, x Expr) Expr{Derivative, forward} {
					slope, curvature := first(f, x), second(first(f, x), x)
					expectValue(t, "the slope at -1", slope, map[Expr]float64{x: -1}, 0)
					expectValue(t, "the curvature at -1", curvature, map[Expr]float64{x: -1}, 0)
					expectValue(t, "the slope at 2", slope, map[Expr]float64{x: 2}, 3*n*math.Pow(2, n-1))
					expectValue(t, "the curvature at 2", curvature, map[Expr]float64{x: 2}, 3*n*(n-1)*math.Pow(2, n-2))
				}
			}
		}
	}
}

func TestDerivativesGrowNoFasterThanTheGraph(t *testing.T) {
	const depth = 200
	x := Variable("x")
	f := x
	for range depth {
		f = Add(Mul(Call("sin", f), f), Call("max", f, Const(1)))
	}
	for _, slope := range []Expr{Derivative(f, x), Pushforward([]Expr{f}, []Expr{x}, []Expr{Const(1)})[0]} {
		if size := len(Nodes(slope)); size > 4*len(Nodes(f)) {
			t.Errorf("%d nodes have a derivative of %d", len(Nodes(f)), size)
		}
		if length := len(slope.String()); length > 400*depth {
			t.Errorf("the derivative takes %d characters", length)
		}
	}
}
