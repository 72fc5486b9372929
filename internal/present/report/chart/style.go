package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is the look of a series.
type Style struct {
	// Ink, from 0 to Inks-1 or Neutral, picks a colour, a dash pattern and a marker's
	// shape together, so that series differ in grey print too.
	Ink    int
	Line   Line
	Marker Marker
	// solid, unless 0, is the width of a bold line that has lost its dashes.
	solid vg.Length
}

const (
	// Inks is the number of series that a reader can tell apart.
	Inks = 8
	// Neutral is the ink, black and dotted, of what the series are compared with.
	Neutral = -1
)

// Line is a weight of line.
type Line uint8

// The lines. Only Bold has the ink's dash pattern.
const (
	NoLine Line = iota
	Bold
	Thin
	Faint
)

// Marker is what stands at each point.
type Marker uint8

// The markers.
const (
	NoMarker Marker = iota
	Filled
	Hollow
	Cross
	Dot
	Tick // a short upright stroke
)

type ink struct {
	rgb     uint32
	dashes  []vg.Length
	corners int     // of the marker
	turn    float64 // of its first corner, in half turns
}

// ink returns colours of Okabe and Ito's palette for colour-blind readers, with
// wine and grey in place of its yellow and black.
func (s Style) ink() ink {
	if s.Ink == Neutral {
		return ink{0x000000, []vg.Length{1.2, 1.8}, 16, 0}
	}
	return [Inks]ink{
		{0x0072B2, nil, 16, 0},
		{0xD55E00, []vg.Length{5, 2}, 4, 0.25},
		{0x009E73, []vg.Length{6, 1.5, 1.2, 1.5}, 3, 0.5},
		{0xCC79A7, []vg.Length{2.2, 1.5}, 4, 0},
		{0xE69F00, []vg.Length{9, 2.5}, 3, 1.5},
		{0x56B4E9, []vg.Length{5, 1.5, 1.2, 1.5, 1.2, 1.5}, 5, 0.5},
		{0x882255, []vg.Length{3, 3.5}, 3, 0},
		{0x666666, []vg.Length{9, 1.5, 3, 1.5}, 3, 1},
	}[s.Ink%Inks]
}

func (s Style) colour(opacity float64) color.Color {
	rgb := s.ink().rgb
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: uint8(255 * opacity)}
}

func (s Style) stroke() draw.LineStyle {
	switch s.Line {
	case Bold:
		if s.solid > 0 {
			return draw.LineStyle{Color: s.colour(1), Width: s.solid}
		}
		return draw.LineStyle{Color: s.colour(1), Width: 1.2, Dashes: s.ink().dashes}
	case Faint:
		return draw.LineStyle{Color: s.colour(0.45), Width: 0.5}
	default:
		return draw.LineStyle{Color: s.colour(1), Width: 0.7}
	}
}

func (s Style) drawMarkers(c draw.Canvas, points ...vg.Point) {
	switch s.Marker {
	case NoMarker:
	case Dot:
		s.drawStrokes(c, points, 0.9, 0.9)
	case Tick:
		s.drawStrokes(c, points, 0.7, 3.6)
	default:
		for _, at := range points {
			s.drawMarker(c, at)
		}
	}
}

// drawStrokes draws thousands of small marks as one path, without those that others hide.
func (s Style) drawStrokes(c draw.Canvas, points []vg.Point, width, height vg.Length) {
	const resolution = 0.25
	var path vg.Path
	drawn := map[[2]int]bool{}
	for _, at := range points {
		if place := [2]int{int(at.X / resolution), int(at.Y / resolution)}; !drawn[place] {
			drawn[place] = true
			path.Move(vg.Point{X: at.X, Y: at.Y - height/2})
			path.Line(vg.Point{X: at.X, Y: at.Y + height/2})
		}
	}
	c.SetLineStyle(draw.LineStyle{Color: s.colour(1), Width: width})
	c.Stroke(path)
}

func (s Style) drawMarker(c draw.Canvas, at vg.Point) {
	const radius = 2.3
	switch s.Marker {
	case Cross:
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: color.Black, Radius: 1.6 * radius, Shape: draw.CrossGlyph{}}, at)
	case Filled, Hollow:
		ink := s.ink()
		// Shapes of few corners need a larger radius to look as large.
		outline := polygon(at, radius*(1+3/float64(ink.corners*ink.corners)), ink.corners, ink.turn)
		fill := s.colour(1)
		if s.Marker == Hollow {
			fill = color.White
		}
		c.FillPolygon(fill, outline)
		c.StrokeLines(draw.LineStyle{Color: s.colour(1), Width: 0.7}, append(outline, outline[:2]...))
	}
}

func polygon(centre vg.Point, radius float64, corners int, turn float64) []vg.Point {
	points := make([]vg.Point, corners)
	for i := range points {
		sin, cos := math.Sincos(math.Pi * (turn + 2*float64(i)/float64(corners)))
		points[i] = centre.Add(vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)})
	}
	return points
}
