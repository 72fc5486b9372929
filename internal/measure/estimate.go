package measure

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/estimate"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/stats"
)

// estimateMeasure samples the quantity of an estimate at the end, or above level 0 its
// change from the coarser step. A stopped path counts with the state it keeps.
type estimateMeasure struct {
	*Set
	quantity int
	samples  sums.Moments
}

func estimatesTable() Table {
	return Table{Name: table.Estimates, AllSteps: true, Columns: columns(
		table.Texts("quantity"), table.Floats("estimate", "std_error", "bias_estimate"), table.Bools("converged"), table.Ints("path_steps", "paths", "failed"))}
}

func levelsTable() Table {
	return Table{Name: table.Levels, AllSteps: true, Columns: columns(
		table.Ints("level"), table.Floats("step_size"), table.Ints("n"), table.Floats("mean", "variance"), table.Ints("failed"))}
}

func addEstimate(s *Set) {
	if s.e.Estimate == nil {
		return
	}
	m := &estimateMeasure{s, slices.Index(s.shape.Quantities, s.e.Estimate.Quantity), s.Job.Moments("estimate", 1)}
	s.estimate, s.Concluders = m, append(s.Concluders, m.conclude)
	s.tabulate(table.Estimates, m.estimates)
	if s.e.Estimate.Multilevel {
		s.tabulate(table.Levels, m.levels)
	}
	s.warn(m.unvaried)
}

// Sampled returns the statistics of what an estimate samples on each path of a job.
func (s *Set) Sampled(of *sums.Sums) stats.Moments { return *s.estimate.samples.In(&of.Job) }

func (m *estimateMeasure) conclude(b *ensemble.Block) {
	fine := b.Reported[m.e.Estimate.Cell]
	values, sound := fine.Read(ensemble.Quantities)[m.quantity], fine.With(ensemble.Running, ensemble.Stopped)
	if b.Level > 0 {
		coarse := b.Reported[1]
		for path, value := range &coarse.Read(ensemble.Quantities)[m.quantity] {
			values[path] -= value
		}
		sound &= coarse.With(ensemble.Running, ensemble.Stopped)
	}
	*m.samples.In(b.Store) = ensemble.Summary(&values, sound)
}

// levelsOf returns the statistics of each level of an estimate, and the paths it started.
func (r *Results) levelsOf(s series) (levels []stats.Moments, paths []int64) {
	for job := s.job; r.totals[job].Paths > 0; job.Level++ {
		levels, paths = append(levels, r.Sampled(r.totals[job].Sums)), append(paths, r.totals[job].Paths)
	}
	return levels, paths
}

func (m *estimateMeasure) estimates(r *Results) func(series) {
	methods := estimate.Methods(m.e)
	return func(s series) {
		method := methods[s.job.Scheme]
		levels, paths := r.levelsOf(s)
		var pathSteps, started, failed int64
		for level, sample := range levels {
			pathSteps, started, failed = pathSteps+paths[level]*method.PathSteps(level), started+paths[level], failed+paths[level]-sample.N
		}
		result := method.Combine(levels)
		s.row().Strings(m.e.Estimate.Quantity).Floats(result.Mean, result.StdError, result.Bias).Bool(result.Converged && !m.conversionFails(s)).Ints(pathSteps, started, failed)
	}
}

func (m *estimateMeasure) levels(r *Results) func(series) {
	return func(s series) {
		levels, paths := r.levelsOf(s)
		for level, sample := range levels {
			s.row().Ints(int64(level)).Floats(m.e.Clock.Steps[0].Halved(level).Size).Ints(sample.N).
				Floats(defined(sample).Mean, sample.Variance()).Ints(paths[level] - sample.N)
		}
	}
}

// unvaried warns of the first estimate whose standard error is 0 for want of any variation.
func (m *estimateMeasure) unvaried(r *Results) []string {
	methods := estimate.Methods(m.e)
	for _, job := range m.e.Jobs() {
		if sample := r.Sampled(r.totals[job].Sums); methods[job.Scheme].Unvaried(sample) {
			return []string{fmt.Sprintf("%s had the same value on all %d paths of an estimate, whose standard error does not allow for events that none of them met",
				m.e.Estimate.Quantity, sample.N)}
		}
	}
	return nil
}
