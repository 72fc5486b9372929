package measure

import (
	"fmt"
	"math"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/stats"
)

const (
	// falseAlarm is about the chance that the halves of a stationary run are said to disagree.
	falseAlarm = 1e-3
	// A stretch whose mean keeps more than this share of the variance is too short to stand for a path.
	mostKeptVariance = 0.25
	// A correlation of this size in the last quarter of the lags has been cut short.
	lastingCorrelation = 0.05
	// Differences below this share of a quantity's size are rounding.
	roundingShare = 1e-12
)

func (m *stationary) warnings(r *Results) (warnings []string) {
	var undefined, drifting, slow, cut, unsure nameList
	var paths, ended int64
	names := m.names()
	tests := 2 * float64(len(names)*m.e.Points()*len(m.e.Schemes)*len(m.e.Clock.Steps))
	for c := range r.cells() {
		paths, ended = paths+c.paths, ended+c.paths-m.average(c, 0).paths
		for i, name := range names {
			a := m.average(c, i)
			rounding := roundingShare * math.Abs(a.mean)
			switch spread := math.Sqrt(a.variance); {
			case a.paths == 0:
				continue
			case !finite(a.mean) || !finite(a.variance):
				undefined.add(name)
				continue
			case spread <= rounding:
				continue
			case drifts(m.sums.Row(c.store, meanDrifts)[i], rounding+roundingShare*spread, tests),
				drifts(m.sums.Row(c.store, varianceDrifts)[i], (rounding+roundingShare*spread)*spread, tests):
				drifting.add(name)
			}
			if m.hasFewPaths() && m.sums.Row(c.store, stretchMeans)[i].Variance() > mostKeptVariance*a.variance {
				slow.add(name)
			}
			if m.lags != nil {
				covariances, errors := m.lags.covariances(c, i)
				if isCutShort(covariances, errors) {
					cut.add(name)
				}
				if math.IsNaN(errors[0]) {
					unsure.add(name)
				}
			}
		}
	}
	say := func(names nameList, format string) {
		if names != nil {
			warnings = append(warnings, fmt.Sprintf(format, names))
		}
	}
	say(undefined, "the time averages of %s are null, since some samples are not finite numbers")
	say(drifting, "the two halves of the window disagree on the mean or the variance of %s, so the time averages are not those of a stationary state. Raise stationary.after, if there is such a state")
	say(slow, "the paths are too few and too short for the slow changes of %s, so the standard errors of the time averages are too small. Raise time.end, or run 32 paths or more")
	say(cut, "stationary.max_lag cuts short the correlation of %s, so the spectrum is blurred and may ripple or be negative. Raise it until the autocorrelation has died out")
	say(unsure, "the autocorrelation and the spectrum of %s have no standard errors, which need a second path, or a window several times stationary.max_lag")
	if ended > 0 {
		warnings = append(warnings, fmt.Sprintf("%s of %s ended early. The time averages leave those out, so they describe the paths that survive",
			display.Count(ended), display.Plural(paths, "path")))
	}
	if m.e.IsQuasi() {
		warnings = append(warnings, `the standard errors of time averages assume independent paths. With estimate.sampling = "quasi" they are usually larger than they need be`)
	}
	return warnings
}

// drifts reports whether differences are too far from 0 for chance, among so many tests.
// Student's t is turned into a normal score by Wallace's approximation.
func drifts(differences stats.Moments, rounding, tests float64) bool {
	if math.Abs(differences.Mean) <= rounding {
		return false
	}
	t, freedom := differences.Mean/differences.StdError(), float64(differences.N-1)
	score := (8*freedom + 1) / (8*freedom + 3) * math.Sqrt(freedom*math.Log1p(t*t/freedom))
	return math.Erfc(score/math.Sqrt2)*tests < falseAlarm
}

func isCutShort(covariances, errors []float64) bool {
	for lag := max(1, 3*(len(covariances)-1)/4); lag < len(covariances); lag++ {
		if size := math.Abs(covariances[lag]); size > lastingCorrelation*covariances[0] && !(size < 4*errors[lag]) {
			return true
		}
	}
	return false
}
