package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// allSteps names the curve of the factor's geometric mean over the steps between two observations.
const allSteps = "all steps"

// stretches holds each cell's last row of the table conformal.
type stretches map[cell]struct{ time, logTotal, n, variance float64 }

// factor returns the geometric mean of |λ| over the steps since the last row, or NaN if paths
// that ended meanwhile may have moved the mean of Σ log|λ| by as much as those steps did.
func (m stretches) factor(r row, start float64) float64 {
	before, known := m[r.cell]
	now := before
	now.time, now.logTotal, now.n, now.variance = r.float("time"), r.float("log_total_mean"), float64(r.int("n")), r.float("log_total_variance")
	m[r.cell] = now
	if !known {
		before.time, before.n = start, now.n
	}
	change := now.logTotal - before.logTotal
	if lost := before.n - now.n; lost > 0 && !(math.Sqrt(before.variance*lost/now.n) < math.Abs(change)/10) {
		return math.NaN()
	}
	return math.Exp(change / math.Round((now.time-before.time)/r.step))
}

// isLevelTo reports whether curves all stay at one value, to within a relative tolerance.
func isLevelTo(tolerance float64, curves ...[]chart.Point) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range slices.Concat(curves...) {
		if !math.IsNaN(p.Y) {
			low, high = min(low, p.Y), max(high, p.Y)
		}
	}
	return high-low <= tolerance*math.Abs(high)
}

// besides ends a curve that dwarfs another where it first goes far beyond that one's range.
func besides(curve, other []chart.Point) []chart.Point {
	if !(chart.Series{Points: curve}).Dwarfs(chart.Series{Points: other}) {
		return curve
	}
	values := each(known(other), func(p chart.Point) float64 { return p.Y })
	low, high := slices.Min(values), slices.Max(values)
	if leaves := slices.IndexFunc(curve, func(p chart.Point) bool { return p.Y < 2*low-high || p.Y > 2*high-low }); leaves >= 0 {
		return curve[:leaves]
	}
	return curve
}

// spansDecades reports whether values are positive, and too far apart for a linear axis.
func spansDecades(points []chart.Point) bool {
	values := each(known(points), func(p chart.Point) float64 { return p.Y })
	return len(values) > 0 && slices.Min(values) > 0 && slices.Max(values) > 30*slices.Min(values)
}

func (s *source) factorFigure(v view, conformal curves) figure {
	exact := chart.Style{Ink: chart.Neutral, Line: chart.Bold}
	legend := append(v.legend(line.bold), chart.Key{Label: "exact flow", Style: exact})
	factor := chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: "λ", Scale: chart.Adaptive, Share: "λ"}}
	gap := chart.Panel{Title: "gap to the exact flow", X: s.timeAxis(), Y: chart.Axis{Label: "RMS difference in λ", Scale: chart.Log}}
	clock := s.experiment.Clock
	skips := int64(clock.Observations()) <= clock.Steps[0].Count

	together, steady, averaged := factor, true, false
	panels := each(v.lines, func(l line) chart.Panel {
		own, flow, all := conformal.points(l.cell, "mean"), conformal.points(l.cell, "continuous_mean"), conformal.points(l.cell, allSteps)
		gap.Series = append(gap.Series, chart.Series{Points: conformal.points(l.cell, "gap_rms"), Style: l.bold()})
		flow = besides(flow, own)
		panel := factor
		panel.Title, panel.Series = l.label, []chart.Series{{Points: own, Style: l.bold()}, {Points: flow, Style: exact}}
		together.Series = append(together.Series, panel.Series...)
		if spansDecades(slices.Concat(own, flow)) {
			panel.Y.Scale = chart.Log
		}
		sizes := each(own, func(p chart.Point) chart.Point { return chart.Point{X: p.X, Y: math.Abs(p.Y)} })
		constant := isLevelTo(1e-11, sizes, all) // what sums of logarithms keep
		steady = steady && constant
		if skips && !constant && len(known(all)) == len(all) {
			averaged = true
			panel.Series[0].Style.Line = chart.Faint
			panel.Series = append(panel.Series, chart.Series{Points: all, Style: l.bold()})
		}
		return panel
	})

	caption := "The conformal factor λ of a step, at " + s.atStep()
	const comparison = " The last panel compares it, path by path, with the exact flow's factor. That is taken by the trapezoid rule, which may err more than a scheme of high order."
	if steady {
		// With no scheme to compare it with, a constant is no figure, and the table of paths has it.
		if len(s.schemes) == 1 {
			return figure{}
		}
		together.Title = "conformal factor"
		caption += ". It is the same at every step."
		if isLevelTo(1e-6, each(gap.Series, func(s chart.Series) []chart.Point { return s.Points })...) {
			return v.figure("conformal-factor", caption, tiled(legend, []chart.Panel{together}))
		}
		return v.figure("conformal-factor", caption+comparison, tiled(legend, []chart.Panel{together, gap}))
	}
	caption += ": its mean over the paths, for the step that ends at t."
	if averaged {
		caption += " Where that line is faint, the bold one is the geometric mean of |λ| over all steps between two observations."
	}
	if slices.ContainsFunc(panels, func(p chart.Panel) bool { return len(p.Series[1].Points) < len(p.Series[0].Points) }) {
		caption += " The exact flow ends where runaway paths take it off the axis."
	}
	return v.figure("conformal-factor", caption+comparison, tiled(legend, append(panels, gap)))
}
