package summary

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

type cell struct {
	point  int64
	scheme string
	step   float64
}

// cellsOf returns a function that gives the cell of a row.
func cellsOf(t columns) func(row int) cell {
	points, schemes, steps := t.Ints("point"), t.Strings("scheme"), t.Floats("step_size")
	return func(i int) cell { return cell{points[i], schemes[i], steps[i]} }
}

// column is a title, and the entry for each row of the table summary.
type column struct {
	title string
	entry func(row int) string
}

func (s *Summary) cellSection() (section, error) {
	part := section{title: "Paths", source: table.Summary}
	if s.levels.Len() > 0 {
		part.title = "Paths of level 0"
	}
	columns := s.countColumns()
	if s.has(table.Conformal) {
		contact, note, err := s.contactColumns()
		if err != nil {
			return part, err
		}
		columns, part.notes = append(columns, contact...), append(part.notes, note)
	}
	if s.has(table.Errors) {
		rms, end, err := s.errorColumn()
		if err != nil {
			return part, err
		}
		columns = append(columns, rms)
		part.notes = append(part.notes, "error: root-mean-square distance from the reference at t = "+display.Setting(end)+".")
	}

	part.header = s.header(s.cells)
	for _, c := range columns {
		part.header = append(part.header, c.title)
	}
	for i := range s.cells.Len() {
		var entries []string
		for _, c := range columns {
			entries = append(entries, c.entry(i))
		}
		part.add(share(s.failed(i)+s.cells.Ints("reference_failed")[i], s.cells.Ints("paths")[i]), s.label(s.cells, i), entries...)
	}
	return part, nil
}

func (s *Summary) failed(row int) int64 {
	return s.cells.Ints("diverged")[row] + s.cells.Ints("unsolved")[row]
}

// countColumns has the paths that are ok and failed, and other counts unless all are 0.
func (s *Summary) countColumns() []column {
	stored := func(name string) column {
		return column{name, func(i int) string { return display.Count(s.cells.Ints(name)[i]) }}
	}
	occurs := func(name string) bool { return sum(s.cells.Ints(name)) > 0 }
	columns := []column{stored("ok")}
	if occurs("stopped") {
		columns = append(columns, stored("stopped"))
	}
	columns = append(columns, column{"failed", func(i int) string { return display.Count(s.failed(i)) }})
	if occurs("reference_failed") {
		columns = append(columns, stored("reference_failed"))
	}
	return columns
}

// contactColumns falls back on what runs of the first release have, and the note says which it is.
func (s *Summary) contactColumns() (columns []column, note string, err error) {
	stored := func(title, name string, digits int) column {
		return column{title, func(i int) string { return display.Number(s.cells.Floats(name)[i], digits) }}
	}
	measured := func(name string) bool {
		return slices.ContainsFunc(s.cells.Floats(name), func(x float64) bool { return !math.IsNaN(x) })
	}
	factor, note := stored("λ", "factor_mean", 6), "λ: mean conformal factor of a step."
	isOld := s.cells.Floats("factor_mean") == nil
	if isOld || !measured("factor_mean") && measured("residual_median") {
		factor, err = s.observedFactorColumn()
		note = "λ: mean conformal factor of the observed steps."
	}
	if measured("residual_relative") || !isOld && !measured("residual_median") {
		return []column{factor, stored("residual", "residual_relative", 2)}, note + " residual: typical relative residual, about 1e-16 or less for a contact scheme.", err
	}
	columns = []column{factor, stored("residual", "residual_median", 2), stored("max", "residual_max", 2)}
	return columns, note + " residual: median contact residual, and its max.", err
}

func (s *Summary) observedFactorColumn() (column, error) {
	totals, counts := map[cell]float64{}, map[cell]float64{}
	err := s.run.Scan(table.Conformal, func(t *results.Table) error {
		cellOf, n := cellsOf(t), t.Ints("n")
		for i, mean := range t.Floats("mean") {
			if n[i] > 0 {
				totals[cellOf(i)] += float64(n[i]) * mean
				counts[cellOf(i)] += float64(n[i])
			}
		}
		return nil
	})
	cellOf := cellsOf(s.cells)
	return column{"λ", func(i int) string { return display.Number(totals[cellOf(i)]/counts[cellOf(i)], 6) }}, err
}

// errorColumn has the state's root-mean-square error at the last time, which it also returns.
func (s *Summary) errorColumn() (column, float64, error) {
	end, rms := math.Inf(-1), map[cell]float64{}
	err := s.run.Scan(table.Errors, func(t *results.Table) error {
		cellOf, quantities, mse := cellsOf(t), t.Strings("quantity"), t.Floats("mse")
		for i, time := range t.Floats("time") {
			if time > end {
				end = time
				clear(rms)
			}
			if time == end && quantities[i] == "state" {
				rms[cellOf(i)] = math.Sqrt(mse[i])
			}
		}
		return nil
	})
	cellOf := cellsOf(s.cells)
	return column{"error", func(i int) string {
		value, ok := rms[cellOf(i)]
		if !ok {
			value = math.NaN()
		}
		return display.Number(value, 3)
	}}, end, err
}

// failing returns the number of cells in which some paths failed, and in which all did.
func (s *Summary) failing() (some, all int) {
	for i, paths := range s.cells.Ints("paths") {
		if s.failed(i) > 0 {
			some++
		}
		if s.failed(i) == paths {
			all++
		}
	}
	return some, all
}
