package estimate

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/paths/quasi"
	"github.com/herglotz/herglotz/stats"
)

// Level is what the paths of one level gave.
type Level struct {
	stats.Moments
	// Counts and Sums hold those of each copy of a quasi-random sequence. They are nil for random paths.
	Counts, Sums []float64
}

// StdError returns the standard error of the mean.
func (l Level) StdError() float64 { return math.Sqrt(l.squaredError()) }

// squaredError takes that of quasi-random paths from the spread of their copies. With g
// copies of n_c paths, which differ where paths fail, it is
//
//	g/(g − 1) · Σ (sum_c − n_c·mean)² / N²
func (l Level) squaredError() float64 {
	n := float64(l.N)
	if l.Counts == nil || l.Min == l.Max {
		return l.Variance() / n
	}
	var copies, squares, largest float64
	for c, count := range l.Counts {
		excess := l.Sums[c] - float64(count*l.Mean)
		square := float64(excess * excess)
		copies, squares, largest = copies+min(count, 1), squares+square, max(largest, square)
	}
	// All copies may have the same number of points beyond a jump, or all but a few.
	// That number could still have been one more.
	const fewCopies, rounding = 2.5, 0x1p-40
	if path := extreme(l.Moments) * extreme(l.Moments); squares <= max(fewCopies*largest, rounding*path) {
		squares = max(squares, path)
	}
	return copies / (copies - 1) * squares / (n * n)
}

// doubledPaths is optimalPaths for quasi-random points, which are balanced at powers of
// two. It doubles the level with the most variance for its cost, until the variance allowed
// is in sight (Giles and Waterhouse, 2009).
func (m Method) doubledPaths(had []int64, levels []Level) []int64 {
	// Hoping for much costs another round at worst, and hoping for little wastes paths.
	const hopedFall = 4
	wanted, variances := slices.Clone(had), make([]float64, len(levels))
	mayGrow := func(level int, most int64) bool { return wanted[level] < min(most*had[level], quasi.MostPaths) }
	double := func(level int) { wanted[level], variances[level] = 2*wanted[level], variances[level]/hopedFall }
	for level, l := range levels {
		variances[level] = l.squaredError()
		least, _ := m.leastSample(levels, level)
		for float64(l.N*(wanted[level]/had[level])) < least && mayGrow(level, searchGrowth) {
			double(level)
		}
	}
	for {
		best, bestGain, total := 0, 0.0, 0.0
		for level, variance := range variances {
			total += variance
			if gain := variance / float64(wanted[level]) / float64(m.PathSteps(level)); gain > bestGain {
				best, bestGain = level, gain
			}
		}
		if total <= m.allowedVariance() || !mayGrow(best, mostGrowth) {
			return wanted
		}
		double(best)
	}
}
