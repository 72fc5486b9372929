package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
)

const (
	// largestDefault keeps the squares of values finite, which the statistics need.
	largestDefault = 1e150
	// Growth beyond steepGrowth times a variable's size needs an interval of at least
	// so many of its shortest times, and only then are the paths consulted.
	steepGrowth, steepTimes = 1e20, 40
)

// Bounds returns the magnitude beyond which each variable has diverged, at a sweep
// point. By default that is a multiple of the variable's own size. It errs upwards:
// a path that is called diverged by mistake is lost, and a late call costs nothing.
func Bounds(e *model.Experiment, point int) []float64 {
	if !e.HasRelativeBound() {
		return slices.Repeat([]float64{e.Bound}, len(e.System.Variables))
	}
	s, parameters := sizerOf(e), e.Point(point)
	sizes, starts := s.after(span(e), parameters), s.atStart(parameters)
	var visited []float64
	if s.shortestTime(parameters)*steepTimes < span(e) {
		visited = Of(e).Scales()
	}
	bounds := make([]float64, len(sizes))
	for i, gain := range s.gains(span(e), sizes, parameters) {
		size := sizes[i]
		if gain > size {
			size = gain
		}
		if visited != nil && visited[i] > steepGrowth*size {
			size = visited[i]
		}
		bounds[i] = min(max(largestDefault, steepGrowth*starts[i]), math.MaxFloat64)
		if size > 0 {
			bounds[i] = min(bounds[i], e.Bound*size)
		}
	}
	return bounds
}
