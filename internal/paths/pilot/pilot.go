// Package pilot learns about a system by looking where its paths go.
//
// A few rough paths are integrated at the manifest's parameter values. They depend
// on the system, its start and its interval alone: not on the seed, the steps, the
// number of paths or the machine. No constant here has units, so what is learnt
// holds in any units and beside any unrelated variable.
//
// All of it is a guess. It may choose a warning, an expected order or a default,
// and never changes a step.
package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	fewestPaths = 4
	mostPoints  = 8
)

// State is a place that a path visited.
type State struct {
	Time       float64
	Variables  []float64
	Parameters []float64
}

// values lists a state in the order of arguments.
func (s State) values() []float64 { return slices.Concat(s.Variables, []float64{s.Time}, s.Parameters) }

func arguments(e *model.Experiment) []expr.Expr {
	return slices.Concat(e.System.Variables, []expr.Expr{model.Time()}, e.ParameterSymbols())
}

// Paths are an experiment's pilot paths. They never change.
type Paths struct {
	e     *model.Experiment
	paths []path
}

type path struct {
	// states begin with the start. A path that fails, or runs out of its share of
	// the work, has them from the time that it covered.
	states []State
	// scales holds each variable's largest magnitude, or its size if it never moved.
	scales []float64
}

type pathsKey struct{}

// Of returns an experiment's pilot paths, which are integrated on the first call.
// The system and the parameters must be valid, and the initial values and the
// interval must have been read, though they may hold mistakes.
func Of(e *model.Experiment) *Paths {
	return model.Remember(e, pathsKey{}, func() *Paths {
		points := samplePoints(e.Points())
		count := len(points)
		if e.System.Processes() > 0 || slices.ContainsFunc(e.Initial, func(i model.Initial) bool { return i.Distribution != model.Fixed }) {
			count = max(count, fewestPaths)
		}
		p, w := &Paths{e: e}, walkerOf(e)
		for number := range count {
			p.paths = append(p.paths, w.travel(number, e.Point(points[number%len(points)]), work/count).summarise())
		}
		return p
	})
}

// samplePoints returns both ends of a sweep and points between. Their spacing is
// irregular, so that it cannot keep in step with the values of one parameter.
func samplePoints(points int) []int {
	var sample []int
	for i := range min(points, mostPoints) {
		switch _, fraction := math.Modf(float64(float64(i) * math.Phi)); {
		case points <= mostPoints:
			sample = append(sample, i)
		case i == 1:
			sample = append(sample, points-1)
		default:
			sample = append(sample, int(fraction*float64(points)))
		}
	}
	return sample
}

// CoversSweep reports whether every sweep point has a pilot path.
func CoversSweep(e *model.Experiment) bool { return e.Points() <= mostPoints }

// States returns the states visited, path by path. The caller must not change them.
func (p *Paths) States() [][]State {
	states := make([][]State, len(p.paths))
	for i, path := range p.paths {
		states[i] = path.states
	}
	return states
}

// Scales returns each variable's own scale: its largest magnitude on the paths, or
// where they left it at 0, the size that its equation suggests. That too may be 0.
func (p *Paths) Scales() []float64 {
	scales := make([]float64, len(p.e.System.Variables))
	for _, path := range p.paths {
		for i, scale := range path.scales {
			scales[i] = max(scales[i], scale)
		}
	}
	return scales
}

// span returns the length of the interval, or 1 if that holds a mistake.
func span(e *model.Experiment) float64 {
	if length := e.Clock.End - e.Clock.Start; length > 0 && finite(length) {
		return length
	}
	return 1
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !finite(x) })
}
