package measure

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/stats"
)

const (
	// farBelow is the share of the expected order under which a fit draws a warning.
	farBelow = 0.6

	// A jackknife needs the variance of the squared error, which comes from the far tail. For a
	// lognormal error of kurtosis κ, a sample gets there from about κ² paths. Below this
	// kurtosis the tail is too short for that to matter.
	heavyKurtosis = 100
	// widestSpread is the largest standard error of a mean square, relative to it, that has an interval.
	widestSpread = 0.25
)

// fewPathsDecide reports whether a level's mean square error rests on so few paths that
// their scatter understates the scatter between samples.
func (f fit) fewPathsDecide(level int) bool {
	square := f.atEnd(level).square
	spread, n := square.StdError()/square.Mean, float64(square.N)
	kurtosis := spread * spread * n
	return !f.weak && (spread > widestSpread || kurtosis > heavyKurtosis && kurtosis*kurtosis > n)
}

// lowOrders warns of each scheme for which a variable's error falls far more slowly
// than theory says. The norm of the state would make that depend on the units.
func (m *errorMeasure) lowOrders(r *Results) (warnings []string) {
	fits := m.fits()
	var warned []string
	for s := range r.series(nil) {
		for f := range fits(s) {
			if len(s.cells) < 2 || f.quantity >= m.variables || f.expected == 0 || slices.Contains(warned, s.scheme) {
				break
			}
			if l := f.line(); f.isFarBelow(l) && !f.cancels() {
				warned = append(warned, s.scheme)
				warnings = append(warnings, fmt.Sprintf("%s shows %s order %.2f in %s%s, far below the expected %g. "+
					"The steps may be too large or the interval too long for the error to fall yet, a coefficient may not be smooth, or the reference may be wrong",
					s.scheme, f.kind(), l.slope, m.shape.Quantities[m.compared[f.quantity]], m.atPoint(s), f.expected))
			}
		}
	}
	return warnings
}

// cancels reports whether a variable is nothing but the rounding of its terms, as one that is 0 by symmetry.
func (f fit) cancels() bool {
	size := pilot.Sizes(f.e, f.job.Point)[f.compared[f.quantity]]
	return finite(size) && f.magnitude(len(f.cells)-1) < roundingMargin*0x1p-53*size
}

func (f fit) isFarBelow(l line) bool {
	// A single path has no margin, and needs none.
	if !(l.slope < farBelow*f.expected) || l.survivors || l.slope+f.margin(l) >= farBelow*f.expected {
		return false
	}
	// One level's error may happen to pass through 0 at the end. Its largest over time does not.
	peaks := make([]float64, len(l.levels))
	for i, level := range l.levels {
		for observation := range f.e.Clock.Observations() {
			peaks[i] = max(peaks[i], f.size(f.discrepancy(f.overTime.Row(f.cells[level].store, observation), f.quantity)))
		}
	}
	slope, _ := stats.PowerLaw(l.steps, peaks)
	return slope < farBelow*f.expected
}
