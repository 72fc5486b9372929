package report

import (
	"errors"
	"fmt"
	"io/fs"
	"math"

	"github.com/herglotz/herglotz/internal/measure"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// cell is a sweep point, a scheme and a step. Tables without steps leave that 0.
type cell struct {
	point  int
	scheme string
	step   float64
}

func (c cell) withStep(step float64) cell { return cell{c.point, c.scheme, step} }

// row is a row of a table, valid until the next.
type row struct {
	cell
	table *results.Table
	index int
}

func (r row) float(column string) float64 { return r.table.Floats(column)[r.index] }
func (r row) int(column string) int64     { return r.table.Ints(column)[r.index] }
func (r row) bool(column string) bool     { return r.table.Bools(column)[r.index] }
func (r row) text(column string) string   { return r.table.Strings(column)[r.index] }

// added returns NaN for a column that runs of the first release lack.
func (r row) added(column string) float64 {
	if r.table.Floats(column) == nil {
		return math.NaN()
	}
	return r.float(column)
}

// mean returns a row's mean at x, with its 95% interval.
func (r row) mean(x float64) chart.Point { return around(x, r.float("mean"), z95*r.float("std_error")) }

// scan visits each row of a table, if the run has it.
func (s *source) scan(name string, visit func(row)) error {
	points := int64(s.experiment.Points())
	err := s.run.Scan(name, func(t *results.Table) error {
		if t.Len() == 0 {
			return nil
		}
		if err := s.checkColumns(name, t); err != nil {
			return err
		}
		indices, schemes, steps := t.Ints("point"), t.Strings("scheme"), t.Floats("step_size")
		for i, point := range indices {
			if point < 0 || point >= points {
				return fmt.Errorf("table %s has sweep point %d, which the run's manifest has not", name, point)
			}
			r := row{cell{point: int(point), scheme: schemes[i]}, t, i}
			if steps != nil {
				r.step = steps[i]
			}
			visit(r)
		}
		return nil
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// requiredColumns returns those that a table has in every release.
func (s *source) requiredColumns(name string) []table.Field {
	shape := table.Shape{Quantities: s.columns()}
	if name == table.Events { // sections may lie in any of them
		shape.Quantities = s.allQuantities()
	}
	for _, t := range measure.Tables() {
		if t.Name == name {
			t.Added = nil
			return t.Fields(shape)
		}
	}
	return shape.Fields(name)
}

// checkColumns refuses a table of another run, or one that a user has rewritten.
func (s *source) checkColumns(name string, t *results.Table) error {
	for _, field := range s.requiredColumns(name) {
		var rows int
		switch field.Type {
		case table.Float64:
			rows = len(t.Floats(field.Name))
		case table.String:
			rows = len(t.Strings(field.Name))
		case table.Bool:
			rows = len(t.Bools(field.Name))
		default:
			rows = len(t.Ints(field.Name))
		}
		if rows != t.Len() {
			return fmt.Errorf("table %s lacks the column %s that the run wrote", name, field.Name)
		}
	}
	return nil
}

// around returns a point with a band or bar of the given half width.
func around(x, y, halfWidth float64) chart.Point {
	return chart.Point{X: x, Y: y, Low: y - halfWidth, High: y + halfWidth}
}

// z95 is the half width of a 95% interval, in standard errors.
const z95 = 1.96
