package measure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/paths/estimate"
)

const tailAdvice = "Raise paths, or take a quantity with a lighter tail, such as a logarithm or a capped value"

// addTails warns of means at the end that a few paths decide. It needs no storage of its own.
func addTails(s *Set) {
	s.warn(func(r *Results) []string {
		dominated := make([]bool, len(s.shape.Quantities))
		for c := range r.cells() {
			// Failed paths are the graver doubt, and have a warning of their own.
			if _, _, diverged, unsolved := s.outcomes.of(c); diverged+unsolved > 0 {
				continue
			}
			for q, sample := range s.moments.at(c, s.e.Clock.Observations()-1) {
				dominated[q] = dominated[q] || estimate.FewPathsDominate(sample)
			}
		}
		var names []string
		for q, name := range s.shape.Quantities {
			// An estimate judges its own quantity, against its tolerance.
			if dominated[q] && (s.estimate == nil || q != s.estimate.quantity) {
				names = append(names, name)
			}
		}
		const mostNames = 5
		switch {
		case names == nil:
			return nil
		case len(names) > mostNames:
			names = append(names[:mostNames], fmt.Sprintf("and %d more", len(names)-mostNames))
		}
		return []string{fmt.Sprintf("a few paths make up the variance of %s at the end, so the mean may be off by many times its std_error. %s",
			strings.Join(names, ", "), tailAdvice)}
	})
}

// doubts gives each reason why an estimate's standard error may be too small once, for the first estimate that has it.
func (m *estimateMeasure) doubts(r *Results) (warnings []string) {
	name := m.e.Estimate.Quantity
	var given []estimate.Doubt
	for s := range r.series(nil) {
		levels, _ := r.levelsOf(s)
		method := estimate.For(m.e, s.job)
		doubt := method.Combine(levels).Doubt
		if method.Unvaried(levels[0].Moments) {
			doubt = estimate.NoVariety
		}
		// A few paths make up the variance of any small sample, whatever its tail.
		const smallSample = 1000
		if slices.Contains(given, doubt) || doubt == estimate.HeavyTail && levels[0].N < smallSample {
			continue
		}
		given = append(given, doubt)
		switch doubt {
		case estimate.NoVariety:
			warnings = append(warnings, fmt.Sprintf("%s had the same value on all %d paths of an estimate, whose standard error does not allow for events that none of them met",
				name, levels[0].N))
		case estimate.HeavyTail:
			warnings = append(warnings, fmt.Sprintf("a few of %d paths make up the variance of %s, so the estimate may be off by many times its std_error. %s",
				levels[0].N, name, tailAdvice))
		case estimate.RareJumps:
			warnings = append(warnings, fmt.Sprintf("a level of the estimate of %s has too few paths to meet the rare ones on which its two steps differ most, so std_error and bias_estimate may be too small. Raise paths",
				name))
		}
	}
	return warnings
}
