package estimate

import (
	"math"

	"github.com/herglotz/herglotz/stats"
)

// A sample's variance is believed if many paths make it up, or else if a few more
// like its most extreme one would not matter. Both are judged from the sample's
// minimum and maximum, and from ratios that have no units.
const (
	// The variance of a smaller sample proves nothing.
	fewestSamples = 32
	// manyPaths is how many of the most extreme path it takes to make up a variance that is believed.
	manyPaths = 10
	// A path does not matter if it takes this many like it to move the mean by the tolerance,
	pathsPerTolerance = 8
	// or, where nothing bounds the tail, twice as many, and this many to move the mean by its own size.
	pathsPerMean = 32
)

// Doubt is a reason not to believe a standard error. The graver ones come later.
type Doubt int

// The doubts.
const (
	NoDoubt   Doubt = iota
	RareJumps       // a level may have missed rare paths on which the two steps differ a lot
	HeavyTail       // a few paths make up the variance
	NoVariety       // all paths gave one value
)

// extreme returns the largest distance of a value from the mean.
func extreme(sample stats.Moments) float64 {
	return max(sample.Max-sample.Mean, sample.Mean-sample.Min, 0)
}

// carriers returns how many paths as far from the mean as distance would make up a sample's variance.
func carriers(sample stats.Moments, distance float64) float64 {
	return sample.M2 / distance / distance
}

// bulk returns the size of a sample's mean, or less if that is mostly an offset.
// A long tail on one side leaves the other end about this far from the mean.
func bulk(sample stats.Moments) float64 {
	return min(math.Abs(sample.Mean), sample.Max-sample.Mean, sample.Mean-sample.Min)
}

// FewPathsDominate reports whether so few paths make up a sample's variance and so
// much of its mean that the standard error says little. It asks for more than an
// estimate does, since nothing but a warning can follow. So it judges only values of
// one sign, where a tail that the sample missed always leaves the mean too small.
func FewPathsDominate(sample stats.Moments) bool {
	const few, pathsPerCarrier = 4, 250 // a small sample always has few
	const rounding = 0x1p-40
	n, distance := float64(sample.N), extreme(sample)
	if n < pathsPerCarrier || sample.Min < 0 && sample.Max > 0 || distance <= rounding*math.Abs(sample.Mean) {
		return false
	}
	return carriers(sample, distance) < min(few, n/pathsPerCarrier) && n*bulk(sample) < pathsPerMean*distance
}

// Unvaried reports whether the quantity is the same on all paths though they are
// random, as when it concerns an event that none has met.
func (m Method) Unvaried(sample stats.Moments) bool {
	return m.Random && sample.N > 1 && sample.Min == sample.Max
}

// leastSample returns the size from which a level's variance is believed, and the
// doubt about a smaller one.
func (m Method) leastSample(levels []Level, level int) (float64, Doubt) {
	sample := levels[level].Moments
	if !m.Random || sample.N < fewestSamples {
		return fewestSamples, NoDoubt
	}
	harmlessFrom := func(distance float64) float64 { return pathsPerTolerance * distance / m.Tolerance }
	distance := m.reach(levels, level)
	switch {
	case carriers(sample, distance) >= manyPaths:
		return fewestSamples, NoDoubt
	case level > 0:
		return harmlessFrom(distance), RareJumps
	case !m.Unvaried(sample):
		unbounded := max(2*harmlessFrom(distance), pathsPerMean*distance/bulk(sample))
		return min(unbounded, harmlessFrom(m.Width)), HeavyTail
	case math.IsInf(m.Width, 1) && sample.Mean != 0:
		return harmlessFrom(math.Abs(sample.Mean)), NoVariety
	}
	return harmlessFrom(m.Width), NoVariety
}

// reach returns how far from their mean a level's paths may lie. Its own sample may
// have missed what the other levels met.
func (m Method) reach(levels []Level, level int) float64 {
	distance := extreme(levels[level].Moments)
	switch {
	case level == 0:
	case m.Jumps:
		// As the step falls, a jump gets rarer but no smaller.
		distance = math.Sqrt(levels[0].Variance())
		for _, other := range levels[1:] {
			distance = max(distance, extreme(other.Moments))
		}
	case distance == 0:
		distance = extreme(levels[0].Moments)
	default:
		for coarser := 1; coarser < level; coarser++ {
			distance = max(distance, math.Ldexp(extreme(levels[coarser].Moments), coarser-level))
		}
	}
	return distance
}
