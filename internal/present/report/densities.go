package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// mostDensities is the number of quantities in a figure of densities, correlations or spectra.
const mostDensities = 6

type bin struct{ lower, upper, density, n float64 }

func (b bin) width() float64 { return b.upper - b.lower }
func (b bin) mass() float64  { return b.density * b.width() }

func mass(bins []bin) (total float64) {
	for _, b := range bins {
		total += b.mass()
	}
	return total
}

func (s *source) distributions(q quantiles) (section, error) {
	part := section{ID: "distributions", Title: "Distributions"}
	caption := "Densities at t = " + setting(s.experiment.Clock.End) + ", over the paths still running"
	figures, err := s.densityFigures(table.Histograms, "histogram", caption, func(r row) bool {
		return s.isEnd(r.float("time")) && !s.few(r.cell, s.byCell[r.cell].ok)
	})
	part.Figures = figures
	if len(q.names) > 0 {
		for _, v := range s.views() {
			part.Figures = append(part.Figures, uncrowded(s.fanFigure(v, q)))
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
		key, b := curveKey{r.cell, r.text("quantity")}, bin{lower: r.float("lower"), upper: r.float("upper"), density: r.float("density")}
		if from == table.Histograms {
			b.n = float64(r.int("n"))
		}
		if b.upper > b.lower && b.density >= 0 {
			bins[key] = append(bins[key], b)
		}
	})
	for _, v := range s.viewsAt(s.finestStep()) {
		hidden := 0.0
		panels := each(quantities, func(quantity string) chart.Panel {
			panel := chart.Panel{X: chart.Axis{Label: quantity}, Y: chart.Axis{Label: "density", Include: []float64{0}}}
			peaked := false
			for _, l := range v.lines {
				if shown := joined(bulk(bins[curveKey{l.cell, quantity}])); len(shown) > 0 {
					panel.Series = append(panel.Series, chart.Series{Points: outline(shown), Style: l.bold()})
					peaked, hidden = peaked || isPeaked(shown), max(hidden, 1-mass(shown))
				}
			}
			if peaked {
				return logarithmic(panel)
			}
			return panel
		})
		text := caption + ", at " + s.atFinestStep() + ". Bins with few values are joined."
		if hidden > 1e-9 {
			text += " Far tails are not drawn, which hold up to " + digits(100*hidden, 2) + "% of the values."
		}
		figures = append(figures, v.figure(name, text, tiled(v.legend(line.bold), panels)))
	}
	return figures, err
}

// trimmed drops the far bins, up to a mass at each end, which would squeeze the rest into a corner.
func trimmed[B any](bins []B, tail float64, mass func(B) float64) []B {
	for dropped := 0.0; len(bins) > 1 && dropped+mass(bins[0]) < tail; bins = bins[1:] {
		dropped += mass(bins[0])
	}
	for dropped := 0.0; len(bins) > 1 && dropped+mass(bins[len(bins)-1]) < tail; bins = bins[:len(bins)-1] {
		dropped += mass(bins[len(bins)-1])
	}
	return bins
}

// bulk drops the far tails, and more of them where the bins are far wider than the rest.
func bulk(bins []bin) []bin {
	const tail, longTail, wide = 1e-3, 0.05, 8
	if len(bins) == 0 {
		return nil
	}
	usual := slices.Sorted(slices.Values(each(bins, bin.width)))[len(bins)/2]
	return trimmed(trimmed(bins, tail, bin.mass), longTail, func(b bin) float64 {
		if b.width() <= wide*usual {
			return 1
		}
		return b.mass()
	})
}

// joined merges neighbouring bins if there are too few values for so many, and only their noise would show.
func joined(bins []bin) (out []bin) {
	var values float64
	for _, b := range bins {
		values += b.n
	}
	if values == 0 { // the table has no counts
		return bins
	}
	group := int(math.Round(float64(len(bins)) / (3 * math.Cbrt(values))))
	if group < 2 {
		return bins
	}
	for some := range slices.Chunk(bins, group) {
		all := bin{lower: some[0].lower, upper: some[len(some)-1].upper}
		for _, b := range some {
			all.density, all.n = all.density+b.mass()/all.width(), all.n+b.n
		}
		out = append(out, all)
	}
	return out
}

// isPeaked reports whether most of a density would lie flat on a linear axis.
func isPeaked(bins []bin) bool {
	peak := slices.Max(each(bins, func(b bin) float64 { return b.density }))
	return peak*(bins[len(bins)-1].upper-bins[0].lower) > 12*mass(bins)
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
