// Package answer finds the numbers that a run was made for: means, quantiles and
// sensitivities at the end, and time averages. The terminal and the report lead with them.
package answer

import (
	"math"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// Table is a short table of text, from the stored table named Source.
type Table struct {
	Title, Source string
	Header        []string
	Rows          [][]string
	// Labels is the number of columns at the left that say what a row is about.
	Labels int
	Notes  []string
}

// Request says what to show of a run.
type Request struct {
	Run        *results.Run
	Experiment *model.Experiment
	// Quantities replace the usual choice, if there are any.
	Quantities []string
	// Rows bounds each table.
	Rows int
}

// question says how to read a stored table.
type question struct {
	title, source, note string
	// part names the column that divides a quantity's rows at one time, if there is one.
	part string
	// everyQuantity says that variables are shown beside the observables.
	everyQuantity bool
	// entries returns what a row says: a heading and a text for each column that it fills.
	entries func(row) []entry
}

type entry struct{ heading, text string }

const standardError = "± is one standard error."

func questions(e *model.Experiment) []question {
	atEnd := " at t = " + display.Setting(e.Clock.End)
	mean := func(r row) string { return display.Measured(r.float("mean"), r.float("std_error")) }
	return []question{
		{
			title: "Means" + atEnd, source: table.Moments, note: standardError,
			entries: func(r row) []entry { return []entry{{"mean", mean(r)}} },
		},
		{
			title: "Sensitivities of the means" + atEnd, source: table.Sensitivities, note: standardError, part: "parameter",
			entries: func(r row) []entry { return []entry{{"d/d" + r.text("parameter"), mean(r)}} },
		},
		{
			title: "Time averages", source: table.Averages, note: standardError, everyQuantity: true,
			entries: func(r row) []entry {
				return []entry{{"mean", mean(r)}, {"variance", display.Number(r.float("variance"), 4)}}
			},
		},
		{
			title: "Quantiles" + atEnd, source: table.Quantiles, note: "± is a quarter of the 95% interval, about one standard error.",
			part: "probability", everyQuantity: true, entries: quantile,
		},
	}
}

func quantile(r row) []entry {
	heading := strconv.FormatFloat(100*r.float("probability"), 'g', 10, 64) + "%"
	value, width := r.float("value"), r.float("ci_high")-r.float("ci_low")
	if math.IsNaN(width) && !math.IsNaN(value) {
		return []entry{{heading, display.Number(value, 4) + " ± ?"}}
	}
	return []entry{{heading, display.Measured(value, width/4)}}
}

// Tables returns those that have anything to say.
func (r Request) Tables() (tables []Table, err error) {
	// The tables of a multilevel estimate describe its coarsest level, and are no answer.
	if asked := r.Experiment.Estimate; asked != nil && asked.Multilevel {
		return nil, nil
	}
	for _, q := range questions(r.Experiment) {
		if !slices.Contains(r.Run.Tables(), q.source) {
			continue
		}
		t, err := r.answer(q)
		if err != nil {
			return nil, err
		}
		if len(t.Rows) > 0 {
			tables = append(tables, t)
		}
	}
	return tables, nil
}

// Choose returns at most so many of the quantities that a stored table has, observables first.
func (r Request) Choose(source string, most int) ([]string, error) {
	if !slices.Contains(r.Run.Tables(), source) {
		return nil, nil
	}
	q := question{source: source, everyQuantity: source != table.Sensitivities, entries: func(row) []entry { return nil }}
	stored, _, err := r.firstCell(q)
	observables, variables := r.candidates(q, stored)
	return r.choose(observables, variables, most), err
}

// candidates returns the quantities that answer a question, of those that its table has.
func (r Request) candidates(q question, stored map[string]bool) (observables, variables []string) {
	e := r.Experiment
	keep := func(names *[]string, name string) {
		estimated := q.source == table.Moments && e.Estimate != nil && e.Estimate.Quantity == name
		if stored[name] && !estimated {
			*names = append(*names, name)
		}
	}
	if len(r.Quantities) > 0 {
		for _, name := range r.Quantities {
			keep(&observables, name)
		}
		return observables, nil
	}
	for _, o := range e.Observables {
		keep(&observables, o.Name)
	}
	if q.everyQuantity || len(e.Observables) == 0 {
		for _, x := range e.System.Variables {
			keep(&variables, x.Name())
		}
	}
	return observables, variables
}

// choose returns at most so many quantities, observables first.
func (r Request) choose(observables, variables []string, most int) []string {
	if len(r.Quantities) > 0 {
		return observables[:min(most, len(observables))]
	}
	chosen := pick.Names(observables, most)
	rest := pick.Names(variables, most-len(chosen))
	if r.Experiment.System.IsContact() { // q, p and s have an order of their own
		rest = slices.DeleteFunc(slices.Clone(variables), func(name string) bool { return !slices.Contains(rest, name) })
	}
	return append(chosen, rest...)
}
