package measure

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/rough"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
	"github.com/herglotz/herglotz/stats"
)

const (
	// strayPaths is the number of paths of which one may reach a place without a word:
	// discrete paths stray where the process does not go.
	strayPaths = 500
	// coarseStep is the product of a step and the system's rate from which many stray.
	coarseStep = 0.05
)

// watch notices when paths reach any of some rough places.
type watch struct {
	e      *model.Experiment
	places []rough.Place
	// reaches gives the condition that a step reached a place.
	reaches func(place rough.Place, atEnd expr.Substitution) expr.Expr
	// rank is what a path carries: 0, or of the places it has reached the first one's distance from the list's end.
	rank  expr.Expr
	probe ensemble.Probe
	// ranks has a column for each shape, with the paths whose gravest place has that shape.
	ranks sums.Moments
}

// addRoughness watches the places that would spoil a conversion between the calculi, or the exponents.
func addRoughness(s *Set) {
	s.roughNoise = newWatch(s, "rough noise", rough.InNoise(s.e), rough.Place.Reached)
	if s.roughNoise != nil {
		s.warn(conversionWarnings)
	}
	if !s.e.MeasureLyapunov {
		return
	}
	if jumps := newWatch(s, "jumps", rough.InTangents(s.e), rough.Place.Reached); jumps != nil {
		s.warn(jumps.exponentWarnings)
	}
}

func newWatch(s *Set, name string, places []rough.Place, reaches func(rough.Place, expr.Substitution) expr.Expr) *watch {
	if len(places) == 0 {
		return nil
	}
	w := &watch{e: s.e, places: places, reaches: reaches, rank: expr.Variable("rank of " + name)}
	w.ranks = s.Cell.Moments(name, 1, rough.Jump.String(), rough.Root.String(), rough.Kink.String())
	w.ranks.Optional()
	w.probe = s.Probe(func(p *program.Writer) []*lanes.Value { return p.Now().Values(w.rank) })
	s.Transforms, s.Concluders = append(s.Transforms, w.carry), append(s.Concluders, w.conclude)
	return w
}

func (w *watch) carry(step transform.Step) transform.Step {
	atEnd := expr.Substitute(step.Scheme.Inputs, step.Scheme.Outputs)
	atEnd[model.Time()] = expr.Add(model.Time(), model.StepSize())
	rank := w.rank
	for i, place := range w.places {
		own := expr.Const(float64(len(w.places) - i))
		rank = expr.Select(expr.And(w.reaches(place, atEnd), expr.Less(rank, own)), own, rank)
	}
	return step.CarryDispensable(w.rank).Meanwhile(transform.Assignment{Symbol: w.rank, Value: rank})
}

func (w *watch) placeOf(rank float64) rough.Place { return w.places[len(w.places)-int(rank)] }

func (w *watch) conclude(b *ensemble.Block) {
	for _, c := range b.Cells {
		ranks := &c.Read(w.probe)[0]
		var paths [rough.Kink + 1]uint64
		for path := range ensemble.LanesIn(b.Present) {
			if w.isRank(ranks[path]) {
				paths[w.placeOf(ranks[path]).Shape] |= 1 << path
			}
		}
		for shape, reached := range paths {
			w.ranks.Row(c.Store, 0)[shape] = ensemble.Summary(ranks, reached)
		}
	}
}

// isRank allows for a checkpoint from a version that saw more places.
func (w *watch) isRank(x float64) bool { return x >= 1 && x <= float64(len(w.places)) }

// reached returns the gravest place that a scheme's paths reached at its smallest step.
// A nil watch has none.
func (w *watch) reached(s series) (place rough.Place, found bool) {
	if w == nil {
		return place, false
	}
	finest, count := s.cells[len(s.cells)-1], int64(0)
	for shape, ranks := range w.ranks.Row(finest.store, 0) {
		count += ranks.N
		if count*strayPaths <= finest.paths || ranks.N == 0 || !w.isRank(ranks.Max) {
			continue
		}
		// The first level of an estimate may be so coarse that it comes near a root which finer ones avoid.
		strayed := rough.Shape(shape) == rough.Root && 3*count < finest.paths &&
			finest.Step.Size*pilot.Of(w.e).FastestChange() > coarseStep && pilot.CoversSweep(w.e) && !rough.Expected(w.e)
		if !strayed {
			return w.placeOf(ranks.Max), true
		}
	}
	return place, false
}

// reachedAtAll reports whether any path of a series reached any place, at any step.
func (w *watch) reachedAtAll(s series) bool {
	return w != nil && slices.ContainsFunc(s.cells, func(c cell) bool {
		return slices.ContainsFunc(w.ranks.Row(c.store, 0), func(ranks stats.Moments) bool { return ranks.N > 0 })
	})
}

// conversionFails reports whether a series' scheme cannot be trusted where its paths went.
func (s *Set) conversionFails(of series) bool {
	place, found := s.roughNoise.reached(of)
	return found && schemes.RoughWarning(s.e, of.scheme, place) != ""
}

// conversionWarnings has one for each scheme that is wrong, from the first sweep point that shows it.
func conversionWarnings(r *Results) (warnings []string) {
	var warned []string
	warn := func(scheme, prefix string, place rough.Place) {
		if warning := schemes.RoughWarning(r.e, scheme, place); warning != "" && !slices.Contains(warned, prefix+scheme) {
			warned, warnings = append(warned, prefix+scheme), append(warnings, prefix+warning)
		}
	}
	for s := range r.series(nil) {
		place, found := r.roughNoise.reached(s)
		if !found {
			continue
		}
		warn(s.scheme, "", place)
		if reference := r.e.Reference; reference != nil && reference.Exact == nil {
			warn(reference.Scheme, "errors and orders cannot be trusted, because of reference.scheme: ", place)
		}
	}
	return warnings
}

func (w *watch) exponentWarnings(r *Results) []string {
	for s := range r.series(nil) {
		if place, found := w.reached(s); found {
			return []string{fmt.Sprintf("paths of %s crossed %s. The derivative of a step misses a jump, so the Lyapunov exponents are wrong with every scheme. "+
				"Smooth the jump over a width that the step resolves, as with tanh(x/width)", s.scheme, place)}
		}
	}
	return nil
}
