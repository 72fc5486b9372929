package measure

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/rough"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
	"github.com/herglotz/herglotz/stats"
)

// sensitivities measures each quantity's derivative by some parameters, along each path that still runs.
type sensitivities struct {
	*Set
	parameters  []expr.Expr
	derivatives ensemble.Probe
	// sums has a column for each quantity and, within it, each parameter.
	sums sums.Moments
	// jumps watches those of the coefficients.
	jumps *watch
	// missed holds, for each situation, a function that gives what each parameter's derivative misses.
	missed sync.Map
}

// situation is what decides which jumps a series' derivatives miss.
type situation struct {
	scheme string
	// straddled says that the jumps in the coefficients count, and converted the rough places that the scheme differentiates.
	straddled, converted bool
}

func sensitivitiesTable() Table {
	return Table{Name: table.Sensitivities, Columns: columns(
		table.Floats("time"), table.Texts("quantity", "parameter"), table.Ints("n"), table.Floats("mean", "std_error"))}
}

// addSensitivities must add the first transform, so that it differentiates no other measure's rows.
func addSensitivities(s *Set) {
	if s.e.Sensitivities == nil {
		return
	}
	m := &sensitivities{Set: s}
	for _, wanted := range s.e.Sensitivities {
		m.parameters = append(m.parameters, wanted.Parameter)
	}
	var labels []string
	for _, quantity := range s.shape.Quantities {
		for _, parameter := range m.parameters {
			labels = append(labels, quantity+" by "+parameter.Name())
		}
	}
	m.derivatives, m.sums = s.Probe(m.writeDerivatives), s.Cell.Moments("sensitivities", s.e.Clock.Observations(), labels...)
	s.Transforms = append(s.Transforms, func(step transform.Step) transform.Step { return step.WithTangents(m.parameters) })
	m.jumps = newWatch(s, "jumps under sensitivities", rough.InTangents(s.e), rough.Place.Straddled)
	s.Observers = append(s.Observers, m.observe)
	s.tabulate(table.Sensitivities, func(*Results) func(series) { return m.write })
	s.warn(m.warnings)
}

func (m *sensitivities) writeDerivatives(w *program.Writer) []*lanes.Value {
	var formulas []expr.Expr
	for _, quantity := range m.e.Quantities() {
		formulas = append(formulas, quantity.Formula)
	}
	carried := slices.DeleteFunc(expr.Symbols(formulas...), func(symbol expr.Expr) bool {
		_, isCarried := w.State.Of(symbol)
		return !isCarried
	})
	derivatives := make([]expr.Expr, len(formulas)*len(m.parameters))
	for p, parameter := range m.parameters {
		rates := []expr.Expr{expr.Const(1)}
		for _, symbol := range carried {
			rates = append(rates, transform.Tangent(symbol, parameter))
		}
		for q, derivative := range expr.Pushforward(formulas, append([]expr.Expr{parameter}, carried...), rates) {
			// A quantity that is no number has no derivative, though that of log(x) is finite for negative x.
			derivatives[q*len(m.parameters)+p] = expr.Select(expr.Equal(formulas[q], formulas[q]), derivative, formulas[q])
		}
	}
	w.OnlyLive()
	return w.Now().Values(derivatives...)
}

func (m *sensitivities) observe(b *ensemble.Block, observation int) {
	for _, c := range b.Cells {
		if c.Live != 0 {
			ensemble.Summarise(m.sums.Row(c.Store, observation), c.Read(m.derivatives), c.Live)
		}
	}
}

// missedIn returns what each parameter's derivatives miss in a situation.
func (m *sensitivities) missedIn(now situation) []rough.Missed {
	find, _ := m.missed.LoadOrStore(now, sync.OnceValue(func() (missed []rough.Missed) {
		var reached []rough.Place
		if now.straddled {
			reached = rough.InTangents(m.e)
		}
		if now.converted {
			reached = slices.Concat(reached, slices.DeleteFunc(slices.Clone(rough.InNoise(m.e)), func(p rough.Place) bool { return p.Shape == rough.Root }))
		}
		scheme, err := schemes.Build(m.e, now.scheme)
		if err != nil {
			panic(err) // it has been run
		}
		for _, parameter := range m.parameters {
			missed = append(missed, rough.MissedBy(m.e, now.scheme, transform.Of(m.e, scheme), parameter, reached))
		}
		return missed
	}))
	return find.(func() []rough.Missed)()
}

