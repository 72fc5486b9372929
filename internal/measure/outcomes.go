package measure

import (
	"math/bits"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

// outcomes counts what became of each cell's paths.
type outcomes struct{ counts sums.Totals }

func summaryTable() Table {
	return Table{Name: table.Summary, Columns: columns(
		table.Ints("paths", "ok", "stopped", "diverged", "unsolved"),
		table.Floats("residual_median", "residual_p99", "residual_max"), table.Ints("reference_failed")),
		Added: table.Floats("residual_relative", "factor_mean")}
}

func addOutcomes(s *Set) {
	m := &outcomes{s.Cell.Totals("outcomes", 1, "stopped", "diverged", "unsolved")}
	s.outcomes, s.Concluders = m, append(s.Concluders, m.conclude)
	s.tabulateCells(table.Summary, func(c cell) {
		ok, stopped, diverged, unsolved := m.of(c)
		median, p99, worst := s.contact.residualQuantiles(c)
		c.row().Ints(c.paths, ok, stopped, diverged, unsolved).Floats(median, p99, worst).Ints(s.errors.referenceFailures(c)).Floats(s.contact.typicalStep(c))
	})
}

func (m *outcomes) conclude(b *ensemble.Block) {
	for _, c := range b.Cells {
		for i, status := range [...]ensemble.Status{ensemble.Stopped, ensemble.Diverged, ensemble.Unsolved} {
			m.counts.Row(c.Store, 0)[i] = float64(bits.OnesCount64(c.With(status)))
		}
	}
}

func (m *outcomes) of(c cell) (ok, stopped, diverged, unsolved int64) {
	counts := m.counts.Row(c.store, 0)
	stopped, diverged, unsolved = int64(counts[0]), int64(counts[1]), int64(counts[2])
	return c.paths - stopped - diverged - unsolved, stopped, diverged, unsolved
}
