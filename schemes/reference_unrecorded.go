package schemes

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// UnrecordedReference returns the default reference of a run whose record does not
// name it. The first release wrote such records, and this repeats its choice, flaws
// included: checkpoints hash the name.
func UnrecordedReference(e *model.Experiment) string {
	system := &e.System
	general := system.Processes() > 1 && !commutedAtFixedPoints(system)
	switch {
	case general && system.IsContact():
		return "contact-midpoint"
	case general:
		return "heun"
	case !system.IsContact():
		return "foster"
	case len(model.Coefficients(system.Diffusion...)) == 0:
		return "contact-gauss"
	}
	return "contact-foster"
}

func commutedAtFixedPoints(system *model.System) bool {
	x := system.Variables
	f := noiseField(system, generic("a", system.Processes()))
	g := noiseField(system, generic("b", system.Processes()))
	weighted := generic("c", len(x))
	for i := range weighted {
		weighted[i] = expr.Mul(weighted[i], f[i])
	}
	alongF, alongG, size := expr.Pushforward(g, x, f), expr.Pushforward(f, x, g), expr.Pushforward(g, x, weighted)
	return agreeAtFixedPoints(alongF, zeros(len(x)), size) || agreeAtFixedPoints(alongF, alongG, size)
}

func agreeAtFixedPoints(a, b, size []expr.Expr) (agree bool) {
	if slices.Equal(a, b) {
		return true
	}
	formulas := slices.Concat(a, b, size)
	symbols := expr.Symbols(formulas...)
	function := lower.NewFunction(formulas, symbols)
	random := rand.New(rand.NewPCG(1, 2))
	point := make([]float64, len(symbols))
	for sample := range 256 {
		for i, symbol := range symbols {
			octaves := 1 + sample%5
			if symbol.Varies() {
				octaves = 3 + sample/4%13
			}
			point[i] = math.Ldexp(1+random.Float64(), random.IntN(octaves)-3)
			if symbol.Varies() && sample%2 == 1 && random.IntN(2) == 0 {
				point[i] = -point[i]
			}
		}
		values := function.Eval(point...)
		if slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e100) }) {
			continue
		}
		agree = true
		for i := range a {
			x, y, scale := values[i], values[len(a)+i], values[2*len(a)+i]
			if math.Abs(x-y) > 1e-8*(math.Abs(x)+math.Abs(y)+math.Abs(scale)+1e-100) {
				return false
			}
		}
	}
	return agree
}
