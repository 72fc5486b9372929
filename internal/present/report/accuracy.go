package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// The tables' names for the norm over the variables, and for the kinds of error.
const (
	state  = "state"
	strong = "strong"
	weak   = "weak"
)

// byKind holds something for each sweep point, scheme and kind of error.
type byKind[T any] map[curveKey]T

func kindKey(c cell, kind string) curveKey { return curveKey{c.withStep(0), kind} }

// fit is a row of the table of orders: error = exp(intercept)·h^order from stepMin to stepMax.
type fit struct{ order, low, high, intercept, stepMin, stepMax float64 }

func (f fit) at(h float64) chart.Point {
	return chart.Point{X: h, Y: math.Exp(f.intercept + f.order*math.Log(h))}
}

func (f fit) interval() string {
	if math.IsNaN(f.low) {
		return missing
	}
	return fmt.Sprintf("[%.2f, %.2f]", f.low, f.high)
}

func (f fit) slope() string {
	if math.IsNaN(f.order) {
		return missing
	}
	return fmt.Sprintf("%.2f", f.order)
}

func (s *source) accuracy() (section, error) {
	part := section{ID: "errors", Title: "Errors"}
	overTime, atEnd := curves{}, byKind[[]chart.Point]{}
	err := s.scan(table.Errors, func(r row) {
		if !s.compares(r.cell) || r.text("quantity") != state {
			return
		}
		time, mse, margin := r.float("time"), r.float("mse"), z95*r.float("mse_std_error")
		// The interval is taken on the logarithmic scale that it is drawn on, so it stays above 0.
		rms, ratio := chart.Point{X: r.step, Y: math.Sqrt(mse)}, math.Exp(margin/mse/2)
		rms.Low, rms.High = rms.Y/ratio, rms.Y*ratio
		if s.few(r.cell, r.int("n")) {
			mse, rms.Y = math.NaN(), math.NaN()
		}
		if s.isEnd(time) && !math.IsNaN(mse) {
			bias := around(r.step, math.Abs(r.float("bias")), z95*r.float("bias_std_error"))
			atEnd[kindKey(r.cell, strong)] = append(atEnd[kindKey(r.cell, strong)], rms)
			atEnd[kindKey(r.cell, weak)] = append(atEnd[kindKey(r.cell, weak)], bias)
		}
		rms.X = time
		if r.step == s.step && time > s.experiment.Clock.Start {
			overTime.add(r.cell, strong, rms)
		}
	})
	if err != nil || len(overTime) == 0 || s.experiment.Reference == nil {
		return part, err
	}
	fits, orders, err := s.readOrders()
	several := len(s.experiment.Clock.Steps) > 1
	if several {
		part.Grids = orders.filled()
	}
	for _, v := range s.views() {
		if several {
			part.Figures = append(part.Figures, s.convergenceFigure(v, atEnd, fits))
		}
		if several && s.canBeTimed() {
			part.Figures = append(part.Figures, s.costFigure(v, atEnd))
		}
		part.Figures = append(part.Figures, uncrowded(s.growthFigure(v, overTime)))
	}
	return part, err
}

func (s *source) readOrders() (byKind[fit], grid, error) {
	g := s.newGrid(table.Orders, "Fitted orders of the error in the whole state. The run's table of orders also has each quantity's.",
		"kind", "order", "95% interval", "expected", "steps fitted")
	g.Columns = append(g.Columns, column{"note", true})
	fits := byKind[fit]{}
	err := s.scan(table.Orders, func(r row) {
		if r.text("quantity") != state {
			return
		}
		f := fit{r.float("estimate"), r.float("ci_low"), r.float("ci_high"), r.float("intercept"), r.float("step_min"), r.float("step_max")}
		if s.compares(r.cell) {
			fits[kindKey(r.cell, r.text("kind"))] = f
		}
		s.addRow(&g, r.cell, r.text("kind"), f.slope(), f.interval(), digits(r.float("expected"), 3), count(r.int("levels")), r.text("note"))
	})
	return fits, g, err
}

