package report

import (
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// mostDensities is the number of quantities in a figure of densities, correlations or spectra.
const mostDensities = 6

type bin struct{ lower, upper, density float64 }

func (b bin) mass() float64 { return b.density * (b.upper - b.lower) }

func (s *source) distributions(q quantiles) (section, error) {
	part := section{ID: "distributions", Title: "Distributions"}
	caption := "Densities at t = " + setting(s.experiment.Clock.End) + ", over the paths still running"
	figures, err := s.densityFigures(table.Histograms, "histogram", caption, func(r row) bool {
		return s.isEnd(r.float("time")) && !s.few(r.cell, s.byCell[r.cell].ok)
	})
	part.Figures = figures
	if len(q.names) > 0 {
		for _, v := range s.views() {
			part.Figures = append(part.Figures, s.fanFigure(v, q))
		}
	}
	return part, err
}

// densityFigures draws those rows of a table of bins that are wanted.
func (s *source) densityFigures(from, name, caption string, wanted func(row) bool) (figures []figure, err error) {
	quantities, err := s.quantitiesOf(from, mostDensities)
	if err != nil || len(quantities) == 0 {
		return nil, err
	}
	bins := map[curveKey][]bin{}
	err = s.scan(from, func(r row) {
		if !s.settles(r.cell) || !wanted(r) || !slices.Contains(quantities, r.text("quantity")) {
			return
		}
		key, b := curveKey{r.cell, r.text("quantity")}, bin{r.float("lower"), r.float("upper"), r.float("density")}
		if b.upper > b.lower && b.density >= 0 {
			bins[key] = append(bins[key], b)
		}
	})
	for _, v := range s.viewsAt(s.finestStep()) {
		panels := each(quantities, func(quantity string) chart.Panel {
			panel := chart.Panel{X: chart.Axis{Label: quantity}, Y: chart.Axis{Label: "density", Include: []float64{0}}}
			peaked := false
			for _, l := range v.lines {
				bulk := withoutTails(bins[curveKey{l.cell, quantity}])
				panel.Series, peaked = append(panel.Series, chart.Series{Points: outline(bulk), Style: l.bold()}), peaked || isPeaked(bulk)
			}
			if peaked {
				return logarithmic(panel)
			}
			return panel
		})
		text := caption + ", at " + s.atFinestStep() + ". Up to 0.1% of each tail is not drawn."
		figures = append(figures, v.figure(name, text, tiled(v.legend(line.bold), panels)))
	}
	return figures, err
}

// withoutTails drops the far bins, which would squeeze the rest into a corner.
func withoutTails(bins []bin) []bin {
	const tail = 1e-3
	for mass := 0.0; len(bins) > 1 && mass+bins[0].mass() < tail; bins = bins[1:] {
		mass += bins[0].mass()
	}
	for mass := 0.0; len(bins) > 1 && mass+bins[len(bins)-1].mass() < tail; bins = bins[:len(bins)-1] {
		mass += bins[len(bins)-1].mass()
	}
	return bins
}

// isPeaked reports whether most of a density would lie flat on a linear axis.
func isPeaked(bins []bin) bool {
	var peak, mass float64
	for _, b := range bins {
		peak, mass = max(peak, b.density), mass+b.mass()
	}
	return len(bins) > 0 && peak*(bins[len(bins)-1].upper-bins[0].lower) > 12*mass
}

// outline returns the steps of a histogram, which fall to 0 where bins are missing.
func outline(bins []bin) (points []chart.Point) {
	for i, b := range bins {
		if i > 0 && b.lower > bins[i-1].upper {
			points = append(points, chart.Point{X: bins[i-1].upper}, chart.Point{X: b.lower})
		}
		points = append(points, chart.Point{X: b.lower, Y: b.density}, chart.Point{X: b.upper, Y: b.density})
	}
	return points
}
