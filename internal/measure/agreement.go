package measure

import (
	"fmt"
	"math"

	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/stats"
)

const (
	// disagreementMargin is in standard errors of independent samples. Shared paths only lessen the difference.
	disagreementMargin = 5
	// biasFactor is the constant in a bound on the bias of a scheme of order 1.
	biasFactor = 4
)

// addAgreement warns where two schemes end with means that cannot both be right. It
// is a net for faults that nothing else here knows of, and needs no reference.
func addAgreement(s *Set) {
	if len(s.e.Schemes) > 1 {
		s.warn(disagreement)
	}
}

func disagreement(r *Results) []string {
	var earlier []series // of the same sweep point
	for s := range r.series(nil) {
		if len(earlier) > 0 && earlier[0].job.Point != s.job.Point {
			earlier = nil
		}
		// Survivors differ for other reasons, and a failed conversion has its own warning.
		if ok, _, _, _ := r.outcomes.of(s.cells[len(s.cells)-1]); ok < s.paths || r.conversionFails(s) {
			continue
		}
		for _, other := range earlier {
			for v, x := range r.e.System.Variables {
				if a, b, differ := r.disagree(other, s, v); differ {
					return []string{fmt.Sprintf("%s and %s disagree%s: the mean of %s ends at %.4g and at %.4g, which neither sampling error nor the step explains. "+
						"At least one is wrong for this system; compare them at smaller steps", other.scheme, s.scheme, r.atPoint(s), x.Name(), a.Mean, b.Mean)}
				}
			}
		}
		earlier = append(earlier, s)
	}
	return nil
}

// disagree compares a variable's final means at the smallest step.
func (r *Results) disagree(first, second series, variable int) (a, b stats.Moments, differ bool) {
	last, finest := r.e.Clock.Observations()-1, len(first.cells)-1
	final := func(s series, level int) stats.Moments { return r.moments.at(s.cells[level], last)[variable] }
	a, b = final(first, finest), final(second, finest)
	gap := math.Abs(a.Mean - b.Mean)
	excess := gap - float64(disagreementMargin*norm([]float64{a.StdError(), b.StdError()}))
	if !(excess > 0) {
		return a, b, false
	}
	step := first.cells[finest].Step.Size
	if finest > 0 {
		// A gap that closes like the fourth root of the step, or faster, is the step's.
		coarsest := math.Abs(final(first, 0).Mean - final(second, 0).Mean)
		if gap < coarsest*math.Sqrt(math.Sqrt(step/first.cells[0].Step.Size)) {
			return a, b, false
		}
	}
	size := 0.0
	for observation := range last + 1 {
		size = max(size, min(r.moments.at(first.cells[finest], observation)[variable].RMS(), r.moments.at(second.cells[finest], observation)[variable].RMS()))
	}
	// The bias grows by about h·rate² in each unit of time. Beyond the size itself that says nothing.
	rate := pilot.Of(r.e).FastestChange()
	share := biasFactor * step * rate * rate * (r.e.Clock.End - r.e.Clock.Start)
	return a, b, share < 1 && excess > size*max(share, 0x1p-30)
}

// atPoint names a series' sweep point, if there is a sweep.
func (s *Set) atPoint(of series) string {
	if s.e.Points() > 1 {
		return fmt.Sprintf(" at sweep point %d", of.job.Point)
	}
	return ""
}
