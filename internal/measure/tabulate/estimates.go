package tabulate

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/paths/estimate"
	"github.com/herglotz/herglotz/stats"
)

// levelsOf returns the statistics of each level of an estimate, and the paths it started.
func (t *Tables) levelsOf(s series) (levels []stats.Moments, paths []int64) {
	for job := s.job; t.totals[job].Paths > 0; job.Level++ {
		levels, paths = append(levels, *t.totals[job].Sums.Estimate()), append(paths, t.totals[job].Paths)
	}
	return levels, paths
}

func (t *Tables) estimates() func(series) {
	methods := estimate.Methods(t.e)
	return func(s series) {
		method := methods[s.job.Scheme]
		levels, paths := t.levelsOf(s)
		var pathSteps, started, failed int64
		for level, m := range levels {
			pathSteps, started, failed = pathSteps+paths[level]*method.PathSteps(level), started+paths[level], failed+paths[level]-m.N
		}
		r := method.Combine(levels)
		s.row().Strings(t.e.Estimate.Quantity).Floats(r.Mean, r.StdError, r.Bias).Bool(r.Converged).Ints(pathSteps, started, failed)
	}
}

func (t *Tables) levels(s series) {
	levels, paths := t.levelsOf(s)
	for level, m := range levels {
		s.row().Ints(int64(level)).Floats(t.e.Clock.Steps[0].Halved(level).Size).Ints(m.N).Floats(defined(m).Mean, m.Variance()).Ints(paths[level] - m.N)
	}
}

// unvaried warns of the first estimate whose standard error is 0 for want of any variation.
func (t *Tables) unvaried() []string {
	if t.e.Estimate == nil {
		return nil
	}
	methods := estimate.Methods(t.e)
	for _, job := range t.e.Jobs() {
		if sample := *t.totals[job].Sums.Estimate(); methods[job.Scheme].Unvaried(sample) {
			return []string{fmt.Sprintf("%s had the same value on all %d paths of an estimate, whose standard error does not allow for events that none of them met",
				t.e.Estimate.Quantity, sample.N)}
		}
	}
	return nil
}
