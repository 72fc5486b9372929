package chart

import (
	"bytes"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// SVG returns the figure as an SVG file, whose text can be edited.
func (f Figure) SVG() ([]byte, error) {
	canvas := vgsvg.New(width, f.height())
	f.draw(draw.New(canvas))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	// vgsvg names one font, which a reader may lack, and has no setting for joins.
	// A label cannot match these patterns, as its quotes and brackets are escaped.
	return []byte(strings.NewReplacer(
		`<svg `, `<svg font-family="'Liberation Sans', Arial, Helvetica, sans-serif" stroke-linejoin="round" `,
		`"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`, `"`,
	).Replace(out.String())), nil
}
