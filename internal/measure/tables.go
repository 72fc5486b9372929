package measure

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/stats"
)

// batchRows is the number of rows after which a batch is handed on.
const batchRows = 4096

// Table describes a table that is made from statistics.
type Table struct {
	Name string
	// AllSteps says that a row belongs to a sweep point and scheme, and not to one cell.
	AllSteps bool
	// Columns follow the keys. Added follow them, and runs of format 1 lack them.
	Columns, Added []table.Field
}

// Fields returns all the table's columns.
func (t Table) Fields(shape table.Shape) []table.Field {
	if t.AllSteps {
		return slices.Concat(shape.SeriesKeys(), t.Columns, t.Added)
	}
	return slices.Concat(shape.CellKeys(), t.Columns, t.Added)
}

// Tables describes all that any experiment can have.
func Tables() (tables []Table) {
	for _, u := range units() {
		tables = append(tables, u.tables...)
	}
	return tables
}

func columns(groups ...[]table.Field) []table.Field { return slices.Concat(groups...) }

// Total is the statistics of all paths of a job.
type Total struct {
	Paths int64
	Sums  *sums.Sums
}

// Results makes the tables of a finished run. Goroutines may share it.
type Results struct {
	*Set
	totals map[model.Job]Total
	// answers holds, by a cell's store, what several tables of its distributions share.
	answers sync.Map
}

// Results returns the tables for the given statistics.
func (s *Set) Results(totals map[model.Job]Total) *Results { return &Results{Set: s, totals: totals} }

// Tables returns those that the experiment has.
func (s *Set) Tables() []Table {
	return slices.DeleteFunc(Tables(), func(t Table) bool { return s.fillers[t.Name] == nil })
}

// Warnings returns what limits trust in the results.
func (r *Results) Warnings() (warnings []string) {
	for _, warner := range r.warners {
		warnings = append(warnings, warner(r)...)
	}
	return warnings
}

// series is the cells of one sweep point and scheme, from the largest step.
type series struct {
	job    model.Job
	scheme string
	paths  int64
	cells  []cell
	// row starts a row with the point, the parameters and the scheme. It works only while a table is written.
	row func() table.Row
}

// cell is a cell's statistics.
type cell struct {
	model.Cell
	job   model.Job
	store *sums.Store
	paths int64
	// row is that of the series, and adds the step size.
	row func() table.Row
}

// series yields all, in the order of the tables. Their rows go to the batch that next returns.
func (r *Results) series(next func() *table.Batch) iter.Seq[series] {
	return func(yield func(series) bool) {
		steps := len(r.e.Clock.Steps)
		for _, job := range r.e.Jobs() {
			total, cells, parameters := r.totals[job], r.e.Cells(job), r.e.Point(job.Point)
			for first := 0; first < len(cells); first += steps {
				s := series{job: job, scheme: cells[first].Scheme, paths: total.Paths}
				s.row = func() table.Row { return next().Row().Ints(int64(job.Point)).Floats(parameters...).Strings(s.scheme) }
				for i, c := range cells[first:][:steps] {
					s.cells = append(s.cells, cell{c, job, &total.Sums.Cells[first+i], total.Paths, func() table.Row { return s.row().Floats(c.Step.Size) }})
				}
				if !yield(s) {
					return
				}
			}
		}
	}
}

// cells yields all cells, to be read.
func (r *Results) cells() iter.Seq[cell] {
	return func(yield func(cell) bool) {
		for s := range r.series(nil) {
			for _, c := range s.cells {
				if !yield(c) {
					return
				}
			}
		}
	}
}

// Write hands write the rows of a table, a batch at a time.
func (r *Results) Write(t Table, write func(*table.Batch) error) (err error) {
	batch := table.NewBatch(t.Fields(r.shape))
	flush := func() {
		if err == nil {
			err = write(batch)
		}
		batch.Reset()
	}
	next := func() *table.Batch {
		if batch.Len() >= batchRows {
			flush()
		}
		return batch
	}
	fill := r.fillers[t.Name](r)
	for s := range r.series(next) {
		if err != nil {
			break
		}
		fill(s)
	}
	flush()
	return err
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// defined returns moments whose fields are NaN, and so null, for an empty sample.
func defined(m stats.Moments) stats.Moments {
	if m.N == 0 {
		m.Mean, m.Min, m.Max = math.NaN(), math.NaN(), math.NaN()
	}
	return m
}
