package report

import (
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

func (s *source) exponentGrid() (grid, error) {
	const mostRanks = 10
	g := s.newGrid(table.Lyapunov, "Means over the paths, ± their standard errors. Rank 1 is the largest.", "h", "rank", "paths", "exponent")
	g.Title = "Lyapunov exponents"
	err := s.scan(table.Lyapunov, func(r row) {
		if r.int("rank") > mostRanks {
			g.total++
			return
		}
		s.addRow(&g, r.cell, setting(r.step), count(r.int("rank")), count(r.int("n")), measured(r.float("mean"), r.float("std_error")))
	})
	return g, err
}

func (s *source) exponents() (section, error) {
	spectra := map[cell][]chart.Point{}
	err := s.scan(table.Lyapunov, func(r row) {
		if s.settles(r.cell) {
			spectra[r.cell] = append(spectra[r.cell], r.mean(float64(r.int("rank"))))
		}
	})
	part := section{ID: "exponents", Title: "Lyapunov exponents"}
	if len(spectra) == 0 {
		return part, err
	}
	for _, v := range s.viewsAt(s.finestStep()) {
		panel := chart.Panel{
			X: chart.Axis{Label: "rank", Scale: chart.Whole},
			Y: chart.Axis{Label: "Lyapunov exponent", Include: []float64{0}},
			Series: each(v.lines, func(l line) chart.Series {
				return chart.Series{Points: spectra[l.cell], Style: l.marked(), Spread: chart.Bars}
			}),
		}
		caption := "The spectrum over the whole interval, at " + s.atFinestStep() + ". Bars, where larger than the markers, are 95% intervals."
		part.Figures = append(part.Figures, v.figure("lyapunov", caption, tiled(v.legend(line.marked), []chart.Panel{panel})))
	}
	return part, err
}
