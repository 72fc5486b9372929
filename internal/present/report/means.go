package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// moments is what several sections need of that table, which is scanned once.
type moments struct {
	// means has bands of one standard deviation.
	means curves
	// running counts the paths, under the empty name.
	running curves
	// atEnd has every point's means at the smallest step, with 95% intervals.
	atEnd map[curveKey]chart.Point
}

func (s *source) readMoments() (moments, error) {
	m := moments{curves{}, curves{}, map[curveKey]chart.Point{}}
	quantities, finest := s.quantities(), s.finestStep()
	err := s.scan(table.Moments, func(r row) {
		followed := s.follows(r.cell)
		if !followed && r.step != finest {
			return
		}
		name, time := r.text("quantity"), r.float("time")
		if !slices.Contains(quantities, name) {
			return
		}
		if followed {
			m.means.add(r.cell, name, around(time, r.float("mean"), math.Sqrt(r.float("variance"))))
			if name == quantities[0] {
				m.running.add(r.cell, "", chart.Point{X: time, Y: float64(r.int("n"))})
			}
		}
		if r.step == finest && s.isEnd(time) {
			m.atEnd[curveKey{r.cell, name}] = around(0, r.float("mean"), z95*r.float("std_error"))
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

func (s *source) means(m moments) (section, error) {
	part := section{ID: "means", Title: "Means"}
	if len(m.means) == 0 {
		return part, nil
	}
	for _, v := range s.views() {
		// Lines that blow up get a figure of their own, or they would flatten the others.
		calm, wild := v, v
		calm.lines = slices.DeleteFunc(slices.Clone(v.lines), func(l line) bool { return s.dwarfsAnother(m, v, l) })
		wild.lines = slices.DeleteFunc(slices.Clone(v.lines), func(l line) bool { return slices.Contains(calm.lines, l) })
		if len(calm.lines) == 0 || len(wild.lines) == 0 {
			part.Figures = append(part.Figures, s.meansFigure(m, v, "means", ""))
			continue
		}
		part.Figures = append(part.Figures,
			s.meansFigure(m, calm, "means", " The next figure has the lines that would not fit these axes."),
			s.meansFigure(m, wild, "means-growing", " These grow by many orders of magnitude, for which one runaway path is enough."))
	}
	return part, nil
}

func (m moments) series(l line, quantity string) chart.Series {
	return chart.Series{Points: m.means.points(l.cell, quantity), Style: l.bold(), Spread: chart.Band}
}

func (s *source) dwarfsAnother(m moments, v view, l line) bool {
	return slices.ContainsFunc(s.quantities(), func(name string) bool {
		return slices.ContainsFunc(v.lines, func(other line) bool { return m.series(l, name).Dwarfs(m.series(other, name)) })
	})
}

func (s *source) meansFigure(m moments, v view, name, remark string) figure {
	panels := each(s.quantities(), func(quantity string) chart.Panel {
		series := each(v.lines, func(l line) chart.Series { return m.series(l, quantity) })
		return chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: quantity, Scale: chart.Adaptive}, Series: series}
	})
	caption := "Means over the paths still running, at " + s.atStep() + ". A band is one standard deviation of the paths on each side."
	return v.figure(name, caption+remark, tiled(v.legend(line.bold), panels))
}
