package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/store/table"
)

// outcome is a row of the summary.
type outcome struct {
	cell
	paths, ok, stopped, diverged, unsolved, referenceFailed int64
	residualMedian, residualMax, residualRelative, factor   float64
}

func (o outcome) failed() int64        { return o.diverged + o.unsolved }
func (o outcome) failedShare() float64 { return float64(o.failed()) / float64(o.paths) }

func (s *source) readSummary() error {
	s.byCell = map[cell]outcome{}
	return s.scan(table.Summary, func(r row) {
		o := outcome{
			r.cell, r.int("paths"), r.int("ok"), r.int("stopped"), r.int("diverged"), r.int("unsolved"), r.int("reference_failed"),
			r.float("residual_median"), r.float("residual_max"), r.added("residual_relative"), r.added("factor_mean"),
		}
		s.summary, s.byCell[r.cell] = append(s.summary, o), o
	})
}

func (s *source) outcomes() (section, error) {
	e := s.experiment
	caption := "How the paths ended in each cell: a sweep point, scheme and step."
	if e.Estimate != nil && e.Estimate.Multilevel {
		caption = "How the paths of level 0 ended."
	}
	type number struct {
		name   string
		digits int
		of     func(outcome) float64
	}
	lacking := func(n number) bool {
		return !slices.ContainsFunc(s.summary, func(o outcome) bool { return !math.IsNaN(n.of(o)) })
	}
	relative := number{"relative residual", 2, func(o outcome) float64 { return o.residualRelative }}
	numbers := []number{{"mean λ", 8, func(o outcome) float64 { return o.factor }}, relative}
	if lacking(relative) { // as in runs of the first release
		numbers = append(numbers,
			number{"median residual", 2, func(o outcome) float64 { return o.residualMedian }},
			number{"largest residual", 2, func(o outcome) float64 { return o.residualMax }})
	} else {
		caption += " λ is the conformal factor of a step. The relative residual has no units, and is about 1e-16 or less for a contact scheme."
	}
	numbers = slices.DeleteFunc(numbers, lacking)
	columns := []string{"h", "paths", "ok", "stopped", "diverged", "unsolved"}
	g := s.newGrid(table.Summary, caption, append(columns, each(numbers, func(n number) string { return n.name })...)...)
	for _, o := range s.summary {
		values := []string{setting(o.step), count(o.paths), count(o.ok), count(o.stopped), count(o.diverged), count(o.unsolved)}
		s.addRow(&g, o.cell, append(values, each(numbers, func(n number) string { return digits(n.of(o), n.digits) })...)...)
	}
	return section{ID: "summary", Title: "Paths", Grids: g.filled()}, nil
}
