package chart

import (
	"image/color"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const (
	labelSize vg.Length = 9
	keySize   vg.Length = 8.5
	tickSize  vg.Length = 8

	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	onBaseline   = "0123456789−"
)

// face returns Liberation Sans, which has Greek letters and the widths of Arial and Helvetica.
func face(size vg.Length) font.Face {
	return font.DefaultCache.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, size)
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: face(size).Font, Handler: typesetter{text.Plain{Fonts: font.DefaultCache}}}
}

// restyle changes a style's font, and keeps its alignment.
func restyle(style *text.Style, size vg.Length) {
	own := textStyle(size)
	style.Font, style.Handler = own.Font, own.Handler
}

// shorten returns a label as one line that fits the room, without the characters that XML forbids.
func shorten(label string, size, room vg.Length) string {
	runes := []rune(label)
	for i, r := range runes {
		if !unicode.IsGraphic(r) {
			runes[i] = ' '
		}
	}
	if textWidth(string(runes), size) <= room {
		return string(runes)
	}
	// The middle goes, as labels often differ only at their ends.
	keep := min(len(runes)/2, int(room))
	for ; ; keep-- {
		short := string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
		if keep == 0 || textWidth(short, size) <= room {
			return short
		}
	}
}

func superscript(n int) string {
	raised := []rune(superscripts)
	return strings.Map(func(r rune) rune { return raised[strings.IndexRune("0123456789-", r)] }, strconv.Itoa(n))
}

// typesetter sets superscript digits as small raised ones, since fonts have only some of them.
type typesetter struct{ text.Plain }

type piece struct {
	text   string
	raised bool
}

func pieces(line string) (out []piece) {
	raised, plain := []rune(superscripts), []rune(onBaseline)
	for _, r := range line {
		i := slices.Index(raised, r)
		if i >= 0 {
			r = plain[i]
		}
		if len(out) == 0 || out[len(out)-1].raised != (i >= 0) {
			out = append(out, piece{raised: i >= 0})
		}
		out[len(out)-1].text += string(r)
	}
	return out
}

func (p piece) face(size vg.Length) *font.Face {
	if p.raised {
		size *= 0.75
	}
	f := face(size)
	return &f
}

func textWidth(line string, size vg.Length) (width vg.Length) {
	for _, p := range pieces(line) {
		width += p.face(size).Width(p.text)
	}
	return width
}

func (t typesetter) Box(line string, f font.Font) (width, height, depth vg.Length) {
	extents := t.Extents(f)
	return textWidth(line, f.Size), extents.Ascent, extents.Descent
}

func (t typesetter) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	t.Plain.Draw(raising{c, style.XAlign}, line, style, at)
}

// raising takes a line that text.Plain has placed, and draws it piece by piece.
type raising struct {
	vg.Canvas
	align text.XAlignment
}

func (r raising) FillString(f font.Face, at vg.Point, line string) {
	size := f.Font.Size
	at.X += vg.Length(r.align) * (textWidth(line, size) - f.Width(line))
	for _, p := range pieces(line) {
		place := at
		if p.raised {
			place.Y += 0.4 * size
		}
		r.Canvas.FillString(*p.face(size), place, p.text)
		at.X += p.face(size).Width(p.text)
	}
}
