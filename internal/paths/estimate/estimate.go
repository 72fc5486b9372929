// Package estimate decides how many paths a mean needs: plainly, or over levels
// of halved steps by the method of Giles (Operations Research 56, 2008).
//
// It works in rounds. Each round's path counts follow from the statistics of the
// rounds before and from counted steps, never from the clock, so an estimate can
// be resumed and reproduced.
package estimate

import (
	"math"
	"math/bits"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/timing"
)

const (
	pilotPaths  = 1024
	firstLevels = 3
	// mostGrowth limits a round, so that a poor early variance is soon corrected.
	mostGrowth = 16
	// searchGrowth limits a round that only looks for rare paths, and may find them early.
	searchGrowth = 4
	// biasShare is the part of the mean-square error that the bias may take.
	biasShare = 0.25
	// No scheme's variance falls faster from one level to the next. A sample that
	// says so has missed something rare.
	fastestDecay = 16
	mostSteps    = 1 << 40
	// Means that grow are followed until there are so many steps, and so many levels.
	searchSteps, searchLevels = 1 << 16, 6
)

// Round is the paths of each level before a round, and those wanted after it.
// Checkpoints store it by its field names.
type Round struct{ Had, Wanted []int64 }

// Method is an estimate for one scheme and sweep point.
type Method struct {
	model.Estimate
	Steps int64 // at level 0
	// WeakOrder is the fastest that the bias is believed to fall.
	WeakOrder float64
	// Random is false if all paths are the same, with neither noise nor random initial values.
	Random bool
	// Width bounds the range of the quantity, or is +Inf.
	Width float64
	// Jumps says that a small change of a path may change the quantity by a lot.
	Jumps bool
	// Twins says that each fine path above level 0 runs a second time, with its increments swapped in pairs.
	Twins bool
	// Timing says what the levels may miss of things that happen at set times.
	Timing timing.Doubts
}

// First returns the pilot round.
func (m Method) First() Round {
	levels := 1
	if m.Multilevel {
		levels = firstLevels
	}
	return Round{make([]int64, levels), slices.Repeat([]int64{pilotPaths}, levels)}
}

// Targets returns the paths of each level after a round, when there may be limit in
// all. None falls as the limit rises, so a run with a raised limit goes on as one
// that had it from the start. It also says whether the limit cut the round short.
func (r Round) Targets(limit int64) (targets []int64, cut bool) {
	var had, needed int64
	for level := range r.Had {
		had, needed = had+r.Had[level], needed+r.Wanted[level]-r.Had[level]
	}
	if had+needed <= limit {
		return r.Wanted, false
	}
	targets = slices.Clone(r.Had)
	for level := range targets {
		high, low := bits.Mul64(uint64(limit-had), uint64(r.Wanted[level]-r.Had[level]))
		share, _ := bits.Div64(high, low, uint64(needed))
		targets[level] += int64(share)
	}
	targets[0] = max(targets[0], 1)
	return targets, true
}

// PathSteps returns the steps that one path of a level takes.
func (m Method) PathSteps(level int) int64 {
	if level == 0 {
		return m.Steps
	}
	if m.Twins {
		return 5 * m.Steps << (level - 1)
	}
	return 3 * m.Steps << (level - 1)
}

// Result is an estimate so far.
type Result struct {
	Mean, StdError float64
	// Bias is NaN for a plain estimate, which leaves it alone, and where the levels cannot tell.
	Bias      float64
	Converged bool
	// Doubt is why the standard error may be too small, if it may.
	Doubt Doubt
	// Unresolved says that the finest step is too long to show what some formula of the time does.
	Unresolved bool
	// Growing says that the levels' means have not begun to fall.
	Growing bool
}

// Combine adds up the levels' statistics.
func (m Method) Combine(levels []Level) Result {
	r := Result{Bias: math.NaN()}
	variance, enough := 0.0, true
	for i, level := range levels {
		if least, doubt := m.leastSample(levels, i); float64(level.N) < least {
			enough, r.Doubt = false, max(r.Doubt, doubt)
		}
		r.Mean += level.Mean
		if level.N == 0 {
			r.Mean = math.NaN()
		}
		variance += level.squaredError()
	}
	r.StdError = math.Sqrt(variance)
	if m.Multilevel {
		r.Bias = m.bias(levels)
		switch shortfall := m.Timing.At(len(levels) - 1).Shortfall; {
		case math.IsInf(shortfall, 1):
			r.Bias, r.Unresolved = math.NaN(), true
		case grows(levels):
			r.Bias, r.Growing = math.NaN(), true
		case shortfall > 0:
			r.Bias = max(r.Bias, shortfall*firstOrderBias(levels))
		}
		variance += float64(r.Bias * r.Bias)
	}
	r.Converged = enough && math.Sqrt(variance) <= m.Tolerance
	return r
}

// Next returns the round after one that has run whole, given its levels'
// statistics, or false if the estimate is as good as asked or can get no better.
func (m Method) Next(done Round, levels []Level) (Round, bool) {
	result := m.Combine(levels)
	if math.IsNaN(result.StdError) || math.IsInf(result.StdError, 0) {
		return Round{}, false
	}
	allot := m.optimalPaths
	if m.Quasi {
		allot = m.doubledPaths
	}
	next := Round{done.Wanted, allot(done.Wanted, levels)}
	if !slices.Equal(next.Had, next.Wanted) {
		return next, true
	}
	isCoarse := result.Bias > math.Sqrt(biasShare)*m.Tolerance || result.Unresolved && !m.Timing.At(len(levels)-1).Lasting ||
		result.Growing && (m.Steps<<len(levels) <= searchSteps || len(levels) < searchLevels)
	if isCoarse && m.Steps<<len(levels) <= mostSteps {
		return Round{append(slices.Clone(next.Had), 0), append(next.Wanted, pilotPaths)}, true
	}
	return Round{}, false
}

// allowedVariance returns the part of the mean-square error that sampling may take.
func (m Method) allowedVariance() float64 {
	if m.Multilevel {
		return m.Tolerance * m.Tolerance * (1 - biasShare)
	}
	return m.Tolerance * m.Tolerance
}

// optimalPaths returns path counts that reach the variance allowed at the least
// cost, N_l ∝ √(V_l/C_l), or had itself if that reaches it with samples large enough.
func (m Method) optimalPaths(had []int64, levels []Level) []int64 {
	allowed := m.allowedVariance()
	// Variances are per path started, since failed paths add nothing.
	variances := make([]float64, len(levels))
	var reached, weight float64
	for level, l := range levels {
		variances[level] = l.Variance() * (float64(had[level]) / float64(l.N))
		if level > 1 {
			variances[level] = max(variances[level], variances[level-1]/fastestDecay)
		}
		reached += variances[level] / float64(had[level])
		weight += math.Sqrt(variances[level] * float64(m.PathSteps(level)))
	}
	wanted := slices.Clone(had)
	for level, l := range levels {
		paths := 0.0
		if reached > allowed {
			// Aiming a little higher spares many rounds that each add a few paths.
			paths = 1.02 * math.Sqrt(variances[level]/float64(m.PathSteps(level))) * weight / allowed
		}
		if least, _ := m.leastSample(levels, level); float64(l.N) < least {
			paths = max(paths, min(least/float64(l.N), searchGrowth)*float64(had[level]))
		}
		if paths > float64(had[level]) {
			blocks := math.Ceil(min(paths, float64(mostGrowth*had[level])) / sums.BlockPaths)
			wanted[level] = int64(blocks) * sums.BlockPaths
		}
	}
	return wanted
}
