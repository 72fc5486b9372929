package report

import (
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
		failed := slices.ContainsFunc(v.lines, func(l line) bool { return s.outcome(l.cell).failed() > 0 })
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
		for _, l := range v.lines {
			paths := float64(s.outcome(l.cell).paths)
			shares := each(m.running.points(l.cell, ""), func(p chart.Point) chart.Point { return chart.Point{X: p.X, Y: p.Y / paths} })
			panel.Series = append(panel.Series, chart.Series{Points: shares, Style: l.bold()})
		}
		part.Figures = append(part.Figures, v.figure("survival", caption, tiled(v.legend(line.bold), []chart.Panel{panel})))
	}
	exits, err := s.exits()
	part.Grids = exits.filled()
	return part, err
}

func (s *source) exits() (grid, error) {
	g := s.newGrid(table.Exits, "The mean time from the start to the stop, ± its standard error, over the paths that stopped. "+
		"The condition is checked only at steps, so brief crossings are missed and exits come late.",
		"h", "stopped", "censored", "failed", "mean exit time")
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
