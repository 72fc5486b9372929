package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// PDF returns the figure as a PDF file, with its font embedded.
func (f Figure) PDF() ([]byte, error) {
	height := f.height()
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	// The same figure gives the same bytes.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	// fpdf writes to the font's bytes as it takes a subset.
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetFont("LiberationSans", "", labelSize.Points())
	doc.SetLineJoinStyle("round")
	f.draw(draw.NewCanvas(pdfCanvas{doc: doc, height: height}, width, height))
	var out bytes.Buffer
	err := doc.Output(&out)
	return out.Bytes(), err
}

// pdfCanvas stands in for gonum's vgpdf, which encodes text as Windows-1252, and
// so has no Greek letters. It draws what figures hold: straight lines and text.
type pdfCanvas struct {
	vg.Canvas // nil: figures do not scale, translate or hold images
	doc       *fpdf.Fpdf
	height    vg.Length
}

// place measures from the top, as fpdf does.
func (c pdfCanvas) place(p vg.Point) (x, y float64) { return p.X.Points(), (c.height - p.Y).Points() }

func (c pdfCanvas) SetLineWidth(w vg.Length) { c.doc.SetLineWidth(w.Points()) }

func (c pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, length := range pattern {
		dashes[i] = length.Points()
	}
	c.doc.SetDashPattern(dashes, offset.Points())
}

func (c pdfCanvas) SetColor(colour color.Color) {
	n := color.NRGBAModel.Convert(colour).(color.NRGBA)
	c.doc.SetDrawColor(int(n.R), int(n.G), int(n.B))
	c.doc.SetFillColor(int(n.R), int(n.G), int(n.B))
	c.doc.SetTextColor(int(n.R), int(n.G), int(n.B))
	c.doc.SetAlpha(float64(n.A)/255, "Normal")
}

func (c pdfCanvas) Push() { c.doc.TransformBegin() }
func (c pdfCanvas) Pop()  { c.doc.TransformEnd() }

func (c pdfCanvas) Rotate(radians float64) {
	c.doc.TransformRotate(radians*180/math.Pi, 0, c.height.Points())
}

func (c pdfCanvas) Stroke(path vg.Path) { c.trace(path, "D") }
func (c pdfCanvas) Fill(path vg.Path)   { c.trace(path, "F") }

func (c pdfCanvas) trace(path vg.Path, operation string) {
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(c.place(part.Pos))
		case vg.LineComp:
			c.doc.LineTo(c.place(part.Pos))
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			c.doc.SetErrorf("a figure holds a curve, which cannot be drawn as PDF")
		}
	}
	c.doc.DrawPath(operation)
}

// FillString writes a letter that the font lacks as its code, so that labels stay distinct.
func (c pdfCanvas) FillString(f font.Face, at vg.Point, line string) {
	var known strings.Builder
	for _, r := range line {
		if glyph, err := f.Face.GlyphIndex(nil, r); err == nil && glyph != 0 && r <= math.MaxUint16 {
			known.WriteRune(r)
		} else {
			fmt.Fprintf(&known, "[%U]", r)
		}
	}
	c.doc.SetFontSize(f.Font.Size.Points())
	x, y := c.place(at)
	c.doc.Text(x, y, known.String())
}
