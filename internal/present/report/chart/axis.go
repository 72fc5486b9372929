package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
)

// Axis says what an axis shows, and how. Its range follows the data.
type Axis struct {
	Label string
	Scale Scale
	// Knee is about where a LinearThenLog axis turns logarithmic.
	Knee float64
	// Include has values that the range must cover, besides the data.
	Include []float64
	// Axes of a figure with the same Share, unless empty, get the same range, except
	// one whose data would then be too small to read.
	Share string
}

// Scale is the spacing of an axis.
type Scale uint8

// The scales.
const (
	Linear Scale = iota
	// Whole is linear, with ticks at integers.
	Whole
	// Log shows zeros at a tick of their own, below the least power of ten.
	Log
	// LinearThenLog is linear near zero and logarithmic far from it, on both sides.
	LinearThenLog
	// Adaptive is Linear, or LinearThenLog for series that blow up.
	Adaptive
)

// blowUp is the growth from which a linear axis shows only the largest values.
const blowUp = 1e4

// ruler maps values to the interval from 0 to 1, or to NaN if it has no place for them.
type ruler struct {
	label string
	place func(float64) float64
	ticks []plot.Tick
}

type direction bool

const (
	horizontal direction = false
	vertical   direction = true
)

// extent is what an axis has to show.
type extent struct {
	Axis
	low, high     float64 // low > high if there is nothing
	leastPositive float64
	// calm is the least size that any series has in its first tenth.
	calm float64
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (e *extent) add(x float64) {
	if !finite(x) || x < 0 && e.Scale == Log {
		return
	}
	e.low, e.high = min(e.low, x), max(e.high, x)
	if x > 0 {
		e.leastPositive = min(e.leastPositive, x)
	}
}

// halfSpan cannot overflow, as the span can.
func (e *extent) halfSpan() float64 { return e.high/2 - e.low/2 }

func measure(p Panel, d direction) extent {
	e := extent{Axis: p.X, low: math.Inf(1), high: math.Inf(-1), leastPositive: math.Inf(1), calm: math.Inf(1)}
	if d == vertical {
		e.Axis = p.Y
	}
	for _, s := range p.Series {
		early := 0.0
		for i, point := range s.Points {
			if !finite(point.X) || !finite(point.Y) {
				continue
			}
			values := []float64{point.X}
			if d == vertical {
				values = s.heights(point, e.Scale)
			}
			for _, x := range values {
				e.add(x)
			}
			if early == 0 || i <= len(s.Points)/10 {
				early = max(early, slices.Max(values), -slices.Min(values))
			}
		}
		if early > 0 {
			e.calm = min(e.calm, early)
		}
	}
	if e.low <= e.high {
		for _, x := range e.Include {
			e.add(x)
		}
	}
	switch size := max(e.high, -e.low); {
	case e.Scale == Adaptive && size > blowUp*max(e.calm, tiny):
		e.Scale, e.Knee = LinearThenLog, e.calm
	case e.Scale == LinearThenLog && size < 10*e.Knee:
		e.Scale = Linear
	}
	return e
}

// Dwarfs reports whether a series blows up so far that another would look flat beside it.
func (s Series) Dwarfs(other Series) bool {
	alone := func(s Series) extent { return measure(Panel{Y: Axis{Scale: Adaptive}, Series: []Series{s}}, vertical) }
	large, small := alone(s), alone(other)
	return large.Scale == LinearThenLog && small.low <= small.high && large.halfSpan() > blowUp*small.halfSpan()
}

// heights returns the values of a point that its vertical axis must cover.
func (s Series) heights(p Point, scale Scale) []float64 {
	switch {
	case s.Spread == NoSpread || !finite(p.Low) || !finite(p.High):
		return []float64{p.Y}
	case scale == Log: // a bar may reach zero, and is then cut off
		return []float64{p.Y, p.High}
	}
	return []float64{p.Y, p.Low, p.High}
}

// rulers returns each panel's ruler in one direction, with at most about so many labels.
func rulers(panels []Panel, d direction, labels int) []ruler {
	extents := make([]extent, len(panels))
	for i, p := range panels {
		extents[i] = measure(p, d)
	}
	out := make([]ruler, len(panels))
	for i, own := range extents {
		shared := own
		for _, other := range extents {
			if own.Share != "" && other.Share == own.Share && other.Scale == own.Scale {
				shared.add(other.low)
				shared.add(other.high)
			}
		}
		const smallestShare = 0.2
		if own.halfSpan() >= smallestShare*shared.halfSpan() {
			own = shared
		}
		out[i] = own.ruler(max(3, labels))
	}
	return out
}

func (e extent) ruler(labels int) ruler {
	switch {
	case e.low > e.high:
		return ruler{label: e.Label, place: func(float64) float64 { return math.NaN() }}
	case e.Scale == Log:
		return e.logRuler(labels)
	case e.Scale == LinearThenLog && e.low < e.high:
		return e.linearThenLogRuler(labels)
	}
	return e.linearRuler(labels)
}

// between maps low and high to just inside the ends of an axis.
func between(low, high, x float64) float64 {
	const inset = 0.04
	return inset + (1-2*inset)*((x/2-low/2)/(high/2-low/2))
}

// mark adds a tick, if it lies on the axis. One without a label is a minor tick.
func (r *ruler) mark(x float64, label string) {
	if at := r.place(x); at >= 0 && at <= 1 {
		r.ticks = append(r.ticks, plot.Tick{Value: at, Label: label})
	}
}