func (s *source) convergenceFigure(v view, atEnd byKind[[]chart.Point], fits byKind[fit]) figure {
	panel := func(kind, title, label string) chart.Panel {
		p := chart.Panel{Title: title, X: s.stepAxis(), Y: chart.Axis{Label: label, Scale: chart.Log}}
		for _, l := range v.lines {
			f, ok := fits[kindKey(l.cell, kind)]
			ok = ok && !math.IsNaN(f.order)
			used := chart.Series{Style: chart.Style{Ink: l.ink, Marker: chart.Filled}, Spread: chart.Bars}
			unused := chart.Series{Style: chart.Style{Ink: l.ink, Marker: chart.Hollow}, Spread: chart.Bars}
			for _, point := range atEnd[kindKey(l.cell, kind)] {
				if ok && point.X >= f.stepMin && point.X <= f.stepMax {
					used.Points = append(used.Points, point)
				} else {
					unused.Points = append(unused.Points, point)
				}
			}
			p.Series = append(p.Series, unused, used)
			key := chart.Key{Label: l.label + ": no fit", Style: unused.Style}
			if ok {
				p.Series = append(p.Series, chart.Series{Points: []chart.Point{f.at(f.stepMin), f.at(f.stepMax)}, Style: l.bold()})
				key = chart.Key{Label: strings.TrimSuffix(l.label+": "+f.slope()+" "+f.interval(), " "+missing), Style: l.marked()}
			}
			p.Legend = append(p.Legend, key)
		}
		return p
	}
	caption := fmt.Sprintf("The error of the state at t = %s, against %s. Lines are fits, and the legends give their slopes, the orders, with "+
		"95%% intervals. Bars are 95%% intervals too. Hollow markers lie outside the fitted range.", setting(s.experiment.Clock.End), s.reference())
	return v.figure("convergence", caption, chart.Figure{Columns: 2, RowHeight: 200, Panels: []chart.Panel{
		panel(strong, "strong order", "root-mean-square error"),
		panel(weak, "weak order", "error of the mean"),
	}})
}

// canBeTimed reports whether each cell had work enough for its time to be more than overhead.
func (s *source) canBeTimed() bool {
	const fewestPathSteps = 5000
	return float64(s.record.Paths)*float64(s.experiment.Clock.Steps[0].Count) >= fewestPathSteps
}

func (s *source) costFigure(v view, atEnd byKind[[]chart.Point]) figure {
	seconds := map[cell]float64{}
	for _, c := range s.record.Cells {
		seconds[cell{c.Point, c.Scheme, c.StepSize}] = c.Seconds
	}
	panel := chart.Panel{X: chart.Axis{Label: "processor time (s)", Scale: chart.Log}, Y: chart.Axis{Label: "root-mean-square error", Scale: chart.Log}}
	for _, l := range v.lines {
		points := each(atEnd[kindKey(l.cell, strong)], func(p chart.Point) chart.Point {
			p.X = seconds[l.withStep(p.X)]
			return p
		})
		panel.Series = append(panel.Series, chart.Series{Points: points, Style: l.marked(), Spread: chart.Bars})
	}
	caption := "The error of the state at the end, against the time spent on all paths, with a marker for each step. " +
		"Lower left is better. Times include the noise and the measurements, and vary from run to run."
	return v.figure("cost", caption, tiled(v.legend(line.marked), []chart.Panel{panel}))
}

func (s *source) growthFigure(v view, overTime curves) figure {
	panel := chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: "root-mean-square error", Scale: chart.Log}, Series: each(v.lines, func(l line) chart.Series {
		return chart.Series{Points: overTime.points(l.cell, strong), Style: l.bold(), Spread: chart.Band}
	})}
	caption := "The error of the state over time, at " + s.atStep() + ", against " + s.reference() +
		", over the paths still running in both. Bands are 95% intervals."
	return v.figure("error-growth", caption, tiled(v.legend(line.bold), []chart.Panel{panel}))
}
