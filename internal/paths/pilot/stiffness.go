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
// of its fastest mode, that at which a variable's terms add up to its scale, or that at
// which time or noise changes a coefficient. It is at least one per interval.
func (p *Paths) FastestChange() float64 { return model.Remember(p.e, changeKey{}, p.fastestChange) }

type changeKey struct{}

func (p *Paths) fastestChange() float64 {
	fastest, _ := p.FastestMode()
	for _, path := range p.paths {
		scales, parameters := slices.Clone(path.scales), path.states[0].Parameters
		for _, other := range p.paths {
			if slices.Equal(other.states[0].Parameters, parameters) {
				raise(scales, other.scales)
			}
		}
		drift, diffusion := sizerOf(p.e).ratesAt(scales, parameters)
		for i, scale := range scales {
			for _, rate := range []float64{drift[i] / scale, (diffusion[i] / scale) * (diffusion[i] / scale)} {
				if rate > fastest && finite(rate) {
					fastest = rate
				}
			}
		}
	}
	return max(fastest, p.fastestCoefficient(), 1/span(p.e))
}

func (p *Paths) fastestCoefficient() (fastest float64) {
	system, one := &p.e.System, expr.Const(1)
	noise := slices.Repeat([]expr.Expr{expr.Const(0)}, len(system.Variables))
	for _, g := range system.Diffusion {
		g.AddTo(noise, one)
	}
	coefficients := slices.Concat(system.Drift, noise)
	byTime := expr.Pushforward(coefficients, []expr.Expr{model.Time()}, []expr.Expr{one})
	f := newFunction(slices.Concat(coefficients, byTime, expr.Pushforward(coefficients, system.Variables, noise)), arguments(p.e))
	n := len(coefficients)
	for _, path := range p.paths {
		peaks := make([]float64, 3*n)
		for _, state := range path.states {
			if values := f.eval(state.values()...); allFinite(values) {
				raise(peaks, values)
			}
		}
		for i, peak := range peaks[:n] {
			if byNoise := peaks[2*n+i] / peak; peak > 0 {
				fastest = max(fastest, peaks[n+i]/peak, byNoise*byNoise)
			}
		}
	}
	return fastest
}
