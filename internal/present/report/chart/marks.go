package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// marks is the plot.Plotter for all that lies inside a panel's axes.
type marks struct {
	series []Series
	x, y   ruler
}

// spot is a Point on the canvas.
type spot struct {
	vg.Point
	low, high vg.Length
}

func (m marks) Plot(c draw.Canvas, _ *plot.Plot) {
	m.drawGrid(c)
	stretches := make([][][]spot, len(m.series))
	empty := true
	for i, s := range m.series {
		stretches[i] = m.stretches(c, s)
		empty = empty && len(stretches[i]) == 0
	}
	if empty {
		style := textStyle(labelSize)
		style.XAlign, style.Color = draw.XCenter, color.Gray{Y: 0x66}
		c.FillText(style, c.Center(), "no values")
	}
	// No band may cover a line, and no line a marker.
	for _, layer := range []func(Series, draw.Canvas, []spot){m.drawSpread, Series.drawLine, Series.drawMarkers} {
		for i, s := range m.series {
			for _, stretch := range stretches[i] {
				layer(s, c, stretch)
			}
		}
	}
}

func (m marks) drawGrid(c draw.Canvas) {
	var lines [][]vg.Point
	for _, tick := range m.x.ticks {
		if x := c.X(tick.Value); !tick.IsMinor() {
			lines = append(lines, []vg.Point{{X: x, Y: c.Min.Y}, {X: x, Y: c.Max.Y}})
		}
	}
	for _, tick := range m.y.ticks {
		if y := c.Y(tick.Value); !tick.IsMinor() {
			lines = append(lines, []vg.Point{{X: c.Min.X, Y: y}, {X: c.Max.X, Y: y}})
		}
	}
	c.StrokeLines(draw.LineStyle{Color: color.Gray{Y: 0xE4}, Width: 0.4}, lines...)
}

// stretches places a series, and splits it where a point has no place.
func (m marks) stretches(c draw.Canvas, s Series) (out [][]spot) {
	gap := true
	for _, p := range s.Points {
		x, y := m.x.place(p.X), m.y.place(p.Y)
		if !finite(x) || !finite(y) {
			gap = true
			continue
		}
		low, high := y, y
		if s.Spread != NoSpread && finite(p.Low) && finite(p.High) {
			low, high = onAxis(m.y.place(p.Low)), onAxis(m.y.place(p.High))
		}
		if gap {
			out, gap = append(out, nil), false
		}
		out[len(out)-1] = append(out[len(out)-1], spot{vg.Point{X: c.X(x), Y: c.Y(y)}, c.Y(low), c.Y(high)})
	}
	return out
}

// onAxis cuts off a place at the axis's ends. Only what is below a logarithmic axis has none.
func onAxis(place float64) float64 {
	if math.IsNaN(place) {
		return 0
	}
	return max(0, min(1, place))
}

func (m marks) drawSpread(s Series, c draw.Canvas, spots []spot) {
	var lower, upper []vg.Point
	for _, p := range spots {
		lower, upper = append(lower, vg.Point{X: p.X, Y: p.low}), append(upper, vg.Point{X: p.X, Y: p.high})
	}
	switch s.Spread {
	case Band:
		slices.Reverse(upper)
		opacity := 0.34 / float64(max(2, m.bandInks())) // bands that coincide stay pale
		c.FillPolygon(s.Style.colour(opacity), simplify(append(lower, upper...)))
	case Bars:
		const hiddenByMarker = 3
		for i := range spots {
			if upper[i].Y-lower[i].Y > hiddenByMarker {
				c.StrokeLines(draw.LineStyle{Color: s.Style.colour(1), Width: 0.7}, []vg.Point{lower[i], upper[i]})
			}
		}
	}
}

func (m marks) bandInks() int {
	inks := map[int]bool{}
	for _, s := range m.series {
		if s.Spread == Band {
			inks[s.Style.Ink] = true
		}
	}
	return len(inks)
}

func (s Series) drawLine(c draw.Canvas, spots []spot) {
	if s.Style.Line == NoLine {
		return
	}
	if len(spots) == 1 && s.Style.Marker == NoMarker { // a line of one point would not show
		c.FillPolygon(s.Style.colour(1), polygon(spots[0].Point, 1.5, 8, 0))
		return
	}
	points := make([]vg.Point, len(spots))
	for i, p := range spots {
		points[i] = p.Point
	}
	c.StrokeLines(s.Style.stroke(), simplify(points))
}

func (s Series) drawMarkers(c draw.Canvas, spots []spot) {
	points := make([]vg.Point, len(spots))
	for i, p := range spots {
		points[i] = p.Point
	}
	s.Style.drawMarkers(c, points...)
}

// simplify drops the points too close to the last one to be seen, which keeps files small.
func simplify(points []vg.Point) []vg.Point {
	const resolution = 0.3
	kept := points[:1]
	for i, p := range points[1:] {
		if d := p.Sub(kept[len(kept)-1]); d.Dot(d) >= resolution*resolution || i == len(points)-2 {
			kept = append(kept, p)
		}
	}
	return kept
}
