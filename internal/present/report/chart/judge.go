package chart

import (
	"math"
	"slices"
)

// This file judges series by their shape: which say nothing, and which would hide others.

// rounding is the relative difference below which values count as the same.
const rounding = 1e-13

// sizes returns the magnitudes of the values that are neither 0 nor missing, in their order.
func sizes(values []float64) (out []float64) {
	for _, x := range values {
		if finite(x) && x != 0 {
			out = append(out, math.Abs(x))
		}
	}
	return out
}

// quantile returns the value that a share of some values lies below.
func quantile(values []float64, share float64) float64 {
	return slices.Sorted(slices.Values(values))[int(math.Round(share*float64(len(values)-1)))]
}

// calmSize returns the size of values before they blow up, if they do, and else about their largest.
func calmSize(values []float64) float64 {
	all := sizes(values)
	if len(all) == 0 {
		return math.Inf(1)
	}
	early := slices.Max(all[:len(all)/10+1])
	if usual := max(all[0], quantile(all, 0.5)); early > blowUp*usual {
		return usual
	}
	return early
}

func (s Series) values() (ys []float64) {
	for _, p := range s.Points {
		if finite(p.X) && finite(p.Y) {
			ys = append(ys, p.Y)
		}
	}
	return ys
}

// Dwarfs reports whether a series runs away so far that another would look flat beside it.
func (s Series) Dwarfs(other Series) bool {
	const flattening = 30
	own, small := sizes(s.values()), measure(Panel{Series: []Series{other}}, vertical)
	if len(own) == 0 || small.low > small.high {
		return false
	}
	largest := slices.Max(own)
	runsAway := largest > flattening*max(own[0], quantile(own, 0.5)) || largest > blowUp*own[0]
	return runsAway && largest > flattening*max(small.high, -small.low)
}

// bandRange returns what an axis must cover of a band. That is not its brief spikes, which one path can cause.
func (s Series) bandRange() (low, high float64) {
	var lows, highs []float64
	for _, p := range s.Points {
		if finite(p.X) && finite(p.Y) && finite(p.Low) && finite(p.High) {
			lows, highs = append(lows, p.Low), append(highs, p.High)
		}
	}
	if len(lows) == 0 {
		return math.NaN(), math.NaN()
	}
	low, high = quantile(lows, 0.1), quantile(highs, 0.9)
	if width := high - low; width > 0 {
		return max(slices.Min(lows), low-width), min(slices.Max(highs), high+width)
	}
	return slices.Min(lows), slices.Max(highs)
}

// IsEmpty reports whether a panel has no value to show.
func (p Panel) IsEmpty() bool {
	return !slices.ContainsFunc(p.Series, func(s Series) bool { return len(s.values()) > 0 })
}

// Tells reports whether a figure says more than a few numbers would.
func (f Figure) Tells() bool { return slices.ContainsFunc(f.Panels, Panel.Tells) }

// Tells is the same for a panel.
func (p Panel) Tells() bool {
	const fewestMarkers, shortestLine = 3, 5
	markers, longest := 0, 0
	for _, s := range p.Series {
		n := len(s.values())
		longest = max(longest, n)
		if s.Style.Marker != NoMarker && s.Style.Marker != Cross {
			markers += n
		}
	}
	y := measure(p, vertical)
	varies := y.halfSpan() > rounding*max(y.high, -y.low) || y.Scale == Whole
	return varies && (markers >= fewestMarkers && longest > 1 || longest >= shortestLine)
}
