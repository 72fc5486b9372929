package report

import (
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// quantiles holds that table for the cells that figures follow, at a bounded number of times.
type quantiles struct {
	names         []string // those with a figure of their own
	probabilities []float64
	curves        map[quantileKey][]chart.Point
	has           map[string]bool
}

type quantileKey struct {
	curveKey
	probability float64
}

func (s *source) readQuantiles() (quantiles, error) {
	const mostQuantities, mostTimes = 3, 1024
	q := quantiles{curves: map[quantileKey][]chart.Point{}, has: map[string]bool{}}
	var err error
	if q.names, err = s.quantitiesOf(table.Quantiles, mostQuantities); err != nil {
		return q, err
	}
	clock, kept := s.experiment.Clock, map[float64]bool{}
	for _, observation := range pick.Spread(clock.Observations(), mostTimes) {
		kept[clock.ObservationTime(observation)] = true
	}
	wanted := slices.Concat(q.names, s.quantities)
	err = s.scan(table.Quantiles, func(r row) {
		if !s.follows(r.cell) || !kept[r.float("time")] || !slices.Contains(wanted, r.text("quantity")) {
			return
		}
		key := quantileKey{curveKey{r.cell, r.text("quantity")}, r.float("probability")}
		q.curves[key], q.has[key.name] = append(q.curves[key], chart.Point{X: r.float("time"), Y: r.float("value")}), true
		if !slices.Contains(q.probabilities, key.probability) {
			q.probabilities = append(q.probabilities, key.probability)
		}
	})
	slices.Sort(q.probabilities)
	return q, err
}

// endWith drops the times at which few paths are left, which the table does not count.
func (q quantiles) endWith(m moments) {
	for key, points := range q.curves {
		if until, thinned := m.fewFrom[key.cell]; thinned {
			q.curves[key] = slices.DeleteFunc(points, func(p chart.Point) bool { return p.X >= until })
		}
	}
}

// encloses reports whether a quantity has quantiles on both sides of its median.
func (q quantiles) encloses(name string) bool {
	return q.has[name] && q.probabilities[0] < 0.5 && q.probabilities[len(q.probabilities)-1] > 0.5
}

func (q quantiles) points(l line, name string, i int) []chart.Point {
	return q.curves[quantileKey{curveKey{l.cell, name}, q.probabilities[i]}]
}

// band lies between the i-th quantile from below and that from above.
func (q quantiles) band(l line, name string, i int) chart.Series {
	band := chart.Series{Style: chart.Style{Ink: l.ink}, Spread: chart.Band}
	lower, upper := q.points(l, name, i), q.points(l, name, len(q.probabilities)-1-i)
	for k := range min(len(lower), len(upper)) {
		band.Points = append(band.Points, chart.Point{X: lower[k].X, Y: lower[k].Y/2 + upper[k].Y/2, Low: lower[k].Y, High: upper[k].Y})
	}
	return band
}

func (q quantiles) label(i int) string { return digits(100*q.probabilities[i], 10) + "%" }

func (q quantiles) pair(i int) string {
	return q.label(i) + " and " + q.label(len(q.probabilities)-1-i)
}

// fanFigure has a row for each line, and a column for each quantity.
func (s *source) fanFigure(v view, q quantiles) figure {
	const mostCurves = 9
	shown := pick.Spread(len(q.probabilities), mostCurves)
	var panels []chart.Panel
	for _, l := range v.lines {
		for _, name := range q.names {
			panel := chart.Panel{Title: l.label, X: s.timeAxis(), Y: chart.Axis{Label: name, Scale: chart.Adaptive, Share: name}}
			for _, i := range shown {
				curve := chart.Series{Points: q.points(l, name, i), Style: chart.Style{Ink: l.ink, Line: chart.Faint}}
				if q.probabilities[i] == 0.5 || len(shown) == 1 {
					curve.Style = l.bold()
				}
				panel.Series = append(panel.Series, curve)
				if i < len(q.probabilities)/2 {
					panel.Series = append(panel.Series, q.band(l, name, i))
				}
			}
			panels = append(panels, panel)
		}
	}
	drawing := v.inRows(panels, len(q.names))
	caption := "The quantiles " + strings.Join(each(shown, q.label), ", ") + " of the paths still running, at " + s.atStep() + "."
	return v.figure("quantiles", caption, drawing)
}
