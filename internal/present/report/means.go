package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// moments is what several sections need of that table, which is scanned once.
type moments struct {
	// means has bands of one standard deviation, within the range of the paths.
	means curves
	// fewFrom has the time at which a cell's means end, if they do for lack of paths.
	fewFrom map[cell]float64
	// running counts the paths, under the empty name.
	running curves
	// atEnd has each quantity's means in every cell, with 95% intervals.
	atEnd map[string]map[cell]chart.Point
	// members is like atEnd, for the members of families in the cells of final results.
	members map[curveKey]chart.Point
}

func (s *source) readMoments() (moments, error) {
	m := moments{curves{}, map[cell]float64{}, curves{}, map[string]map[cell]chart.Point{}, map[curveKey]chart.Point{}}
	for _, name := range s.quantities {
		m.atEnd[name] = map[cell]chart.Point{}
	}
	isMember := s.members()
	err := s.scan(table.Moments, func(r row) {
		time := r.float("time")
		followed, last := s.follows(r.cell), s.isEnd(time)
		if !followed && !last {
			return
		}
		name := r.text("quantity")
		chosen := m.atEnd[name] != nil
		if !chosen && !last {
			return
		}
		few := s.few(r.cell, r.int("n"))
		if followed && name == s.quantities[0] {
			m.running.add(r.cell, "", chart.Point{X: time, Y: float64(r.int("n"))})
			if few && !has(m.fewFrom, r.cell) {
				m.fewFrom[r.cell] = time
			}
		}
		if few {
			return
		}
		if followed && chosen {
			p := around(time, r.float("mean"), math.Sqrt(r.float("variance")))
			p.Low, p.High = max(p.Low, r.float("min")), min(p.High, r.float("max"))
			m.means.add(r.cell, name, p)
		}
		if last && chosen && !math.IsNaN(r.float("mean")) {
			m.atEnd[name][r.cell] = r.mean(0)
		}
		if last && isMember[name] && s.settles(r.cell) {
			m.members[curveKey{r.cell, name}] = r.mean(0)
		}
	})
	return m, err
}

func (s *source) finestStep() float64 {
	steps := s.experiment.Clock.Steps
	return steps[len(steps)-1].Size
}

// isEnd reports whether a time of any step's grid is the last, whatever its rounding.
func (s *source) isEnd(time float64) bool { return time > s.experiment.Clock.End-s.finestStep()/2 }

// earlyEnd returns the time by which one cell has lost all its paths, if that is so
// early that it would not show beside another on a linear axis. Otherwise it returns 0.
func (s *source) earlyEnd(m moments) float64 {
	const unreadable = 0.03
	clock := s.experiment.Clock
	earliest, latest := clock.End, clock.Start
	for _, running := range m.running {
		points, end := running.points(), clock.End
		if i := slices.IndexFunc(points, func(p chart.Point) bool { return p.Y == 0 }); i >= 0 {
			end = points[i].X
		}
		earliest, latest = min(earliest, end), max(latest, end)
	}
	if clock.Start != 0 || earliest > unreadable*latest {
		return 0
	}
	return earliest
}

func (s *source) means(m moments, bands quantiles) (section, error) {
	part := section{ID: "means", Title: "Means"}
	// The means of one path are its trajectory.
	if len(m.means) == 0 || s.record.Paths == 1 && s.record.Rows[table.Trajectories] > 0 {
		return part, nil
	}
	for _, v := range s.views() {
		// Lines that blow up get a figure of their own, or they would flatten the others.
		calm, wild := v, v
		calm.lines = slices.DeleteFunc(slices.Clone(v.lines), func(l line) bool { return s.dwarfsAnother(m, v, l) })
		wild.lines = slices.DeleteFunc(slices.Clone(v.lines), func(l line) bool { return slices.Contains(calm.lines, l) })
		if len(calm.lines) == 0 || len(wild.lines) == 0 {
			part.Figures = append(part.Figures, s.meansFigure(m, bands, v, nil, "means", ""))
			continue
		}
		part.Figures = append(part.Figures,
			s.meansFigure(m, bands, calm, nil, "means", " The next figure has the lines that would not fit these axes."),
			s.meansFigure(m, bands, wild, calm.lines, "means-growing", " These grow far beyond the others, for which one runaway path is enough."))
	}
	return part, nil
}

