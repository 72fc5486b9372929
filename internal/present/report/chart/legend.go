package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Key is an entry of a legend.
type Key struct {
	Label string
	Style Style
}

const (
	keyHeight    vg.Length = 11.5
	sampleLength vg.Length = 22
	sampleGap    vg.Length = 4
)

func (k Key) width() vg.Length { return sampleLength + sampleGap + textWidth(k.Label, keySize) }

// draw puts the key's top left corner at a point, and shortens its label to fit the room.
func (k Key) draw(c draw.Canvas, at vg.Point, room vg.Length) {
	y := at.Y - keyHeight/2
	if k.Style.Line != NoLine {
		c.StrokeLine2(k.Style.stroke(), at.X, y, at.X+sampleLength, y)
	}
	k.Style.drawMarkers(c, vg.Point{X: at.X + sampleLength/2, Y: y})
	label := shorten(k.Label, keySize, room-sampleLength-sampleGap)
	c.FillText(textStyle(keySize), vg.Point{X: at.X + sampleLength + sampleGap, Y: y - keySize*0.45}, label)
}

// flow breaks a legend into lines no longer than the room.
func flow(keys []Key, room vg.Length) (lines [][]Key) {
	for _, key := range keys {
		if last := len(lines) - 1; last >= 0 && lineWidth(lines[last])+gutter+key.width() <= room {
			lines[last] = append(lines[last], key)
		} else {
			lines = append(lines, []Key{key})
		}
	}
	return lines
}

func lineWidth(keys []Key) vg.Length {
	total := -gutter
	for _, key := range keys {
		total += key.width() + gutter
	}
	return total
}

func drawCentredLegend(c draw.Canvas, keys []Key) {
	for i, line := range flow(keys, c.Size().X) {
		at := vg.Point{X: max(c.Min.X, c.Center().X-lineWidth(line)/2), Y: c.Max.Y - vg.Length(i)*keyHeight}
		for _, key := range line {
			key.draw(c, at, c.Size().X)
			at.X += key.width() + gutter
		}
	}
}

func drawListedLegend(c draw.Canvas, keys []Key, at vg.Point, room vg.Length) {
	// The legend may reach under the labels of the vertical axis.
	const overhang = 30
	var widest vg.Length
	for _, key := range keys {
		widest = max(widest, key.width())
	}
	at.X -= max(0, min(overhang, widest-room))
	for _, key := range keys {
		key.draw(c, at, room+overhang)
		at.Y -= keyHeight
	}
}
