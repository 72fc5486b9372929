package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// swingTime returns the mean time that a line takes for a swing through a quarter of its
// range or more. It is infinite if there are few.
func swingTime(points []chart.Point) float64 {
	const fewest = 30
	points = known(points)
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		low, high = min(low, p.Y), max(high, p.Y)
	}
	var times []float64
	// extreme is the furthest that the line has gone in its present direction.
	extreme, direction := low, 1.0
	for _, p := range points {
		switch moved := direction * (p.Y - extreme); {
		case moved > 0:
			extreme = p.Y
		case moved < low/4-high/4:
			extreme, direction, times = p.Y, -direction, append(times, p.X)
		}
	}
	if len(times) < fewest || high-low <= 1e-13*max(high, -low) {
		return math.Inf(1)
	}
	return (times[len(times)-1] - times[0]) / float64(len(times)-1)
}

func known(points []chart.Point) []chart.Point {
	return slices.DeleteFunc(slices.Clone(points), func(p chart.Point) bool { return math.IsNaN(p.Y) })
}

// The room of a swing on paper, in points.
const crowdedSwing, clearSwing = 1.6, 12

// isCrowded reports whether a line would fill an area, on an axis of some width.
func isCrowded(points []chart.Point, width float64) bool {
	return len(points) > 1 && swingTime(points)*width < crowdedSwing*(points[len(points)-1].X-points[0].X)
}

// flickers reports whether a line keeps changing sides of 0 on an axis that is logarithmic beyond a knee.
func flickers(points []chart.Point, knee float64) bool {
	stretched := each(points, func(p chart.Point) chart.Point { return chart.Point{X: p.X, Y: math.Asinh(p.Y / knee)} })
	return knee > 0 && !math.IsInf(swingTime(stretched), 0)
}

// firstSwings returns the time up to which an axis of some width shows a crowded line clearly.
// Its head has every point, where thinning may have merged swings.
func firstSwings(head, whole []chart.Point, width float64) float64 {
	return min(head[len(head)-1].X, head[0].X+min(swingTime(head), swingTime(whole))*width/clearSwing)
}

// uncrowded returns a figure of tiled panels with envelopes in place of its crowded lines.
func uncrowded(f figure) figure {
	width, replaced := panelWidth(len(f.chart.Panels)), false
	for i, panel := range f.chart.Panels {
		f.chart.Panels[i].Series = slices.Concat(each(panel.Series, func(s chart.Series) []chart.Series {
			if s.Style.Line == chart.NoLine || !isCrowded(s.Points, width) {
				return []chart.Series{s}
			}
			replaced = true
			return envelope(s, width)
		})...)
	}
	if replaced {
		f.Caption += " A line that swings too fast to draw is shown by its envelope."
	}
	return f
}

// envelopeBeyond keeps a line until it first passes a size, since an envelope would antedate a sudden rise.
func envelopeBeyond(size float64, crowded chart.Series, width float64) []chart.Series {
	points := known(crowded.Points)
	onset := slices.IndexFunc(points, func(p chart.Point) bool { return math.Abs(p.Y) > size })
	if onset <= 0 || onset == len(points)-1 {
		return envelope(crowded, width)
	}
	before, after := chart.Series{Points: points[:onset+1], Style: crowded.Style}, chart.Series{Points: points[onset:], Style: crowded.Style}
	return append([]chart.Series{before}, envelope(after, width)...)
}

// envelope returns a band between a crowded line's lowest and highest values, and its edges.
func envelope(crowded chart.Series, width float64) []chart.Series {
	const stripWidth = 6 * crowdedSwing
	points := known(crowded.Points)
	start, end, strips := points[0].X, points[len(points)-1].X, math.Floor(width/stripWidth)
	var band []chart.Point
	for _, p := range points {
		strip := min(strips-1, math.Floor((p.X-start)/(end-start)*strips))
		if middle := start + (strip+0.5)/strips*(end-start); len(band) == 0 || band[len(band)-1].X != middle {
			band = append(band, chart.Point{X: middle, Low: p.Y, High: p.Y})
		}
		at := &band[len(band)-1]
		at.Low, at.High = min(at.Low, p.Y), max(at.High, p.Y)
		at.Y = at.High
	}
	band[0].X, band[len(band)-1].X = start, end
	lower := each(band, func(p chart.Point) chart.Point { return chart.Point{X: p.X, Y: p.Low} })
	return []chart.Series{{Points: band, Style: crowded.Style, Spread: chart.Band}, {Points: lower, Style: crowded.Style}}
}
