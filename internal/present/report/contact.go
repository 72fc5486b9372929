package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

func (s *source) contact() (section, error) {
	part := section{ID: "contact", Title: "Contact structure"}
	conformal, between := curves{}, stretches{}
	err := s.scan(table.Conformal, func(r row) {
		if !s.follows(r.cell) || s.few(r.cell, r.int("n")) {
			return
		}
		time := r.float("time")
		for _, column := range []string{"mean", "continuous_mean", "gap_rms", "residual_rms", "residual_max"} {
			conformal.add(r.cell, column, chart.Point{X: time, Y: r.float(column)})
		}
		conformal.add(r.cell, allSteps, chart.Point{X: time, Y: between.factor(r, s.experiment.Clock.Start)})
	})
	if err != nil || len(conformal) == 0 {
		return part, err
	}
	histograms := map[cell]histogram{}
	err = s.scan(table.Residuals, func(r row) {
		if s.follows(r.cell) {
			h := histograms[r.cell]
			h.add(r.float("lower"), r.float("upper"), r.int("n"))
			histograms[r.cell] = h
		}
	})
	for _, v := range s.views() {
		if slices.ContainsFunc(v.lines, s.hasResidual) {
			part.Figures = append(part.Figures, uncrowded(s.residualFigure(v, conformal, histograms)))
		}
		part.Figures = append(part.Figures, uncrowded(s.factorFigure(v, conformal)))
	}
	return part, err
}

// hasResidual is false if a line's is known to be only rounding, of which a figure would show the noise.
func (s *source) hasResidual(l line) bool {
	const rounding = 1e-13
	return !(s.byCell[l.cell].residualRelative < rounding)
}

func (s *source) residualFigure(v view, conformal curves, histograms map[cell]histogram) figure {
	overTime := chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: "contact residual", Scale: chart.Log}}
	distribution := chart.Panel{X: chart.Axis{Label: "contact residual", Scale: chart.Log}, Y: chart.Axis{Label: "share of steps", Include: []float64{0}}}
	caption := "How far each step is from a contact map, at " + s.atStep() + ", in the units of the variables. " +
		"Left: the root mean square over the paths, and the largest as a faint line. " +
		"Right: every step of every path, in bins of half a decade, but for 0.01% at each end; a marker gives the share that is exactly 0."
	legend := v.legend(line.bold)
	for i, l := range v.lines {
		if relative := s.byCell[l.cell].residualRelative; !math.IsNaN(relative) {
			legend[i].Label += " (relative: " + digits(relative, 2) + ")"
		}
		overTime.Series = append(overTime.Series,
			chart.Series{Points: conformal.points(l.cell, "residual_max"), Style: chart.Style{Ink: l.ink, Line: chart.Faint}},
			chart.Series{Points: conformal.points(l.cell, "residual_rms"), Style: l.bold()})
		h := histograms[l.cell]
		distribution.Series = append(distribution.Series, chart.Series{Points: h.outline(), Style: l.bold()})
		if h.zero > 0 {
			legend[i].Style = l.marked()
			distribution.Series = append(distribution.Series, chart.Series{Points: []chart.Point{{Y: h.share(h.zero)}}, Style: l.marked()})
		}
		if h.notFinite > 0 {
			caption += fmt.Sprintf(" For %s, the residual of %s steps is not finite, and is left out.", l.label, count(h.notFinite))
		}
	}
	return v.figure("residual", caption, tiled(legend, []chart.Panel{overTime, distribution}))
}

// histogram joins the table's bins, which are too fine to draw: residuals of rounding
// take few distinct values, and would show as a comb.
type histogram struct {
	bins                   map[int]int64
	zero, notFinite, total int64
}

const binsPerDecade = 2

func (h *histogram) add(lower, upper float64, n int64) {
	h.total += n
	switch {
	case math.IsNaN(upper):
		h.notFinite += n
	case upper == 0:
		h.zero += n
	default:
		if h.bins == nil {
			h.bins = map[int]int64{}
		}
		h.bins[int(math.Floor(binsPerDecade*math.Log10(lower/2+upper/2)))] += n
	}
}

func (h *histogram) share(n int64) float64 { return float64(n) / float64(h.total) }

func (h *histogram) outline() []chart.Point {
	filled := slices.Sorted(maps.Keys(h.bins))
	if len(filled) == 0 {
		return nil
	}
	filled = trimmed(filled, 1e-4, func(bin int) float64 { return h.share(h.bins[bin]) })
	var points []chart.Point
	for bin := filled[0]; bin <= filled[len(filled)-1]+1; bin++ {
		edge := math.Pow(10, float64(bin)/binsPerDecade)
		points = append(points, chart.Point{X: edge, Y: h.share(h.bins[bin-1])}, chart.Point{X: edge, Y: h.share(h.bins[bin])})
	}
	return points
}
