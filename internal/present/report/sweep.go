package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// response is a number that each cell has, to be drawn against a parameter.
type response struct {
	label  string
	values map[cell]chart.Point
}

func (s *source) sweep(m moments) (section, error) {
	part := section{ID: "sweep", Title: "Sweep"}
	if s.experiment.Points() == 1 || len(s.summary) == 0 {
		return part, nil
	}
	responses, err := s.responses(m)
	if err != nil {
		return part, err
	}
	swept := s.sweptParameters()
	for i, parameter := range first(swept, maxSweepFigures) {
		f := s.sweepFigure(parameter, responses)
		f.Name = numbered(f.Name, i)
		if i == maxSweepFigures-1 && len(swept) > maxSweepFigures {
			f.Caption += fmt.Sprintf(" Only %d of the %d swept parameters have such a figure.", maxSweepFigures, len(swept))
		}
		part.Figures = append(part.Figures, f)
	}
	return part, nil
}

// sweptParameters returns their indices, from the one with the most values.
func (s *source) sweptParameters() (swept []int) {
	parameters := s.experiment.Parameters
	for i, p := range parameters {
		if len(p.Values) > 1 && !p.With.Valid() {
			swept = append(swept, i)
		}
	}
	slices.SortStableFunc(swept, func(a, b int) int { return len(parameters[b].Values) - len(parameters[a].Values) })
	return swept
}

func parameterAxis(p model.Parameter) chart.Axis {
	axis := chart.Axis{Label: p.Symbol.Name(), Include: p.Values}
	if sorted := slices.Sorted(slices.Values(p.Values)); sorted[0] > 0 && len(sorted) > 2 && sorted[(len(sorted)-1)/2] < sorted[len(sorted)-1]/8 {
		axis.Scale = chart.Log // most values would crowd at the left
	}
	return axis
}

func (s *source) responses(m moments) (responses []response, err error) {
	finest := s.finestStep()
	for _, from := range []struct{ table, label, column string }{
		{table.Estimates, "estimate", "estimate"},
		{table.Exits, "mean exit time", "mean_time"},
		{table.Lyapunov, "largest exponent", "mean"},
	} {
		values := map[cell]chart.Point{}
		err := s.scan(from.table, func(r row) {
			if (r.step == finest || r.step == 0) && (from.table != table.Lyapunov || r.int("rank") == 1) {
				values[r.withStep(finest)] = around(0, r.float(from.column), z95*r.float("std_error"))
			}
		})
		if err != nil {
			return nil, err
		}
		responses = append(responses, response{from.label, values})
	}
	if slices.ContainsFunc(s.summary, func(o outcome) bool { return o.step == finest && o.failed() > 0 }) {
		values := map[cell]chart.Point{}
		for _, o := range s.summary {
			values[o.cell] = around(0, o.failedShare(), 0)
		}
		responses = append(responses, response{"share of paths failed", values})
	}
	responses = slices.DeleteFunc(responses, func(r response) bool { return len(r.values) == 0 })
	// A multilevel run's other tables are those of its coarsest level, and no answer.
	if asked := s.experiment.Estimate; asked != nil && asked.Multilevel {
		return responses, nil
	}
	averages, err := s.responsesIn(table.Averages, func(r row) string { return "time average of " + r.text("quantity") })
	if err != nil {
		return nil, err
	}
	slopes, err := s.responsesIn(table.Sensitivities, derivativeLabel)
	if err != nil {
		return nil, err
	}
	// Means of the variables are drawn for want of anything that the user asked for.
	observables := observableNames(s.experiment)
	all := s.asked || len(observables)+len(averages) == 0 && !s.experiment.MeasureLyapunov && !s.experiment.StopWhen.Valid() && s.newBifurcation() == nil
	for _, name := range s.quantities {
		if len(m.atEnd[name]) > 0 && (all || slices.Contains(observables, name)) {
			responses = append(responses, response{"mean " + name, m.atEnd[name]})
		}
	}
	return first(slices.Concat(responses, averages, slopes), maxPanels), nil
}

// responsesIn returns the means in a table of quantities, at the end if it has times.
func (s *source) responsesIn(name string, label func(row) string) (responses []response, err error) {
	quantities, err := s.quantitiesOf(name, maxObservables)
	if err != nil || len(quantities) == 0 {
		return nil, err
	}
	err = s.scan(name, func(r row) {
		early := name != table.Averages && !s.isEnd(r.float("time"))
		if early || r.step != s.finestStep() || !slices.Contains(quantities, r.text("quantity")) || s.few(r.cell, r.int("n")) {
			return
		}
		i := slices.IndexFunc(responses, func(known response) bool { return known.label == label(r) })
		if i < 0 {
			i, responses = len(responses), append(responses, response{label(r), map[cell]chart.Point{}})
		}
		responses[i].values[r.cell] = r.mean(0)
	})
	return responses, err
}

// sweepLines returns lines along a parameter, each by its first cell, and the distance
// between the points on one. The other parameters keep a few of their values.
func (s *source) sweepLines(parameter int) (v view, stride int) {
	e := s.experiment
	stride = e.Strides()[parameter]
	length := len(e.Parameters[parameter].Values)
	all := e.Points() / length
	chosen := pick.Spread(all, max(1, maxLinesInSweeps/len(s.schemes)))
	for _, i := range chosen {
		start := i/stride*stride*length + i%stride
		for _, scheme := range s.schemes {
			label := s.pointLabel(start, parameter)
			if len(s.schemes) > 1 || label == "" {
				label = strings.TrimSuffix(scheme+", "+label, ", ")
			}
			v.lines = append(v.lines, line{cell{start, scheme, s.finestStep()}, label, len(v.lines)})
		}
	}
	if len(chosen) < all {
		v.where = fmt.Sprintf("For %d of the %s settings of the other parameters. ", len(chosen), count(all))
	}
	return v, stride
}

func (s *source) sweepFigure(parameter int, responses []response) figure {
	const mostMarkers = 15
	p := s.experiment.Parameters[parameter]
	v, stride := s.sweepLines(parameter)
	style, spread, intervals := line.marked, chart.Bars, "Bars"
	if len(p.Values) > mostMarkers {
		style, spread, intervals = line.bold, chart.Band, "Bands"
	}
	axis := parameterAxis(p)
	panels := each(responses, func(r response) chart.Panel {
		return chart.Panel{X: axis, Y: chart.Axis{Label: r.label, Scale: chart.Adaptive}, Series: each(v.lines, func(l line) chart.Series {
			points := make([]chart.Point, len(p.Values))
			for i, x := range p.Values {
				points[i] = valueAt(x, r.values, cell{l.point + i*stride, l.scheme, l.step})
			}
			slices.SortFunc(points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
			return chart.Series{Points: points, Style: style(l), Spread: spread}
		})}
	})
	caption := fmt.Sprintf("Results against %s, at h = %s. Means are over the paths still running at t = %s. %s are 95%% intervals.",
		axis.Label, setting(s.finestStep()), setting(s.experiment.Clock.End), intervals)
	if asked := s.experiment.Estimate; asked != nil && asked.Multilevel {
		caption = fmt.Sprintf("The estimate against %s. %s are 95%% intervals of its sampling error.", axis.Label, intervals)
	}
	for _, other := range s.experiment.Parameters {
		if other.With == p.Symbol {
			caption += fmt.Sprintf(" %s changes together with %s.", other.Symbol.Name(), axis.Label)
		}
	}
	return v.figure("sweep", caption, tiled(v.legend(style), panels))
}
