package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/store/table"
)

// outcome is a row of the summary.
type outcome struct {
	cell
	paths, ok, stopped, diverged, unsolved, referenceFailed int64
	residualMedian, residualMax                             float64
}

func (o outcome) failed() int64        { return o.diverged + o.unsolved }
func (o outcome) failedShare() float64 { return float64(o.failed()) / float64(o.paths) }

func (s *source) readSummary() error {
	return s.scan(table.Summary, func(r row) {
		s.summary = append(s.summary, outcome{
			r.cell, r.int("paths"), r.int("ok"), r.int("stopped"), r.int("diverged"), r.int("unsolved"), r.int("reference_failed"),
			r.float("residual_median"), r.float("residual_max"),
		})
	})
}

// outcome returns a cell's row of the summary.
func (s *source) outcome(c cell) outcome {
	if i := slices.IndexFunc(s.summary, func(o outcome) bool { return o.cell == c }); i >= 0 {
		return s.summary[i]
	}
	return outcome{}
}

// failures is the notice at the top of the page.
type failures struct {
	Headline, Meaning string
	Grid              grid
}

func (s *source) failures() *failures {
	const worst = 10
	cells := slices.DeleteFunc(slices.Clone(s.summary), func(o outcome) bool { return o.failed()+o.referenceFailed == 0 })
	if len(cells) == 0 {
		return nil
	}
	slices.SortStableFunc(cells, func(a, b outcome) int { return cmp.Compare(b.failedShare(), a.failedShare()) })
	f := &failures{
		Headline: "Paths of the reference failed",
		Meaning:  "A path leaves the statistics when it fails, so from then on they describe the survivors, and may be biased.",
		Grid:     s.newGrid(table.Summary, "A diverged path left the bound or ceased to be finite. For an unsolved one, a step's equation had no root.", "h", "paths", "diverged", "unsolved", "failed"),
	}
	if failing := len(slices.DeleteFunc(slices.Clone(cells), func(o outcome) bool { return o.failed() == 0 })); failing > 0 {
		f.Headline = fmt.Sprintf("Paths failed in %s of %s cells", count(failing), count(len(s.summary)))
	}
	inReference := slices.ContainsFunc(cells, func(o outcome) bool { return o.referenceFailed > 0 })
	if inReference {
		f.Meaning += " Errors also leave out the paths on which the reference failed."
		f.Grid.Columns = append(f.Grid.Columns, column{Name: "failed in the reference"})
	}
	for _, o := range first(cells, worst) {
		values := []string{setting(o.step), count(o.paths), count(o.diverged), count(o.unsolved), percent(o.failed(), o.paths)}
		if inReference {
			values = append(values, count(o.referenceFailed))
		}
		s.addRow(&f.Grid, o.cell, values...)
	}
	f.Grid.total = len(cells)
	return f
}

func (s *source) outcomes() (section, error) {
	e := s.experiment
	caption := "How the paths ended in each cell: a sweep point, scheme and step."
	if e.Estimate != nil && e.Estimate.Multilevel {
		caption = "How the paths of level 0 ended."
	}
	columns := []string{"h", "paths", "ok", "stopped", "diverged", "unsolved"}
	if e.MeasureContact {
		columns = append(columns, "median residual", "largest residual")
	}
	g := s.newGrid(table.Summary, caption, columns...)
	for _, o := range s.summary {
		values := []string{
			setting(o.step), count(o.paths), count(o.ok), count(o.stopped), count(o.diverged), count(o.unsolved),
			digits(o.residualMedian, 2), digits(o.residualMax, 2),
		}
		s.addRow(&g, o.cell, values[:len(columns)]...)
	}
	return section{ID: "summary", Title: "Summary", Grids: g.filled()}, nil
}
