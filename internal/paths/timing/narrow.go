package timing

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Sampling cannot find a pulse that fits between two samples. These look where the formulas point.

// landmarks returns, in order, the times within the interval at which a feature may be narrow:
// where a straight line in it passes through 0, or through a point of a table.
func (j *judge) landmarks(f feature, parameters []float64) (times []float64) {
	atZero := expr.Substitution{model.Time(): expr.Const(0)}
	passes := func(line expr.Expr, values ...float64) {
		if !line.Varies() || isCondition(line) || !isLinear(line) {
			return
		}
		terms := lower.Evaluate([]expr.Expr{atZero.In(line), expr.Derivative(line, model.Time())}, j.parameters, parameters)
		for _, value := range values {
			if t := (value - terms[0]) / terms[1]; j.clock.Start < t && t < j.clock.End {
				times = append(times, t)
			}
		}
	}
	for _, e := range expr.Nodes(f.value) {
		switch roughness, argument := e.Roughness(); {
		case e.Op() == expr.OpCall && e.Name() == expr.Interp:
			xs, _ := e.Args()[1].Points()
			passes(argument, xs...)
		case roughness != expr.Smooth:
			passes(argument, 0)
		case e.Op() == expr.OpAdd:
			passes(e, 0)
		}
	}
	slices.Sort(times)
	return times
}

// instant returns a distance between times that is a little more than their rounding.
func (j *judge) instant() float64 {
	return 0x1p-44 * max(math.Abs(j.clock.Start), math.Abs(j.clock.End))
}

// position counts the steps up to a time on the finest level that is judged, which has every other time of the grid.
func (j *judge) position(t float64) float64 {
	return (t - j.clock.Start) / (j.clock.End - j.clock.Start) * float64(j.clock.Grid/2)
}

// hasUnseenPulse reports whether feature i, at or between its landmarks, is far from its values at the nearest times of the finest level.
func (j *judge) hasUnseenPulse(i int, landmarks []float64, span float64, at func(float64) []float64) bool {
	times := slices.Clone(landmarks)
	for k := range len(landmarks) - 1 {
		times = append(times, (landmarks[k]+landmarks[k+1])/2)
	}
	return slices.ContainsFunc(times, func(t float64) bool {
		// The gap in (t < 1) + (t > 1) is no pulse, but t == 1 is meant to happen.
		if j.features[i].written.Op() != expr.OpEqual {
			t += j.instant()
		}
		value, step := at(t)[i], int64(j.position(t))
		low, high := math.Inf(1), math.Inf(-1)
		for _, near := range []int64{step, min(step+1, j.clock.Grid/2)} {
			sampled := at(j.clock.Time(2 * near))[i]
			low, high = min(low, sampled), max(high, sampled)
		}
		return max(value-high, low-value) > span/4+float64(rounding*math.Abs(value))
	})
}

// crowd reports whether two times differ, but by less than a step of the finest level. It sorts them.
func (j *judge) crowd(times []float64) bool {
	slices.Sort(times)
	for k := range len(times) - 1 {
		if times[k+1]-times[k] > j.instant() && j.position(times[k+1])-j.position(times[k]) < 1 {
			return true
		}
	}
	return false
}
