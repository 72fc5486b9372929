package measure

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/estimate"
	"github.com/herglotz/herglotz/internal/paths/quasi"
	"github.com/herglotz/herglotz/internal/store/table"
)

// estimateMeasure samples the quantity of an estimate at the end, or above level 0 its
// change from the coarser step. A stopped path counts with the state it keeps.
type estimateMeasure struct {
	*Set
	quantity int
	samples  sums.Moments
	// copies has the counts and then the sums of each copy of a quasi-random sequence.
	copies sums.Totals
}

func estimatesTable() Table {
	return Table{Name: table.Estimates, AllSteps: true, Columns: columns(
		table.Texts("quantity"), table.Floats("estimate", "std_error", "bias_estimate"), table.Bools("converged"), table.Ints("path_steps", "paths", "failed"))}
}

func levelsTable() Table {
	return Table{Name: table.Levels, AllSteps: true, Columns: columns(
		table.Ints("level"), table.Floats("step_size"), table.Ints("n"), table.Floats("mean", "variance"), table.Ints("failed")),
		Added: table.Floats("std_error")}
}

func addEstimate(s *Set) {
	if s.e.Estimate == nil {
		return
	}
	m := &estimateMeasure{Set: s, quantity: slices.Index(s.shape.Quantities, s.e.Estimate.Quantity), samples: s.Job.Moments("estimate", 1)}
	if s.e.IsQuasi() {
		labels := make([]string, quasi.Copies)
		for c := range labels {
			labels[c] = strconv.Itoa(c)
		}
		m.copies = s.Job.Totals("estimate by copy", 2, labels...)
	}
	s.estimate, s.Concluders = m, append(s.Concluders, m.conclude)
	s.tabulate(table.Estimates, m.estimates)
	if s.e.Estimate.Multilevel {
		s.tabulate(table.Levels, m.levels)
	}
	s.warn(m.doubts)
	s.warn(m.unresolved)
}

// Sampled returns the statistics of what an estimate samples on each path of a job.
func (s *Set) Sampled(of *sums.Sums) estimate.Level {
	level := estimate.Level{Moments: *s.estimate.samples.In(&of.Job)}
	if s.e.IsQuasi() {
		level.Counts, level.Sums = s.estimate.copies.Row(&of.Job, 0), s.estimate.copies.Row(&of.Job, 1)
	}
	return level
}

func (m *estimateMeasure) conclude(b *ensemble.Block) {
	fine := b.Reported[m.e.Estimate.Cell]
	values, sound := fine.Read(ensemble.Quantities)[m.quantity], fine.With(ensemble.Running, ensemble.Stopped)
	if b.Level > 0 {
		coarse := b.Reported[1]
		for _, twin := range b.Reported[2:] {
			for path, value := range &twin.Read(ensemble.Quantities)[m.quantity] {
				values[path] = float64((values[path] + value) / 2)
			}
			sound &= twin.With(ensemble.Running, ensemble.Stopped)
		}
		for path, value := range &coarse.Read(ensemble.Quantities)[m.quantity] {
			values[path] -= value
		}
		sound &= coarse.With(ensemble.Running, ensemble.Stopped)
	}
	*m.samples.In(b.Store) = ensemble.Summary(&values, sound)
	if m.e.IsQuasi() {
		counts, totals := m.copies.Row(b.Store, 0), m.copies.Row(b.Store, 1)
		clear(counts)
		clear(totals)
		for path := range ensemble.LanesIn(sound) {
			counts[path%quasi.Copies]++
			totals[path%quasi.Copies] += values[path]
		}
	}
}

// levelsOf returns the statistics of each level of an estimate, and the paths it started.
func (r *Results) levelsOf(s series) (levels []estimate.Level, paths []int64) {
	for job := s.job; r.totals[job].Paths > 0; job.Level++ {
		levels, paths = append(levels, r.Sampled(r.totals[job].Sums)), append(paths, r.totals[job].Paths)
	}
	return levels, paths
}

func (m *estimateMeasure) estimates(r *Results) func(series) {
	return func(s series) {
		method := estimate.For(m.e, s.job)
		levels, paths := r.levelsOf(s)
		var pathSteps, started, failed int64
		for level, sample := range levels {
			pathSteps, started, failed = pathSteps+paths[level]*method.PathSteps(level), started+paths[level], failed+paths[level]-sample.N
		}
		result := method.Combine(levels)
		s.row().Strings(m.e.Estimate.Quantity).Floats(result.Mean, result.StdError, result.Bias).Bool(result.Converged && !m.conversionFails(s)).Ints(pathSteps, started, failed)
	}
}

// unresolved explains the first estimate whose finest step is too long to show its bias.
func (m *estimateMeasure) unresolved(r *Results) []string {
	for s := range r.series(nil) {
		levels, _ := r.levelsOf(s)
		method, finest := estimate.For(m.e, s.job), m.e.Clock.Steps[0].Halved(len(levels)-1).Size
		switch result := method.Combine(levels); {
		case result.Growing:
			return []string{fmt.Sprintf("the levels of the estimate of %s still grow at the finest step, %.3g, so they cannot show the bias and it has not converged. "+
				"Take a time.step that resolves the system's fastest motion", m.e.Estimate.Quantity, finest)}
		case result.Unresolved:
			doubt, advice := method.Timing.At(len(levels)-1), "Raise paths, so that finer levels follow, or take"
			if doubt.Lasting {
				advice = "Take"
			}
			return []string{fmt.Sprintf("the finest step of the estimate of %s, %.3g, does not resolve when %.80s changes, so its levels cannot show the bias and it has not converged. "+
				"%s a time.step whose grid holds each switch and is finer than any pulse",
				m.e.Estimate.Quantity, finest, doubt.Formula, advice)}
		}
	}
	return nil
}

func (m *estimateMeasure) levels(r *Results) func(series) {
	return func(s series) {
		levels, paths := r.levelsOf(s)
		for level, sample := range levels {
			s.row().Ints(int64(level)).Floats(m.e.Clock.Steps[0].Halved(level).Size).Ints(sample.N).
				Floats(defined(sample.Moments).Mean, sample.Variance()).Ints(paths[level] - sample.N).Floats(sample.StdError())
		}
	}
}
