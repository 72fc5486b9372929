package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// stripWidth, in points, is that of the strips of a panel in which a line's swings are counted.
const stripWidth = 8

// strip is what a line does in a stretch of time.
type strip struct{ time, low, high, travelled float64 }

func strips(points []chart.Point, width float64) []strip {
	points = slices.DeleteFunc(slices.Clone(points), func(p chart.Point) bool { return math.IsNaN(p.Y) })
	if len(points) < 2 {
		return nil
	}
	start, length, n := points[0].X, points[len(points)-1].X-points[0].X, math.Floor(width/stripWidth)
	var out []strip
	last := -1.0
	for i, p := range points {
		if k := min(n-1, math.Floor((p.X-start)/length*n)); k != last {
			out, last = append(out, strip{time: start + (k+0.5)/n*length, low: p.Y, high: p.Y}), k
		}
		at := &out[len(out)-1]
		at.low, at.high, at.travelled = min(at.low, p.Y), max(at.high, p.Y), at.travelled+math.Abs(p.Y-points[max(0, i-1)].Y)
	}
	return out
}

// isCrowded reports whether a line on an axis of some width would fill an area, swinging
// twice or more in each strip, over a good part of its range.
func isCrowded(points []chart.Point, width float64) bool {
	all := strips(points, width)
	low, high := math.Inf(1), math.Inf(-1)
	for _, at := range all {
		low, high = min(low, at.low), max(high, at.high)
	}
	var heights, squares, travelled float64
	for _, at := range all {
		height := (at.high - at.low) / (high - low)
		heights, squares, travelled = heights+height, squares+height*height, travelled+at.travelled/(high-low)
	}
	return travelled > 4*heights && squares > heights/4 && heights > 4
}

// envelope returns a band between a line's lowest and highest values, and its edges.
func (l line) envelope(points []chart.Point, width float64) []chart.Series {
	var lower, upper []chart.Point
	for _, at := range strips(points, width) {
		lower = append(lower, chart.Point{X: at.time, Y: at.low})
		upper = append(upper, chart.Point{X: at.time, Y: at.high, Low: at.low, High: at.high})
	}
	for _, edge := range [][]chart.Point{lower, upper} {
		edge[0].X, edge[len(edge)-1].X = points[0].X, points[len(points)-1].X
	}
	return []chart.Series{l.banded(upper), {Points: lower, Style: l.bold()}}
}

// firstSwings returns the time by which a line has swung as often as an axis of some width shows well.
func firstSwings(points []chart.Point, width float64) float64 {
	const perCrossing, fewest = 14, 12 // points of width, and of the line
	low, high, travelled := math.Inf(1), math.Inf(-1), 0.0
	for i, p := range points[1:] {
		if step := math.Abs(p.Y - points[i].Y); !math.IsNaN(step) {
			low, high, travelled = min(low, p.Y), max(high, p.Y), travelled+step
		}
		if i >= fewest && travelled > (high-low)*width/perCrossing {
			return p.X
		}
	}
	return points[len(points)-1].X
}
