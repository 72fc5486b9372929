// Package tabulate turns a run's statistics into the rows of its tables.
package tabulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/stats"
)

// batchRows is the number of rows after which a batch is handed on.
const batchRows = 4096

// Total is the statistics of all paths of a job.
type Total struct {
	Paths int64
	Sums  *tally.Sums
}

// Tables makes the tables of a finished run. Goroutines may share it.
type Tables struct {
	e      *model.Experiment
	shape  table.Shape
	layout *tally.Layout
	totals map[model.Job]Total
}

// New returns the tables of an experiment with the given statistics.
func New(e *model.Experiment, totals map[model.Job]Total) *Tables {
	return &Tables{e, e.Shape(), tally.NewLayout(e, len(e.Cells(model.Job{}))), totals}
}

// Names returns the tables that the experiment has, but for those stored in parts.
func (t *Tables) Names() []string {
	e := t.e
	has := map[string]bool{
		table.Summary: true, table.Moments: true,
		table.Errors: e.Reference != nil, table.Orders: e.Reference != nil,
		table.Conformal: e.MeasureContact, table.Residuals: e.MeasureContact,
		table.Exits: e.StopWhen.Valid(), table.Lyapunov: e.MeasureLyapunov,
		table.Estimates: e.Estimate != nil, table.Levels: e.Estimate != nil && e.Estimate.Multilevel,
	}
	return slices.DeleteFunc(table.Names(), func(name string) bool { return !has[name] })
}

// series is the cells of one sweep point and scheme, from the largest step.
type series struct {
	job    model.Job
	scheme string
	paths  int64
	cells  []tally.Cell
	// row starts a row with the point, the parameters and the scheme.
	row func() table.Row
}

// cell is a cell's statistics, and how to start a row for it.
type cell struct {
	*tally.Cell
	paths int64
	row   func() table.Row
}

// Write hands write the rows of a table, a batch at a time.
func (t *Tables) Write(name string, write func(*table.Batch) error) (err error) {
	batch := table.NewBatch(t.shape.Fields(name))
	flush := func() {
		if err == nil {
			err = write(batch)
		}
		batch.Reset()
	}
	fill := t.filler(name)
	for _, job := range t.e.Jobs() {
		total, cells, parameters := t.totals[job], t.e.Cells(job), t.e.Point(job.Point)
		steps := len(t.e.Clock.Steps)
		for first := 0; first < len(cells) && err == nil; first += steps {
			s := series{job: job, scheme: cells[first].Scheme, paths: total.Paths}
			for i := range steps {
				s.cells = append(s.cells, t.layout.Cell(total.Sums, first+i))
			}
			s.row = func() table.Row {
				if batch.Len() >= batchRows {
					flush()
				}
				return batch.Row().Ints(int64(job.Point)).Floats(parameters...).Strings(s.scheme)
			}
			fill(s)
		}
	}
	flush()
	return err
}

func (t *Tables) filler(name string) func(series) {
	switch name {
	case table.Orders:
		return t.orders()
	case table.Estimates:
		return t.estimates()
	case table.Levels:
		return t.levels
	}
	fill := map[string]func(cell){
		table.Summary: t.summary, table.Moments: t.moments, table.Errors: t.errors, table.Conformal: t.conformal,
		table.Residuals: t.residuals, table.Exits: t.exits, table.Lyapunov: t.lyapunov,
	}[name]
	return func(s series) {
		for i, step := range t.e.Clock.Steps {
			fill(cell{&s.cells[i], s.paths, func() table.Row { return s.row().Floats(step.Size) }})
		}
	}
}

// Warnings names the quantities whose statistics are null though paths were running,
// and an estimate that saw no variation.
func (t *Tables) Warnings() []string {
	undefined, referenceUndefined := make([]bool, t.layout.Quantities), false
	for _, job := range t.e.Jobs() {
		for i := range t.layout.Cells {
			c := t.layout.Cell(t.totals[job].Sums, i)
			for observation := range t.layout.Times {
				quantities, _, errors := c.At(observation)
				for q, m := range quantities {
					undefined[q] = undefined[q] || !finite(m.Mean)
				}
				for v := range t.layout.ComparedVariables {
					referenceUndefined = referenceUndefined || !finite(errors[2*v].Mean)
				}
			}
		}
	}
	warnings := t.unvaried()
	for q, name := range t.shape.Quantities {
		if undefined[q] {
			warnings = append(warnings, fmt.Sprintf("%s is not a finite number on some paths, so its statistics are null at those times", name))
		}
	}
	if referenceUndefined {
		warnings = append(warnings, "the reference is not a finite number on some paths, so the errors are null at those times")
	}
	return warnings
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// defined returns moments whose fields are NaN, and so null, for an empty sample.
func defined(m stats.Moments) stats.Moments {
	if m.N == 0 {
		m.Mean, m.Min, m.Max = math.NaN(), math.NaN(), math.NaN()
	}
	return m
}
