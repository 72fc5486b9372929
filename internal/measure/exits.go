package measure

import (
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

func exitsTable() Table {
	return Table{Name: table.Exits, Columns: columns(table.Ints("n", "censored"), table.Floats("mean_time", "std_error"), table.Ints("failed"))}
}

// addExits measures the time from the start to the stop.
func addExits(s *Set) {
	if !s.e.StopWhen.Valid() {
		return
	}
	times := s.Cell.Moments("exit time", 1)
	s.Concluders = append(s.Concluders, func(b *ensemble.Block) {
		for _, c := range b.Cells {
			var elapsed lanes.Row
			stopped := c.With(ensemble.Stopped)
			for path := range ensemble.LanesIn(stopped) {
				elapsed[path] = float64(c.Ending(path).Step) * c.Step.Size
			}
			*times.In(c.Store) = ensemble.Summary(&elapsed, stopped)
		}
	})
	s.tabulateCells(table.Exits, func(c cell) {
		ok, _, diverged, unsolved := s.outcomes.of(c)
		sample := defined(*times.In(c.store))
		c.row().Ints(sample.N, ok).Floats(sample.Mean, sample.StdError()).Ints(diverged + unsolved)
	})
}
