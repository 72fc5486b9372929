package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// isDashed reports whether a style has its ink's dash pattern, with no marker to tell it by.
func (s Style) isDashed() bool { return s.Line == Bold && s.Ink != Neutral && s.Marker == NoMarker }

// isBusy reports whether a line turns so often, in a frame of some size, that dashes would break it into specks.
func (s Series) isBusy(x, y ruler, frame vg.Point) bool {
	const fewestTurns, shortestDash, visibleTurn = 15, 4, 2.5
	turns, left, right := 0, math.Inf(1), math.Inf(-1)
	// extreme is the furthest that the line has gone in its present direction.
	extreme, direction := math.Inf(-1), 1.0
	for _, p := range s.Points {
		across, up := x.place(p.X)*frame.X.Points(), y.place(p.Y)*frame.Y.Points()
		if !finite(across) || !finite(up) {
			continue
		}
		left, right = min(left, across), max(right, across)
		switch moved := direction * (up - extreme); {
		case moved > 0:
			extreme = up
		case moved < -visibleTurn:
			extreme, direction, turns = up, -direction, turns+1
		}
	}
	return turns >= fewestTurns && float64(turns)*shortestDash > right-left
}

// legible returns the figure without dashes if any of its lines is busy. That holds for all
// its panels and its legend, so that they agree. Later inks are then thinner, so that
// lines which coincide all show.
func (f Figure) legible(xs, ys []ruler, frame vg.Point) Figure {
	var inks []int
	busy := false
	for i, p := range f.Panels {
		for _, s := range p.Series {
			if s.Style.isDashed() {
				inks, busy = append(inks, s.Style.Ink), busy || s.isBusy(xs[i], ys[i], frame)
			}
		}
	}
	if !busy {
		return f
	}
	inks = slices.Compact(slices.Sorted(slices.Values(inks)))
	undash := func(s *Style) {
		const widest, thinnest = 1.05, 0.6
		if rank := slices.Index(inks, s.Ink); rank >= 0 && s.Line == Bold {
			s.solid = widest - (widest-thinnest)*vg.Length(rank)/vg.Length(max(1, len(inks)-1))
		}
	}
	f.Legend, f.Panels = slices.Clone(f.Legend), slices.Clone(f.Panels)
	for i := range f.Legend {
		undash(&f.Legend[i].Style)
	}
	for i := range f.Panels {
		series := slices.Clone(f.Panels[i].Series)
		for k := range series {
			undash(&series[k].Style)
		}
		f.Panels[i].Series = series
	}
	return f
}