func (m moments) series(l line, quantity string) chart.Series {
	return l.banded(m.means.points(l.cell, quantity))
}

func (s *source) dwarfsAnother(m moments, v view, l line) bool {
	return slices.ContainsFunc(s.quantities, func(name string) bool {
		return slices.ContainsFunc(v.lines, func(other line) bool { return m.series(l, name).Dwarfs(m.series(other, name)) })
	})
}

// reach returns how far from 0 the bands of some lines go.
func reach(lines []line, band func(line) chart.Series) (size float64) {
	for _, l := range lines {
		for _, p := range band(l).Points {
			for _, x := range []float64{math.Abs(p.Low), math.Abs(p.High)} {
				if x > size && !math.IsInf(x, 0) {
					size = x
				}
			}
		}
	}
	return size
}

// meansAxis turns logarithmic beyond what is usual: the calm lines of another figure, or most paths.
func meansAxis(m moments, bands quantiles, v view, calm []line, quantity string) chart.Axis {
	usual := reach(calm, func(l line) chart.Series { return m.series(l, quantity) })
	if usual == 0 && bands.encloses(quantity) {
		usual = reach(v.lines, func(l line) chart.Series { return bands.band(l, quantity, 0) })
		early := reach(v.lines, func(l line) chart.Series {
			band := bands.band(l, quantity, 0)
			return chart.Series{Points: first(band.Points, len(band.Points)/2+1)}
		})
		if usual > 100*early { // most paths blow up too
			usual = 0
		}
	}
	if usual == 0 {
		return chart.Axis{Label: quantity, Scale: chart.Adaptive}
	}
	return chart.Axis{Label: quantity, Scale: chart.LinearThenLog, Knee: usual}
}

func (s *source) meansFigure(m moments, bands quantiles, v view, calm []line, name, remark string) figure {
	var byQuantiles []string
	enveloped, width := false, panelWidth(len(s.quantities))
	panels := each(s.quantities, func(quantity string) chart.Panel {
		panel := chart.Panel{X: s.timeAxis(), Y: meansAxis(m, bands, v, calm, quantity)}
		if bands.encloses(quantity) {
			byQuantiles = append(byQuantiles, quantity)
		}
		for _, l := range v.lines {
			switch mean := m.series(l, quantity); {
			case isCrowded(mean.Points, width):
				panel.Series, enveloped = append(panel.Series, envelope(mean, width)...), true
			case len(calm) > 0 && flickers(mean.Points, panel.Y.Knee):
				panel.Series, enveloped = append(panel.Series, envelopeBeyond(panel.Y.Knee, mean, width)...), true
			case bands.encloses(quantity):
				mean.Spread = chart.NoSpread
				panel.Series = append(panel.Series, mean, bands.band(l, quantity, 0))
			default:
				panel.Series = append(panel.Series, mean)
			}
		}
		return panel
	})
	const deviation = "one standard deviation of the paths on each side, but no further than any path went."
	caption := "Means over the paths still running, at " + s.atStep() + ". "
	switch {
	case len(byQuantiles) == 0:
		caption += "A band is " + deviation
	case len(byQuantiles) == len(panels):
		caption += "A band lies between the quantiles " + bands.pair(0) + "."
	default:
		caption += "For " + list(byQuantiles) + ", a band lies between the quantiles " + bands.pair(0) + ". Other bands are " + deviation
	}
	if enveloped {
		caption += " A mean that swings too fast to draw is shown by its envelope alone."
	}
	return v.figure(name, caption+m.endsEarly(v)+remark, tiled(v.legend(line.bold), panels))
}

// endsEarly explains lines that stop for lack of paths.
func (m moments) endsEarly(v view) string {
	if !slices.ContainsFunc(v.lines, func(l line) bool { return has(m.fewFrom, l.cell) }) {
		return ""
	}
	return " A line ends where few of its paths are left."
}
