package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// sample is one path of one cell.
type sample struct {
	curves []curve         // for each chosen quantity
	heads  [][]chart.Point // the first points of each, of which none is dropped
	orbits []orbit         // for each plane
	ended  bool            // before the end of time
}

// firstPath returns the index of the first path in the table of trajectories.
func (s *source) firstPath() int64 {
	if s.record.ReplayedPath != nil {
		return *s.record.ReplayedPath
	}
	return 0
}

// trajectorySlack is how long before the end the last row of a whole path may lie, if the table was thinned.
func (s *source) trajectorySlack() float64 {
	return float64(s.experiment.TrajectoryStride(s.experiment.Clock.Steps[0])-1) * s.step
}

// readSamples returns the first few paths of each chosen cell.
func (s *source) readSamples() (map[cell][]sample, error) {
	samples, n := map[cell][]sample{}, len(s.quantities)
	err := s.scan(table.Trajectories, func(r row) {
		if !s.follows(r.cell) {
			return
		}
		i := r.int("path") - s.firstPath()
		if i < 0 || i >= maxSamplePaths {
			return
		}
		for len(samples[r.cell]) <= int(i) {
			samples[r.cell] = append(samples[r.cell], sample{curves: make([]curve, n), heads: make([][]chart.Point, n), orbits: make([]orbit, len(s.planes))})
		}
		path, time := &samples[r.cell][i], r.float("time")
		path.ended = !s.isEnd(time + s.trajectorySlack())
		for k, name := range s.quantities {
			p := chart.Point{X: time, Y: r.float(name)}
			path.curves[k].add(p)
			if len(path.heads[k]) < maxBuckets {
				path.heads[k] = append(path.heads[k], p)
			}
		}
		for k, p := range s.planes {
			path.orbits[k].add(chart.Point{X: r.float(p.x), Y: r.float(p.y)})
		}
	})
	return samples, err
}

func (s *source) trajectories() (section, error) {
	part := section{ID: "trajectories", Title: "Sample trajectories"}
	samples, err := s.readSamples()
	if len(samples) == 0 {
		return part, err
	}
	// The coarsest step of a study may leave too few points for paths to have a shape.
	const fewestSteps = 16
	steps := s.experiment.Clock.Steps
	sketchy := len(steps) > 1 && steps[0].Count < fewestSteps
	for _, v := range s.views() {
		most := slices.Max(each(v.lines, func(l line) int { return len(samples[l.cell]) }))
		which := fmt.Sprintf("path %d", s.firstPath())
		part.Figures = append(part.Figures, s.onePath(v, samples))
		if random := s.randomQuantities(v, samples); len(random) > 0 {
			which = fmt.Sprintf("the first %d paths (path 0 is darker)", most)
			if !sketchy {
				part.Figures = append(part.Figures, s.severalPaths(v, samples, first(random, 3), which))
			}
		}
		for k, p := range s.planes {
			if !sketchy || p.asked {
				part.Figures = append(part.Figures, s.portraits(v, samples, k, p, which))
			}
		}
	}
	return part, err
}

// randomQuantities returns the indices of those in which sample paths differ by more than rounding.
func (s *source) randomQuantities(v view, samples map[cell][]sample) (random []int) {
	for k := range s.quantities {
		if slices.ContainsFunc(v.lines, func(l line) bool {
			return slices.ContainsFunc(samples[l.cell], func(p sample) bool {
				return !slices.EqualFunc(p.curves[k].points(), samples[l.cell][0].curves[k].points(), func(a, b chart.Point) bool {
					return !(math.Abs(a.Y-b.Y) > 1e-12*math.Abs(a.Y))
				})
			})
		}) {
			random = append(random, k)
		}
	}
	return random
}

// legibleUntil returns the time up to which so many paths of each line can be followed on an axis of some
// width, and false if all of them can.
func legibleUntil(v view, samples map[cell][]sample, paths int, quantities []int, width float64) (until float64, cut bool) {
	until = math.Inf(1)
	for _, l := range v.lines {
		for _, path := range first(samples[l.cell], paths) {
			for _, k := range quantities {
				if isCrowded(path.curves[k].points(), width/float64(min(paths, 2))) {
					until, cut = min(until, firstSwings(path.heads[k], path.curves[k].points(), width)), true
				}
			}
		}
	}
	return until, cut
}

