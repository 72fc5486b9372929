// Package chart draws figures of several panels with gonum/plot, as SVG and PDF.
//
// It knows nothing of runs, and takes any numbers: a value that an axis cannot
// show leaves a gap, and a panel with nothing to show says so. Legends lie outside
// the panels, so they never cover data.
package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is a grid of panels, filled row by row, as wide as a page of text.
type Figure struct {
	Legend  []Key // above the panels
	Panels  []Panel
	Columns int
	// RowHeight is in points, and includes the axes' labels.
	RowHeight float64
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Legend lies under the panel. Only a figure of one row has room for it.
	Legend []Key
	// EqualWithin, unless 0, makes the panel square. Its axes then get the same scale if
	// their ranges differ by no more than this factor.
	EqualWithin float64
}

// Series is points drawn in one style.
type Series struct {
	Points []Point
	Style  Style
	Spread Spread
}

// Point is a value, with the ends of its band or bar if the series has them.
type Point struct{ X, Y, Low, High float64 }

// Spread is how a series shows Low and High.
type Spread uint8

// The spreads.
const (
	NoSpread Spread = iota
	Band
	Bars
)

// Width is that of every figure, in points: 6.5 inches.
const Width = 468

const (
	width  vg.Length = Width
	margin vg.Length = 5
	gutter vg.Length = 12
	// labelsTake is about the room of an axis's labels.
	labelsTake vg.Length = 30
)

func (f Figure) columns() int { return max(1, min(f.Columns, len(f.Panels))) }
func (f Figure) rows() int    { return (len(f.Panels) + f.columns() - 1) / f.columns() }

// footHeight returns the height of the longest legend under a panel.
func (f Figure) footHeight() (height vg.Length) {
	for _, p := range f.Panels {
		if len(p.Legend) > 0 {
			height = max(height, vg.Length(len(p.Legend))*keyHeight+margin)
		}
	}
	return height
}

func (f Figure) headHeight() vg.Length {
	return vg.Length(len(flow(f.Legend, width-2*margin))) * keyHeight
}

func (f Figure) height() vg.Length {
	return f.headHeight() + vg.Length(f.RowHeight)*vg.Length(f.rows()) + f.footHeight() + 3*margin
}

func (f Figure) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)
	if len(f.Panels) == 0 {
		return
	}
	columns := f.columns()
	plots := make([][]*plot.Plot, f.rows())
	for row := range plots {
		plots[row] = make([]*plot.Plot, columns)
	}
	panelWidth := c.Size().X / vg.Length(columns)
	xs, ys := rulers(f.Panels, min(8, int(panelWidth/36)), min(7, int(f.RowHeight/22)))
	f = f.legible(xs, ys, vg.Point{X: panelWidth - 1.5*labelsTake, Y: vg.Length(f.RowHeight) - labelsTake})
	drawCentredLegend(c, f.Legend)
	for i, p := range f.Panels {
		plots[i/columns][i%columns] = newPlot(p, xs[i], ys[i], panelWidth, vg.Length(f.RowHeight))
	}
	grid := draw.Crop(c, 0, 0, f.footHeight(), -f.headHeight()-margin)
	tiles := plot.Align(plots, draw.Tiles{Rows: f.rows(), Cols: columns, PadX: gutter, PadY: gutter / 2}, grid)
	for i, p := range f.Panels {
		panel, tile := plots[i/columns][i%columns], tiles[i/columns][i%columns]
		if p.EqualWithin > 0 {
			tile = squared(panel, tile)
		}
		panel.X.Tick.Marker = plot.ConstantTicks(spaced(xs[i].ticks, panel.DataCanvas(tile).Size().X))
		panel.Draw(tile)
		frame := panel.DataCanvas(tile)
		title := textStyle(labelSize)
		title.XAlign = draw.XCenter
		c.FillText(title, vg.Point{X: frame.Center().X, Y: frame.Max.Y + 3}, shorten(p.Title, labelSize, frame.Size().X+2*gutter))
		drawListedLegend(c, p.Legend, vg.Point{X: frame.Min.X, Y: grid.Min.Y - margin}, frame.Size().X)
	}
}

// squared crops a tile so that the plot's frame in it is a square.
func squared(p *plot.Plot, tile draw.Canvas) draw.Canvas {
	for range 3 { // the room for the last label depends a little on the size
		size := p.DataCanvas(tile).Size()
		wide, tall := max(0, size.X-size.Y)/2, max(0, size.Y-size.X)/2
		tile = draw.Crop(tile, wide, -wide, tall, -tall)
	}
	return tile
}

// newPlot returns a plot of the unit square, into which the rulers map the data.
func newPlot(p Panel, x, y ruler, width, height vg.Length) *plot.Plot {
	out := plot.New()
	out.BackgroundColor = nil
	if p.Title != "" {
		// This only makes room: plot would centre a title over the axis's labels too.
		out.Title.Text, out.Title.TextStyle, out.Title.Padding = " ", textStyle(labelSize), margin
	}
	setAxis(&out.X, x, width-labelsTake)
	setAxis(&out.Y, y, height-labelsTake/2)
	out.X.Tick.Label.YAlign -= 0.2 // keeps exponents clear of the ticks
	out.Add(marks{p.Series, x, y})
	return out
}

func setAxis(axis *plot.Axis, r ruler, length vg.Length) {
	axis.Min, axis.Max, axis.Padding = 0, 1, 0
	restyle(&axis.Label.TextStyle, labelSize)
	restyle(&axis.Tick.Label, tickSize)
	axis.Label.Text = shorten(r.label, labelSize, length)
	axis.Label.Padding = 3
	axis.Tick.Length = 3
	axis.Tick.Marker = plot.ConstantTicks(r.ticks)
}
