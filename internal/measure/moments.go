package measure

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/stats"
)

// mostNamed limits the warnings about quantities that are no numbers.
const mostNamed = 5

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
	// For each quantity: whether it has no value at the start, and the first later observation without one, or 0.
	atStart, later := make([]bool, len(m.shape.Quantities)), make([]int, len(m.shape.Quantities))
	for c := range r.cells() {
		for observation := range m.e.Clock.Observations() {
			for q, sample := range m.at(c, observation) {
				switch {
				case finite(sample.Mean):
				case observation == 0:
					atStart[q] = true
				case later[q] == 0 || observation < later[q]:
					later[q] = observation
				}
			}
		}
	}
	var onlyAtStart nameList
	count := 0
	for q, name := range m.shape.Quantities {
		first := m.e.Clock.ObservationTime(later[q])
		if atStart[q] {
			first = m.e.Clock.Start
		}
		switch {
		case later[q] > 0 && count < mostNamed:
			warnings = append(warnings, fmt.Sprintf("%s is not a finite number on some paths, first at t = %v, so its statistics are null at those times", name, first))
			count++
		case later[q] > 0:
			count++
		case atStart[q]:
			onlyAtStart.add(name)
		}
	}
	if count > mostNamed {
		warnings = append(warnings, fmt.Sprintf("%d more quantities are not finite numbers on some paths, and have null statistics", count-mostNamed))
	}
	if onlyAtStart != nil {
		have := "have"
		if len(onlyAtStart) == 1 {
			have = "has"
		}
		warnings = append(warnings, fmt.Sprintf("%s %s no value at t = %v only, so the statistics of the start are null", onlyAtStart, have, m.e.Clock.Start))
	}
	return warnings
}
