package measure

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/stats"
)

// moments holds those of each quantity at each time, over the paths that still run.
type moments struct {
	*Set
	sums sums.Moments
}

func momentsTable() Table {
	return Table{Name: table.Moments, Columns: columns(
		table.Floats("time"), table.Texts("quantity"), table.Ints("n"), table.Floats("mean", "variance", "std_error", "min", "max"))}
}

func addMoments(s *Set) {
	m := &moments{s, s.Cell.Moments("moments", s.e.Clock.Observations(), s.shape.Quantities...)}
	s.moments, s.Observers = m, append(s.Observers, m.observe)
	s.tabulateCells(table.Moments, m.write)
	s.warn(m.warnings)
}

func (m *moments) observe(b *ensemble.Block, observation int) {
	for _, c := range b.Cells {
		if c.Live != 0 {
			ensemble.Summarise(m.sums.Row(c.Store, observation), c.Read(ensemble.Quantities), c.Live)
		}
	}
}

// at returns the moments of each quantity at an observation.
func (m *moments) at(c cell, observation int) []stats.Moments {
	return m.sums.Row(c.store, observation)
}

func (m *moments) write(c cell) {
	for observation := range m.e.Clock.Observations() {
		time := m.e.Clock.ObservationTime(observation)
		for q, sample := range m.at(c, observation) {
			sample = defined(sample)
			c.row().Floats(time).Strings(m.shape.Quantities[q]).Ints(sample.N).Floats(sample.Mean, sample.Variance(), sample.StdError(), sample.Min, sample.Max)
		}
	}
}

// warnings names the quantities whose statistics are null though paths were running.
func (m *moments) warnings(r *Results) (warnings []string) {
	undefined := make([]bool, len(m.shape.Quantities))
	for c := range r.cells() {
		for observation := range m.e.Clock.Observations() {
			for q, sample := range m.at(c, observation) {
				undefined[q] = undefined[q] || !finite(sample.Mean)
			}
		}
	}
	for q, name := range m.shape.Quantities {
		if undefined[q] {
			warnings = append(warnings, fmt.Sprintf("%s is not a finite number on some paths, so its statistics are null at those times", name))
		}
	}
	return warnings
}
