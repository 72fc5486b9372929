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
	// Marks replace the usual ticks, if there are any.
	Marks []Mark
}

// Mark is a labelled tick.
type Mark struct {
	At    float64
	Label string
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
	// calm is the least size that any series has before it blows up.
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
		var values []float64
		for _, point := range s.Points {
			switch {
			case !finite(point.X) || !finite(point.Y):
			case d == horizontal:
				values = append(values, point.X)
			default:
				values = append(values, point.Y)
			}
		}
		for _, x := range values {
			e.add(x)
		}
		if d == vertical {
			e.addSpread(s)
		}
		if e.Scale == Adaptive {
			e.calm = min(e.calm, calmSize(s.reach(values, d)))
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

// reach returns how far each point lies from 0 with its band, since a mean may hover about 0 in a wide one.
func (s Series) reach(values []float64, d direction) (reach []float64) {
	if d == horizontal || s.Spread == NoSpread {
		return values
	}
	for _, p := range s.Points {
		if finite(p.Low) && finite(p.High) {
			p.Y = max(math.Abs(p.Y), math.Abs(p.Low), math.Abs(p.High))
		}
		reach = append(reach, p.Y)
	}
	return reach
}

// addSpread makes room for bands and bars. On a logarithmic axis they may reach zero, and are cut off.
func (e *extent) addSpread(s Series) {
	add := func(low, high float64) {
		e.add(high)
		if e.Scale != Log {
			e.add(low)
		}
	}
	switch s.Spread {
	case Band:
		add(s.bandRange())
	case Bars:
		for _, p := range s.Points {
			if finite(p.X) && finite(p.Y) && finite(p.Low) && finite(p.High) {
				add(p.Low, p.High)
			}
		}
	}
}

// mayShare is false for much larger data, beside which too little would be left to read.
func (e *extent) mayShare(other extent) bool {
	const smallestShare = 0.4
	return e.Share != "" && other.Share == e.Share && other.Scale == e.Scale && e.halfSpan() >= smallestShare*other.halfSpan()
}

func (e *extent) cover(other extent) {
	e.add(other.low)
	e.add(other.high)
}

// extents returns each panel's, after sharing. A square shares both axes or neither, which keeps its shapes.
func extents(panels []Panel) (x, y []extent) {
	for _, p := range panels {
		x, y = append(x, measure(p, horizontal)), append(y, measure(p, vertical))
	}
	ownX, ownY := slices.Clone(x), slices.Clone(y)
	for i, p := range panels {
		for k := range panels {
			across, up := ownX[i].mayShare(ownX[k]), ownY[i].mayShare(ownY[k])
			if p.EqualWithin > 0 && across != up {
				continue
			}
			if across {
				x[i].cover(ownX[k])
			}
			if up {
				y[i].cover(ownY[k])
			}
		}
	}
	return x, y
}

// equalise gives two linear axes the same span, if theirs differ by no more than a factor.
func equalise(x, y *extent, factor float64) {
	half := max(x.halfSpan(), y.halfSpan())
	if x.Scale == LinearThenLog || y.Scale == LinearThenLog || !(half > 0 && half <= factor*min(x.halfSpan(), y.halfSpan())) {
		return
	}
	for _, e := range []*extent{x, y} {
		middle := e.low/2 + e.high/2
		e.add(middle - half)
		e.add(middle + half)
	}
}

// rulers returns those of each panel, with at most about so many labels.
func rulers(panels []Panel, across, up int) (xs, ys []ruler) {
	x, y := extents(panels)
	for i, p := range panels {
		xLabels, yLabels := max(3, across), max(3, up)
		if p.EqualWithin > 0 {
			equalise(&x[i], &y[i], p.EqualWithin)
			xLabels = min(xLabels, yLabels)
			yLabels = xLabels
		}
		xs, ys = append(xs, x[i].ruler(xLabels)), append(ys, y[i].ruler(yLabels))
	}
	return xs, ys
}

func (e extent) ruler(labels int) ruler {
	r := e.usualRuler(labels)
	if len(e.Marks) > 0 && e.low < e.high {
		r.ticks = nil
		for _, m := range e.Marks {
			r.mark(m.At, m.Label)
		}
	}
	return r
}

func (e extent) usualRuler(labels int) ruler {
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
