package estimate

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/stats"
)

const (
	// slowOrder is that of a barrier or an extreme that is looked for only at steps.
	slowOrder = 0.5
	// unsettledOrder stands in for the order of means that follow no power of the step yet.
	unsettledOrder = 0.25
	// Variances that fall at a lower order than this show that paths jump.
	smoothVarianceOrder = 0.75
	// The bias is extrapolated from so many of the finest levels, or more where paths jump.
	smoothLevels, jumpingLevels = 3, 5
	// Means differ if they are so many standard errors apart.
	sigmas = 2
	// beyondRounding is the share of the quantity from which a level's mean counts.
	beyondRounding = 0x1p-36
)

// bias extrapolates the levels' means, which fall by 2^order from one to the next,
// and sums those beyond the last.
func (m Method) bias(levels []Level) float64 {
	if len(levels) < firstLevels {
		return math.NaN()
	}
	for _, level := range levels[1:] {
		if level.N == 0 {
			return math.NaN()
		}
	}
	order, basis := m.trend(levels)
	decay := lower.Evaluate([]expr.Expr{expr.Call("exp", expr.Const(order*math.Ln2))}, nil, nil)[0]
	last := 0.0
	for _, level := range basis {
		last = max(last/decay, math.Abs(level.Mean))
	}
	return last / (decay - 1)
}

// firstOrderBias is the largest that any level's mean suggests. A switch at a set time
// moves on some levels and not on others, so the last few do not suffice.
func firstOrderBias(levels []Level) (bias float64) {
	for _, level := range levels[1:] {
		bias = max(bias/2, math.Abs(level.Mean))
	}
	return bias
}

// trend returns the order at which the means of the levels above 0 are taken to
// fall, and the levels to extrapolate from.
func (m Method) trend(levels []Level) (order float64, basis []Level) {
	changes := levels[1:]
	// The bias of a jump falls slowly, and at first hides behind one of the other sign that falls fast.
	basis = finest(changes, jumpingLevels)
	if m.showJumps(basis, levels[0]) {
		if len(basis) < jumpingLevels || !fallSlowly(basis) {
			return unsettledOrder, basis
		}
		return slowOrder, basis
	}
	basis = finest(changes, smoothLevels)
	if turns(basis) {
		return unsettledOrder, basis
	}
	// A mean that is lost in its noise may be as large as that.
	fitted := fittedOrder(changes, func(level Level) float64 { return max(math.Abs(level.Mean), level.StdError()) })
	return max(slowOrder, min(fitted, m.WeakOrder)), basis
}

// showJumps reports whether paths jump between one step and the next: the variances
// fall slowly, or a quantity that may jump has done so by about its own spread.
func (m Method) showJumps(changes []Level, quantity Level) bool {
	// Rare jumps spread more than they shift.
	if last := changes[len(changes)-1]; last.Variance() < last.Mean*last.Mean {
		return false
	}
	jumped := func(level Level) bool { return 2*extreme(level.Moments) > math.Sqrt(quantity.Variance()) }
	return fittedOrder(changes, Level.Variance) < smoothVarianceOrder || m.Jumps && slices.ContainsFunc(finest(changes, 2), jumped)
}

// fallSlowly reports whether the last mean is what each earlier one predicts at slowOrder, but for noise.
func fallSlowly(levels []Level) bool {
	last, fall := levels[len(levels)-1], 1.0
	for _, earlier := range slices.Backward(levels[:len(levels)-1]) {
		fall *= math.Sqrt2
		if math.Abs(last.Mean-earlier.Mean/fall) > sigmas*(last.StdError()+earlier.StdError()/fall) {
			return false
		}
	}
	return true
}

// turns reports whether the last mean is larger than an earlier one, or of the
// other sign, by more than noise explains.
func turns(levels []Level) bool {
	last := levels[len(levels)-1]
	return math.Abs(last.Mean) > sigmas*last.StdError() && slices.ContainsFunc(levels[:len(levels)-1], func(earlier Level) bool {
		return math.Copysign(1, last.Mean)*(last.Mean-earlier.Mean) > sigmas*(last.StdError()+earlier.StdError())
	})
}

// grows reports whether the last level's mean is beyond all before it, by more than noise and rounding
// explain. It is so while the step is too long for some fast motion, however much that adds in the end.
func grows(levels []Level) bool {
	if len(levels) < firstLevels {
		return false
	}
	last := levels[len(levels)-1]
	size := math.Abs(last.Mean)
	return size > beyondRounding*max(levels[0].Max, -levels[0].Min) && !slices.ContainsFunc(levels[1:len(levels)-1], func(earlier Level) bool {
		return !(size-math.Abs(earlier.Mean) > sigmas*(last.StdError()+earlier.StdError()))
	})
}

// fittedOrder returns the order at which a size falls with the step, or 0 if fewer than two levels have one.
func fittedOrder(levels []Level, size func(Level) float64) float64 {
	var steps, sizes []float64
	for i, level := range levels {
		if s := size(level); s != 0 {
			steps, sizes = append(steps, math.Ldexp(1, -1-i)), append(sizes, s)
		}
	}
	if len(sizes) < 2 {
		return 0
	}
	order, _ := stats.PowerLaw(steps, sizes)
	return order
}

func finest(levels []Level, n int) []Level { return levels[max(0, len(levels)-n):] }
