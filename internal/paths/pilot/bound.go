package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
)

const (
	// LargestDefault is the bound on a variable of unknown size. It keeps squares finite, which the statistics need.
	LargestDefault = 1e150
	// Growth beyond steepGrowth times a variable's size needs an interval of at least
	// so many of its shortest times, and only then are the paths consulted.
	steepGrowth, steepTimes = 1e20, 40
)

type leastBoundsKey struct{}

// LeastBounds returns each variable's least bound over the sweep. The caller must not change them.
func LeastBounds(e *model.Experiment) []float64 {
	return model.Remember(e, leastBoundsKey{}, func() []float64 {
		least := Bounds(e, 0)
		for point := 1; point < e.Points() && e.HasRelativeBound(); point++ {
			for i, bound := range Bounds(e, point) {
				least[i] = min(least[i], bound)
			}
		}
		return least
	})
}

// Bounds returns the finite magnitude beyond which each variable has diverged, at a sweep
// point. By default that is a multiple of the variable's own size. It errs upwards:
// a path that is called diverged by mistake is lost, and a late call costs nothing.
func Bounds(e *model.Experiment, point int) []float64 {
	if !e.HasRelativeBound() {
		return slices.Repeat([]float64{e.Bound}, len(e.System.Variables))
	}
	s, parameters := sizerOf(e), e.Point(point)
	bounds, starts := s.overall(parameters), s.atStart(parameters)
	// Sizes know nothing of events, which may put a variable anywhere, and through it the others.
	reset := slices.ContainsFunc(e.Events, func(v model.Event) bool { return len(v.Set) > 0 })
	if !reset && s.shortestTime(parameters)*steepTimes < span(e) {
		for i, growth := range growths(e) {
			if growth > steepGrowth {
				bounds[i] *= growth
			}
		}
	}
	for i, size := range bounds {
		bounds[i] = min(max(LargestDefault, steepGrowth*starts[i]), math.MaxFloat64)
		if size > 0 && !reset {
			bounds[i] = min(bounds[i], e.Bound*size)
		}
	}
	return bounds
}

type growthsKey struct{}

// growths returns the most that each variable outgrew its size on one path for each sampled point.
// Most runs ask, so these get a small share of the usual work.
func growths(e *model.Experiment) []float64 {
	return model.Remember(e, growthsKey{}, func() []float64 {
		most, points := make([]float64, len(e.System.Variables)), samplePoints(e.Points())
		for number, point := range points {
			path := walkerOf(e).travel(number, e.Point(point), work/8/len(points)).summarise()
			for i, size := range sizerOf(e).overall(path.states[0].Parameters) {
				if growth := path.scales[i] / size; size > 0 && growth > most[i] {
					most[i] = growth
				}
			}
		}
		return most
	})
}
