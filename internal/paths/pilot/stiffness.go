package pilot

import (
	"cmp"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// FastestMode returns the largest modulus of an eigenvalue of the drift's Jacobian
// on the paths, and whether that mode decays rather than swings or grows.
// Each path's single fastest state is left out, as a close encounter that passes.
func (p *Paths) FastestMode() (rate float64, decays bool) {
	system := &p.e.System
	direction := make([]expr.Expr, len(system.Variables))
	for i, x := range system.Variables {
		direction[i] = model.Next(x)
	}
	product := expr.Pushforward(system.Drift, system.Variables, direction)
	f := newFunction(product, slices.Concat(direction, arguments(p.e)))
	affordable := max(2, comparisonWork/(len(p.paths)*2*powers*f.cost))
	var fastest mode
	for _, path := range p.paths {
		var modes []mode
		stride := (len(path.states) + affordable - 1) / affordable
		for i := len(path.states) - 1; i >= 0; i -= stride {
			modes = append(modes, dominantMode(f, path.states[i], path.scales))
		}
		slices.SortStableFunc(modes, func(a, b mode) int { return cmp.Compare(a.rate, b.rate) })
		if m := modes[max(0, len(modes)-2)]; m.rate > fastest.rate {
			fastest = m
		}
	}
	return fastest.rate, fastest.decays
}

type mode struct {
	rate   float64
	decays bool
}

// powers is how many products let the fastest mode emerge, and how many then measure it.
const powers = 16

// dominantMode finds the mean growth in the power method, which also suits a
// complex pair. It is 0 where the Jacobian has no value.
func dominantMode(product *function, state State, scales []float64) mode {
	n := len(scales)
	point := append(make([]float64, n), state.values()...)
	for i, scale := range scales {
		point[i] = scale * dice(2).at(i).normal()
	}
	var growths []float64
	decays := true
	for range 2 * powers {
		image, growth := product.eval(point...), 0.0
		for i, scale := range scales {
			if scale > 0 {
				growth = max(growth, math.Abs(image[i])/scale)
			}
		}
		if growth == 0 || !finite(growth) {
			return mode{}
		}
		// A mode that decays is turned round by every product.
		turned, kept := 0.0, 0.0
		for i, scale := range scales {
			next := image[i] / growth
			if scale > 0 {
				turned, kept = turned+math.Abs(next-point[i])/scale, kept+math.Abs(next+point[i])/scale
			}
			point[i] = next
		}
		if len(growths) >= powers && turned < 2*kept {
			decays = false
		}
		growths = append(growths, growth)
	}
	// The geometric mean, by square roots alone.
	for growths = growths[powers:]; len(growths) > 1; growths = growths[:len(growths)/2] {
		for i := range len(growths) / 2 {
			growths[i] = math.Sqrt(growths[2*i]) * math.Sqrt(growths[2*i+1])
		}
	}
	return mode{growths[0], decays}
}

// FastestChange returns the greatest rate at which the system changes on the paths: that
// of its fastest mode, or at which a variable's terms add up to its scale. It is at
// least one per interval.
func (p *Paths) FastestChange() float64 { return model.Remember(p.e, changeKey{}, p.fastestChange) }

type changeKey struct{}

func (p *Paths) fastestChange() float64 {
	fastest, _ := p.FastestMode()
	for _, path := range p.paths {
		drift, diffusion := sizerOf(p.e).ratesAt(path.scales, path.states[0].Parameters)
		for i, scale := range path.scales {
			for _, rate := range []float64{drift[i] / scale, (diffusion[i] / scale) * (diffusion[i] / scale)} {
				if rate > fastest && finite(rate) {
					fastest = rate
				}
			}
		}
	}
	return max(fastest, 1/span(p.e))
}