// causes returns, for each column of a series' cell, what its derivative misses.
func (m *sensitivities) causes(of series, c cell) []rough.Cause {
	straddled, converted := m.jumps.reachedAtAll(of), m.conversionFails(of)
	seen := m.missedIn(situation{of.scheme, straddled, converted})
	_, stopped, _, _ := m.outcomes.of(c)
	atEnd := m.sums.Row(c.store, m.e.Clock.Observations()-1)
	causes := make([]rough.Cause, len(atEnd))
	for column, sample := range atEnd {
		q, p := column/len(m.parameters), column%len(m.parameters)
		missed := seen[p]
		// However rare the paths beyond a jump are, they are all there is to a derivative that is else 0.
		if m.jumps != nil && isZero(sample) {
			missed = m.missedIn(situation{of.scheme, true, converted})[p]
		}
		switch {
		case m.e.Sensitivities[p].Frozen:
			causes[column] = rough.FixedByTheRun()
		case missed.Quantities[q].Exists():
			causes[column] = missed.Quantities[q]
		case missed.Stop && stopped > 0:
			causes[column] = rough.StoppingPaths()
		}
	}
	return causes
}

func isZero(sample stats.Moments) bool { return sample.N > 0 && sample.Min == 0 && sample.Max == 0 }

func (m *sensitivities) write(of series) {
	for _, c := range of.cells {
		causes := m.causes(of, c)
		for observation := range m.e.Clock.Observations() {
			for column, sample := range m.sums.Row(c.store, observation) {
				q, p := column/len(m.parameters), column%len(m.parameters)
				mean, stdError := defined(sample).Mean, sample.StdError()
				// Where a jump is missed, that is the only reason for a derivative of 0 on every path.
				if isZero(sample) && causes[column].Exists() {
					mean, stdError = math.NaN(), math.NaN()
				}
				c.row().Floats(m.e.Clock.ObservationTime(observation)).Strings(m.shape.Quantities[q], m.parameters[p].Name()).Ints(sample.N).Floats(mean, stdError)
			}
		}
	}
}

func (m *sensitivities) warnings(r *Results) (warnings []string) {
	type doubt struct {
		cause                  rough.Cause
		quantities, parameters nameList
	}
	// Each parameter has a doubt for each cause. That of no cause is about values that are not finite.
	doubts := make([][]*doubt, len(m.parameters))
	note := func(cause rough.Cause, q, p int) {
		i := slices.IndexFunc(doubts[p], func(d *doubt) bool { return d.cause == cause })
		if i < 0 {
			i, doubts[p] = len(doubts[p]), append(doubts[p], &doubt{cause: cause, parameters: nameList{m.parameters[p].Name()}})
		}
		doubts[p][i].quantities.add(m.shape.Quantities[q])
	}
	for of := range r.series(nil) {
		for _, c := range of.cells {
			for column, cause := range m.causes(of, c) {
				q, p := column/len(m.parameters), column%len(m.parameters)
				if cause.Exists() {
					note(cause, q, p)
				}
				if !m.isFinite(c, column) {
					note(rough.Cause{}, q, p)
				}
			}
		}
	}
	var joined []*doubt
	for _, d := range slices.Concat(doubts...) {
		if i := slices.IndexFunc(joined, func(j *doubt) bool { return j.cause == d.cause && slices.Equal(j.quantities, d.quantities) }); i >= 0 {
			joined[i].parameters.add(d.parameters[0])
		} else {
			joined = append(joined, d)
		}
	}
	for _, d := range joined {
		problem := "is not a finite number on some paths, so it is null at those times"
		if d.cause.Exists() {
			problem = fmt.Sprintf("misses %s, so it is not the derivative of the mean; where it would be 0, it is null. %s", d.cause.What, d.cause.Advice)
		}
		warnings = append(warnings, fmt.Sprintf("the sensitivity of %s to %s %s", d.quantities, d.parameters, problem))
	}
	return warnings
}

func (m *sensitivities) isFinite(c cell, column int) bool {
	for observation := range m.e.Clock.Observations() {
		if !finite(m.sums.Row(c.store, observation)[column].Mean) {
			return false
		}
	}
	return true
}
