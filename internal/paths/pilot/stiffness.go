package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// FastestRate returns the largest modulus of an eigenvalue of the drift's Jacobian
// on the paths. An explicit scheme is unstable once its step times this passes 2.
// Each path's single fastest state is left out, as a close encounter that passes.
func (p *Paths) FastestRate() float64 {
	system := &p.e.System
	direction := make([]expr.Expr, len(system.Variables))
	for i, x := range system.Variables {
		direction[i] = model.Next(x)
	}
	product := expr.Pushforward(system.Drift, system.Variables, direction)
	function := lower.NewFunction(product, slices.Concat(direction, arguments(p.e)))
	affordable := max(2, comparisonWork/(len(p.paths)*2*powers*len(expr.Nodes(product...))))
	fastest := 0.0
	for _, path := range p.paths {
		var rates []float64
		stride := (len(path.states) + affordable - 1) / affordable
		for i := len(path.states) - 1; i >= 0; i -= stride {
			rates = append(rates, spectralRadius(function, path.states[i], path.scales))
		}
		slices.Sort(rates)
		fastest = max(fastest, rates[max(0, len(rates)-2)])
	}
	return fastest
}

// powers is how many products let the fastest mode emerge, and how many then measure it.
const powers = 16

// spectralRadius finds the mean growth in the power method, which also suits a
// complex pair. It is 0 where the Jacobian has no value.
func spectralRadius(product *lower.Function, state State, scales []float64) float64 {
	n := len(scales)
	point := append(make([]float64, n), state.values()...)
	for i, scale := range scales {
		point[i] = scale * dice(2).at(i).normal()
	}
	var growths []float64
	for range 2 * powers {
		image, growth := product.Eval(point...), 0.0
		for i, scale := range scales {
			if scale > 0 {
				growth = max(growth, math.Abs(image[i])/scale)
			}
		}
		if growth == 0 || !finite(growth) {
			return 0
		}
		for i := range n {
			point[i] = image[i] / growth
		}
		growths = append(growths, growth)
	}
	// The geometric mean, by square roots alone.
	for growths = growths[powers:]; len(growths) > 1; growths = growths[:len(growths)/2] {
		for i := range len(growths) / 2 {
			growths[i] = math.Sqrt(growths[2*i]) * math.Sqrt(growths[2*i+1])
		}
	}
	return growths[0]
}
