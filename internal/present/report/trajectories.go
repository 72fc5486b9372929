package report

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// sample is one path of one cell.
type sample struct {
	curves []curve // for each chosen variable
	orbits []orbit // for each plane
	ended  bool    // before the end of time
}

// plane is a pair of variables, and the figure that shows paths in it.
type plane struct{ name, title, x, y string }

func (s *source) planes() []plane {
	system := &s.experiment.System
	if !system.IsContact() {
		if len(s.variables) < 2 {
			return nil
		}
		return []plane{{"phase", "Phase portraits", s.variables[0], s.variables[1]}}
	}
	q, p, _ := model.Split(system.Variables)
	planes := []plane{{"phase", "Phase portraits", q[0].Name(), p[0].Name()}}
	if len(q) > 1 {
		planes = append(planes, plane{"orbits", "Orbits", q[0].Name(), q[1].Name()})
	}
	return planes
}

// firstPath returns the index of the first path in the table of trajectories.
func (s *source) firstPath() int64 {
	if s.record.ReplayedPath != nil {
		return *s.record.ReplayedPath
	}
	return 0
}

// readSamples returns the first few paths of each chosen cell.
func (s *source) readSamples() (map[cell][]sample, error) {
	samples, planes := map[cell][]sample{}, s.planes()
	err := s.scan(table.Trajectories, func(r row) {
		if !s.follows(r.cell) {
			return
		}
		i := r.int("path") - s.firstPath()
		if i < 0 || i >= maxSamplePaths {
			return
		}
		for len(samples[r.cell]) <= int(i) {
			samples[r.cell] = append(samples[r.cell], sample{curves: make([]curve, len(s.variables)), orbits: make([]orbit, len(planes))})
		}
		path, time := &samples[r.cell][i], r.float("time")
		path.ended = !s.isEnd(time)
		for k, name := range s.variables {
			path.curves[k].add(chart.Point{X: time, Y: r.float(name)})
		}
		for k, p := range planes {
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
	for _, v := range s.views() {
		most := slices.Max(each(v.lines, func(l line) int { return len(samples[l.cell]) }))
		which := fmt.Sprintf("path %d", s.firstPath())
		part.Figures = append(part.Figures, s.onePath(v, samples))
		if most > 1 {
			which = fmt.Sprintf("the first %d paths (path 0 is darker)", most)
			part.Figures = append(part.Figures, s.severalPaths(v, samples, which))
		}
		for k, p := range s.planes() {
			part.Figures = append(part.Figures, s.portraits(v, samples, k, p, which))
		}
	}
	return part, err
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
	drawing := chart.Figure{Legend: v.legend(line.bold), RowHeight: max(95, 200/float64(len(s.variables)))}
	for k, name := range s.variables {
		panel := chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: name, Scale: chart.Adaptive}}
		if k < len(s.variables)-1 {
			panel.X.Label = ""
		}
		for _, l := range v.lines {
			for _, path := range first(samples[l.cell], 1) {
				panel.Series = append(panel.Series, path.draw(path.curves[k].points(), l.bold())...)
			}
		}
		drawing.Panels = append(drawing.Panels, panel)
	}
	caption := fmt.Sprintf("Path %d, at %s.", s.firstPath(), s.atStep())
	if s.experiment.Clock.Steps[0].Count >= maxBuckets {
		caption += " A long path is drawn through its lowest and highest value in each short stretch of time."
	}
	if len(v.lines) > 1 {
		caption += " All lines follow the same noise."
	}
	return v.figure("trajectories", caption, withEnds(drawing))
}

// severalPaths has a row for each line, and a column for each of up to three variables.
func (s *source) severalPaths(v view, samples map[cell][]sample, which string) figure {
	columns := spread(len(s.variables), 3)
	var panels []chart.Panel
	for _, l := range v.lines {
		for _, k := range columns {
			name := s.variables[k]
			panel := chart.Panel{Title: l.label, X: s.timeAxis(), Y: chart.Axis{Label: name, Scale: chart.Adaptive, Share: name}}
			for i, path := range samples[l.cell] {
				panel.Series = append(panel.Series, path.draw(path.curves[k].points(), l.amongPaths(i))...)
			}
			panels = append(panels, panel)
		}
	}
	drawing := tiled(nil, panels)
	if len(columns) > 1 {
		drawing.Columns, drawing.RowHeight = len(columns), 120
	}
	return v.figure("paths", "Trajectories of "+which+", at "+s.atStep()+".", withEnds(drawing))
}

func (s *source) portraits(v view, samples map[cell][]sample, k int, p plane, which string) figure {
	const mostDots = 1000
	caption, dotted := p.title+" of "+which+", at "+s.atStep()+".", false
	panels := each(v.lines, func(l line) chart.Panel {
		panel := chart.Panel{
			Title: l.label,
			X:     chart.Axis{Label: p.x, Scale: chart.Adaptive, Share: p.x},
			Y:     chart.Axis{Label: p.y, Scale: chart.Adaptive, Share: p.y},
		}
		for i, path := range samples[l.cell] {
			o := &path.orbits[k]
			points, style := append(o.kept, o.last), l.amongPaths(i)
			if o.tooSparse() {
				points = each(spread(len(points), mostDots), func(j int) chart.Point { return points[j] })
				style, dotted = chart.Style{Ink: l.ink, Marker: chart.Dot}, true
			}
			panel.Series = append(panel.Series, path.draw(points, style)...)
		}
		return panel
	})
	if dotted {
		caption += " Dots are evenly spaced states of paths too long to draw whole."
	}
	drawing := tiled(nil, panels)
	drawing.RowHeight = chart.Width / max(1.5, float64(drawing.Columns)) // nearly square
	return v.figure(p.name, caption, withEnds(drawing))
}
