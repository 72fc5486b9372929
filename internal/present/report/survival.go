package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

func (s *source) survival(m moments) (section, error) {
	part := section{ID: "survival", Title: "Survival"}
	stops := s.experiment.StopWhen.Valid()
	if stops {
		part.Title = "Exit times"
	}
	for _, v := range s.views() {
		failed := slices.ContainsFunc(v.lines, func(l line) bool { return s.byCell[l.cell].failed() > 0 })
		if len(m.running) == 0 || !stops && !failed {
			continue
		}
		caption := "The share of the paths still running, at " + s.atStep() + ". "
		switch {
		case !stops:
			caption += "It falls only because paths fail."
		case failed:
			caption += "Failed paths are part of its fall, so it lies below the share that has not met the stop condition."
		default:
			caption += "It falls as paths meet the stop condition."
		}
		panel := chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: "share of paths running", Include: []float64{1}}}
		if stops {
			panel.Y.Include = []float64{0, 1}
		}
		least := 1.0
		for _, l := range v.lines {
			paths := float64(s.byCell[l.cell].paths)
			shares := each(m.running.points(l.cell, ""), func(p chart.Point) chart.Point { return chart.Point{X: p.X, Y: p.Y / paths} })
			if none := slices.IndexFunc(shares, func(p chart.Point) bool { return p.Y == 0 }); none >= 0 && stops {
				shares = shares[:none+1]
			}
			for _, p := range shares {
				least = min(least, p.Y)
			}
			panel.Series = append(panel.Series, chart.Series{Points: shares, Style: l.bold()})
		}
		panels := []chart.Panel{panel}
		if stops && least < 0.1 {
			panels = append(panels, logarithmic(panel))
			caption += " On the logarithmic axis, a constant rate of exit is a straight line."
		}
		part.Figures = append(part.Figures, v.figure("survival", caption, tiled(v.legend(line.bold), panels)))
	}
	return part, nil
}

// logarithmic returns a panel with such a vertical axis, and without its zeros.
func logarithmic(p chart.Panel) chart.Panel {
	p.Y.Scale, p.Y.Include = chart.Log, nil
	p.Series = each(p.Series, func(s chart.Series) chart.Series {
		s.Points = each(s.Points, func(point chart.Point) chart.Point {
			if point.Y <= 0 {
				point.Y = math.NaN()
			}
			return point
		})
		return s
	})
	return p
}

func (s *source) exits() (grid, error) {
	g := s.newGrid(table.Exits, "The mean time from the start to the stop, ± its standard error, over the paths that stopped.",
		"h", "stopped", "censored", "failed", "mean exit time")
	g.Title = "Exit times"
	if !s.experiment.Continuous {
		g.Caption += " The condition is checked only at steps, so brief crossings are missed and exits come late."
	}
	censored := false
	err := s.scan(table.Exits, func(r row) {
		censored = censored || r.int("censored") > 0
		s.addRow(&g, r.cell, setting(r.step), count(r.int("n")), count(r.int("censored")), count(r.int("failed")), measured(r.float("mean_time"), r.float("std_error")))
	})
	if censored {
		g.Caption += " Censored paths were still running at the end: leaving them out makes the mean too small."
	}
	return g, err
}
