package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// How much a raster shows.
const (
	maxRasterPaths = 30
	maxRasterRows  = 200 // of an indexed event
	maxRasterTicks = 120 // in a row
	maxRasters     = 3
)

// raster is an event with a row for each path, or an indexed one with a row for each index.
type raster struct {
	title, rows string
	// indices is nil for an event that is not indexed.
	indices map[string]int
}

// rasters returns those of the recorded events that are no sections.
func (s *source) rasters() (rasters []raster) {
	var names []string
	for _, event := range s.recordedEvents() {
		if event.Trigger != model.Crossing {
			names = append(names, event.Name)
		}
	}
	families, rest := pick.Families(names)
	for _, f := range families {
		r := raster{title: f.Stem, rows: "i", indices: map[string]int{}}
		for _, k := range pick.Spread(len(f.Names), maxRasterRows) {
			r.indices[f.Names[k]] = f.Indices[k]
		}
		rasters = append(rasters, r)
	}
	return first(append(rasters, each(rest, func(name string) raster { return raster{title: name, rows: "path"} })...), maxRasters)
}

// rowOf returns where a raster shows an occurrence, if it does.
func (r raster) rowOf(event string, path, firstPath int64) (row int64, shown bool) {
	if r.indices == nil {
		return path, event == r.title && path-firstPath < maxRasterPaths
	}
	index, shown := r.indices[event]
	return int64(index), shown && path == firstPath
}

// ticks holds the earliest times in each row of a raster.
type ticks map[int64][]float64

func (t ticks) add(row int64, time float64) {
	at, _ := slices.BinarySearch(t[row], time)
	if at <= maxRasterTicks {
		t[row] = first(slices.Insert(t[row], at, time), maxRasterTicks+1)
	}
}

// completeUntil returns the time before which no occurrence was dropped.
func (t ticks) completeUntil() float64 {
	until := math.Inf(1)
	for _, times := range t {
		if len(times) > maxRasterTicks {
			until = min(until, times[maxRasterTicks])
		}
	}
	return until
}

func (s *source) rasterFigure(v view, rasters []raster, occurrences map[curveKey]ticks) figure {
	caption := "A stroke for each occurrence, at " + s.atFinestStep() + "."
	var panels []chart.Panel
	cut := false
	for _, r := range rasters {
		until := s.experiment.Clock.End
		for _, l := range v.lines {
			until = min(until, occurrences[curveKey{l.cell, r.title}].completeUntil())
		}
		cut = cut || until < s.experiment.Clock.End
		if r.indices != nil {
			caption += fmt.Sprintf(" The rows of %s are its indices, on path %d.", r.title, s.firstPath())
		}
		for _, l := range v.lines {
			series, rows := chart.Series{Style: chart.Style{Ink: l.ink, Marker: chart.Tick}}, occurrences[curveKey{l.cell, r.title}]
			for _, row := range slices.Sorted(maps.Keys(rows)) {
				for _, time := range rows[row] {
					if time <= until {
						series.Points = append(series.Points, chart.Point{X: time, Y: float64(row)})
					}
				}
			}
			panels = append(panels, chart.Panel{
				Title: r.title + ": " + l.label, Series: []chart.Series{series},
				X: chart.Axis{Label: "t", Include: []float64{s.experiment.Clock.Start, until}},
				Y: chart.Axis{Label: r.rows, Scale: chart.Whole, Share: r.title},
			})
		}
	}
	if cut {
		caption += " Only the start is drawn, as the whole would be too crowded."
	}
	return v.figure("raster", caption, chart.Figure{Panels: panels, Columns: 1 + min(1, len(panels)/5), RowHeight: max(135, 200/float64(max(1, len(panels))))})
}
