package answer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/store/table"
)

// widest is the number of values with their errors that fit on a line.
const widest = 4

// place is where a value belongs, within a cell.
type place struct{ quantity, heading string }

// layout is the lines that each cell takes.
type layout struct {
	labels, columns []string
	lines           []line
}

type line struct {
	labels []string
	places []place
}

// arrange puts a cell on as few lines as fit.
func arrange(q question, quantities, headings []string) layout {
	if q.part == "" && len(headings) == 1 && len(quantities) <= widest {
		var only line
		for _, name := range quantities {
			only.places = append(only.places, place{name, headings[0]})
		}
		return layout{columns: quantities, lines: []line{only}}
	}
	l := layout{labels: []string{"quantity"}, columns: headings}
	if len(headings) > widest {
		l = layout{labels: []string{"quantity", q.part}, columns: []string{"value"}}
	}
	for _, name := range quantities {
		var places []place
		for _, heading := range headings {
			places = append(places, place{name, heading})
		}
		if len(headings) <= widest {
			l.lines = append(l.lines, line{[]string{name}, places})
			continue
		}
		for _, p := range places {
			l.lines = append(l.lines, line{[]string{name, p.heading}, []place{p}})
		}
	}
	return l
}

// cells returns at most so many: all, or else those of the smallest step, or else some of those.
func (r Request) cells(most int) (cells []cell) {
	e := r.Experiment
	steps := e.Clock.Steps
	if e.Points()*len(e.Schemes)*len(steps) > most {
		steps = steps[len(steps)-1:]
	}
	for _, point := range pick.Spread(e.Points(), max(1, most/len(e.Schemes))) {
		for _, scheme := range e.Schemes[:min(most, len(e.Schemes))] {
			for _, step := range steps {
				cells = append(cells, cell{point, scheme, step.Size})
			}
		}
	}
	return cells
}

func (r Request) answer(q question) (Table, error) {
	e := r.Experiment
	stored, allHeadings, err := r.firstCell(q)
	observables, variables := r.candidates(q, stored)
	if err != nil || len(observables)+len(variables) == 0 {
		return Table{}, err
	}
	headings := allHeadings[:min(r.Rows, len(allHeadings))]
	if q.source == table.Quantiles && len(allHeadings) > widest {
		headings = pick.Evenly(allHeadings, 3)
	}
	// Quantities give way to sweep points and schemes, but a few always stay.
	quantities := r.choose(observables, variables, r.Rows)
	l := arrange(q, quantities, headings)
	for len(quantities) > 1 && (len(l.lines) > r.Rows || len(quantities) > widest && len(l.lines)*e.Points()*len(e.Schemes) > r.Rows) {
		quantities = r.choose(observables, variables, len(quantities)-1)
		l = arrange(q, quantities, headings)
	}
	cells := r.cells(r.Rows / len(l.lines))
	t, err := r.fill(q, l, cells)

	var shown []string
	some := func(n, all int, noun string) {
		if n < all {
			shown = append(shown, fmt.Sprintf("%d of %s %s", n, display.Count(int64(all)), noun))
		}
	}
	some(len(cells), e.Points()*len(e.Schemes)*len(e.Clock.Steps), "cells")
	some(len(quantities), len(observables)+len(variables), "quantities")
	some(len(headings), len(allHeadings), "values of "+q.part)
	if len(shown) > 0 {
		t.Notes = append(t.Notes, "These are "+strings.Join(shown, " and ")+"; the table "+q.source+" has all.")
	}
	return t, err
}

// fill reads the chosen cells. It gives no rows if no path is left in any.
func (r Request) fill(q question, l layout, cells []cell) (Table, error) {
	wanted, texts := map[string]bool{}, map[cell]map[place]string{}
	for _, each := range l.lines {
		for _, p := range each.places {
			wanted[p.quantity] = true
		}
	}
	for _, c := range cells {
		texts[c] = map[place]string{}
	}
	paths, known, uncertain := map[cell]int64{}, false, false
	err := r.scanEnd(q.source, func(at row) bool {
		name := at.text("quantity")
		if !wanted[name] || texts[at.cell()] == nil {
			return true
		}
		for _, e := range q.entries(at) {
			texts[at.cell()][place{name, e.heading}] = e.text
			known, uncertain = known || e.text != "-", uncertain || strings.Contains(e.text, "±")
		}
		if at.table.Ints("n") != nil {
			paths[at.cell()] = at.int("n")
		}
		return true
	})
	if err != nil || !known {
		return Table{}, err
	}

	t := Table{Title: q.title, Source: q.source}
	names, _ := r.label(cells[0])
	t.Header, t.Labels = slices.Concat(names, l.labels, l.columns), len(names)+len(l.labels)
	if uncertain {
		t.Notes = []string{q.note}
	}
	survivors, err := r.someEnded(cells)
	if survivors {
		t.Notes = append(t.Notes, "Paths that stopped or failed before the end are left out.")
	}
	counted := survivors && len(paths) > 0
	if counted {
		t.Header = append(t.Header, "paths")
	}
	for _, c := range cells {
		_, label := r.label(c)
		for _, each := range l.lines {
			values := slices.Concat(label, each.labels)
			for _, p := range each.places {
				values = append(values, cmp.Or(texts[c][p], "-"))
			}
			if counted {
				values = append(values, display.Count(paths[c]))
			}
			t.Rows = append(t.Rows, values)
		}
	}
	return t, err
}

// someEnded reports whether a path of one of the cells did not reach the end.
func (r Request) someEnded(cells []cell) (ended bool, err error) {
	err = r.scanEnd(table.Summary, func(at row) bool {
		ended = at.int("ok") < at.int("paths") && slices.Contains(cells, at.cell())
		return !ended
	})
	return ended, err
}

// label returns the names and values of a cell's swept parameters, scheme and step.
func (r Request) label(c cell) (names, values []string) {
	for i, value := range r.Experiment.Point(c.point) {
		if p := r.Experiment.Parameters[i]; len(p.Values) > 1 {
			names, values = append(names, p.Symbol.Name()), append(values, display.Setting(value))
		}
	}
	return append(names, "scheme", "step"), append(values, c.scheme, display.Number(c.step, 6))
}