// start returns a path's series up to a time.
func (p sample) start(k int, until float64, style chart.Style) []chart.Series {
	if p.curves[k].last.X <= until {
		return p.draw(p.curves[k].points(), style)
	}
	points := slices.DeleteFunc(slices.Clone(p.heads[k]), func(p chart.Point) bool { return p.X > until })
	return []chart.Series{{Points: points, Style: style}}
}

// draw returns a path's series, with a cross if it ended early.
func (p sample) draw(points []chart.Point, style chart.Style) []chart.Series {
	series := []chart.Series{{Points: points, Style: style}}
	if p.ended {
		series = append(series, chart.Series{Points: points[len(points)-1:], Style: chart.Style{Marker: chart.Cross}})
	}
	return series
}

// withEnds adds the cross to a figure's legend, if any panel has one.
func withEnds(f chart.Figure) chart.Figure {
	cross := chart.Style{Marker: chart.Cross}
	for _, panel := range f.Panels {
		if slices.ContainsFunc(panel.Series, func(s chart.Series) bool { return s.Style == cross }) {
			f.Legend = append(f.Legend, chart.Key{Label: "path stopped or failed", Style: cross})
			break
		}
	}
	return f
}

func (l line) amongPaths(path int) chart.Style {
	if path == 0 {
		return chart.Style{Ink: l.ink, Line: chart.Thin}
	}
	return chart.Style{Ink: l.ink, Line: chart.Faint}
}

func (s *source) onePath(v view, samples map[cell][]sample) figure {
	const mostRows = 4
	n := len(s.quantities)
	drawing := chart.Figure{Legend: v.legend(line.bold), Columns: 1 + min(1, n/(mostRows+1)), RowHeight: max(95, 200/float64(n))}
	all := pick.Spread(n, n)
	_, crowded := legibleUntil(v, samples, 1, all, panelWidth(drawing.Columns))
	until := math.Inf(1)
	if crowded {
		drawing.Columns = 2
		until, _ = legibleUntil(v, samples, 1, all, panelWidth(2))
	}
	for k, name := range s.quantities {
		whole := chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: name, Scale: chart.Adaptive}}
		start := whole
		for _, l := range v.lines {
			for _, path := range first(samples[l.cell], 1) {
				points := path.curves[k].points()
				series := path.draw(points, l.bold())
				if crowded && isCrowded(points, panelWidth(2)/2) { // one nearly as crowded would hide the envelopes
					series = append(envelope(series[0], panelWidth(2)), series[1:]...)
				}
				whole.Series, start.Series = append(whole.Series, series...), append(start.Series, path.start(k, until, l.bold())...)
			}
		}
		if crowded {
			drawing.Panels = append(drawing.Panels, start)
		}
		drawing.Panels = append(drawing.Panels, whole)
	}
	if drawing.Columns > 1 {
		drawing.RowHeight = max(drawing.RowHeight, 110)
	}
	labelLastRow(drawing)
	caption := fmt.Sprintf("Path %d, at %s.", s.firstPath(), s.atStep())
	if crowded {
		caption += " Left: its start. Right: all of it, with the envelope of what swings too fast to draw."
	}
	if len(v.lines) > 1 {
		caption += " All lines follow the same noise."
	}
	return v.figure("trajectories", caption, withEnds(drawing))
}

// severalPaths has a row for each line, and a column for each of up to three quantities.
func (s *source) severalPaths(v view, samples map[cell][]sample, columns []int, which string) figure {
	until, cut := legibleUntil(v, samples, maxSamplePaths, columns, panelWidth(len(columns)*len(v.lines)))
	var panels []chart.Panel
	for _, l := range v.lines {
		for _, k := range columns {
			name := s.quantities[k]
			panel := chart.Panel{Title: l.label, X: s.timeAxis(), Y: chart.Axis{Label: name, Scale: chart.Adaptive, Share: name}}
			for i, path := range samples[l.cell] {
				panel.Series = append(panel.Series, path.start(k, until, l.amongPaths(i))...)
			}
			panels = append(panels, panel)
		}
	}
	drawing := v.inRows(panels, len(columns))
	caption := "Trajectories of " + which + ", at " + s.atStep() + "."
	if cut {
		caption += " Only their start is drawn, as the whole would be too crowded to follow."
	}
	return v.figure("paths", caption, withEnds(drawing))
}
