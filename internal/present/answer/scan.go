package answer

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/results"
)

type cell struct {
	point  int
	scheme string
	step   float64
}

// row is a row of a stored table, valid until the next.
type row struct {
	table *results.Table
	index int
	// lacking is set to a column that was asked for and is not there.
	lacking *string
}

func valueAt[T any](r row, column string, values []T) (value T) {
	if r.index >= len(values) {
		*r.lacking = column
		return value
	}
	return values[r.index]
}

func (r row) float(column string) float64 { return valueAt(r, column, r.table.Floats(column)) }
func (r row) int(column string) int64     { return valueAt(r, column, r.table.Ints(column)) }
func (r row) text(column string) string   { return valueAt(r, column, r.table.Strings(column)) }

func (r row) cell() cell { return cell{int(r.int("point")), r.text("scheme"), r.float("step_size")} }

// scanEnd visits the rows of a table that are at the last time, or all if it has no times,
// until visit returns false.
func (r Request) scanEnd(name string, visit func(row) bool) error {
	clock := r.Experiment.Clock
	late := clock.End - clock.Steps[len(clock.Steps)-1].Size/2
	enough := errors.New("enough")
	err := r.Run.Scan(name, func(t *results.Table) error {
		times, lacking := t.Floats("time"), ""
		for i := range t.Len() {
			if times != nil && times[i] < late {
				continue
			}
			more := visit(row{t, i, &lacking})
			if lacking != "" {
				return fmt.Errorf("table %s lacks the column %s that the run wrote", name, lacking)
			}
			if !more {
				return enough
			}
		}
		return nil
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

// firstCell returns the quantities and headings of a table's first cell.
func (r Request) firstCell(q question) (quantities map[string]bool, headings []string, err error) {
	quantities, first := map[string]bool{}, cell{step: math.NaN()}
	err = r.scanEnd(q.source, func(at row) bool {
		if len(quantities) == 0 {
			first = at.cell()
		}
		if at.cell() != first {
			return false
		}
		quantities[at.text("quantity")] = true
		for _, e := range q.entries(at) {
			if !slices.Contains(headings, e.heading) {
				headings = append(headings, e.heading)
			}
		}
		return true
	})
	return quantities, headings, err
}
