package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

func (s *source) stationary() (section, error) {
	part := section{ID: "stationary", Title: "The long run"}
	densities, err := s.densityFigures(table.Densities, "density", "Densities over time and paths", func(row) bool { return true })
	if err != nil {
		return part, err
	}
	correlations, err := s.functionFigures(table.Autocorrelation, "lag", "covariance", correlationPanel,
		"The covariance of each quantity with itself a lag later, until it has died out")
	if err != nil {
		return part, err
	}
	spectra, err := s.functionFigures(table.Spectrum, "frequency", "density", spectrumPanel,
		"One-sided spectral densities, against cycles per unit of time, where they stand clear of their noise")
	part.Figures = slices.Concat(densities, correlations, spectra)
	return part, err
}

// functionFigures draws one column of a table against another, in figures named as the table.
func (s *source) functionFigures(from, x, y string, panel func(string, []chart.Series) chart.Panel, caption string) (figures []figure, err error) {
	quantities, err := s.quantitiesOf(from, mostDensities)
	if err != nil || len(quantities) == 0 {
		return nil, err
	}
	functions := curves{}
	err = s.scan(from, func(r row) {
		if s.settles(r.cell) && slices.Contains(quantities, r.text("quantity")) {
			functions.add(r.cell, r.text("quantity"), around(r.float(x), r.float(y), z95*r.float("std_error")))
		}
	})
	for _, v := range s.viewsAt(s.finestStep()) {
		panels := each(quantities, func(name string) chart.Panel {
			return panel(name, each(v.lines, func(l line) chart.Series { return l.banded(functions.points(l.cell, name)) }))
		})
		text := caption + ", at " + s.atFinestStep() + ". Bands are 95% intervals."
		figures = append(figures, v.figure(from, text, tiled(v.legend(line.bold), panels)))
	}
	return figures, err
}

// correlationPanel ends at twice the last lag at which any covariance is clear of 0.
func correlationPanel(name string, series []chart.Series) chart.Panel {
	const negligible, fewestLags = 0.01, 10
	last := 0.0
	for _, s := range series {
		for i, p := range s.Points {
			if size := math.Abs(p.Y); i <= fewestLags/2 || size > negligible*s.Points[0].Y && !(size < p.High-p.Low) {
				last = max(last, p.X)
			}
		}
	}
	for i := range series {
		series[i].Points = slices.DeleteFunc(series[i].Points, func(p chart.Point) bool { return p.X > 2*last })
	}
	return chart.Panel{X: chart.Axis{Label: "lag"}, Y: chart.Axis{Label: "autocovariance of " + name, Include: []float64{0}}, Series: series}
}

func spectrumPanel(name string, series []chart.Series) chart.Panel {
	for i := range series {
		series[i].Points = each(series[i].Points, func(p chart.Point) chart.Point {
			if p.X == 0 || p.Y <= 0 || p.Low <= 0 {
				p.Y = math.NaN()
			}
			return p
		})
	}
	return chart.Panel{
		X: chart.Axis{Label: "frequency", Scale: chart.Log}, Y: chart.Axis{Label: "spectrum of " + name, Scale: chart.Log}, Series: series,
	}
}
