package report

import (
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

func (s *source) exponents() (section, error) {
	g := s.newGrid(table.Lyapunov, "Means over the paths, ± their standard errors. Rank 1 is the largest.", "h", "rank", "paths", "exponent")
	spectra := map[cell][]chart.Point{}
	err := s.scan(table.Lyapunov, func(r row) {
		s.addRow(&g, r.cell, setting(r.step), count(r.int("rank")), count(r.int("n")), measured(r.float("mean"), r.float("std_error")))
		if s.follows(r.cell) {
			spectra[r.cell] = append(spectra[r.cell], around(float64(r.int("rank")), r.float("mean"), z95*r.float("std_error")))
		}
	})
	part := section{ID: "exponents", Title: "Lyapunov exponents", Grids: g.filled()}
	if len(spectra) == 0 {
		return part, err
	}
	for _, v := range s.views() {
		panel := chart.Panel{
			X: chart.Axis{Label: "rank", Scale: chart.Whole},
			Y: chart.Axis{Label: "Lyapunov exponent", Include: []float64{0}},
			Series: each(v.lines, func(l line) chart.Series {
				return chart.Series{Points: spectra[l.cell], Style: l.marked(), Spread: chart.Bars}
			}),
		}
		caption := "The spectrum over the whole interval, at " + s.atStep() + ". Bars, where larger than the markers, are 95% intervals."
		part.Figures = append(part.Figures, v.figure("lyapunov", caption, tiled(v.legend(line.marked), []chart.Panel{panel})))
	}
	return part, err
}
