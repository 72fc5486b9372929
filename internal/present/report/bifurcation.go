package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// bifurcation is the late values of a quantity at an event, along a swept parameter.
type bifurcation struct {
	cut
	parameter int
	view      view
	// places maps a cell to its line and its value of the parameter.
	places map[cell]place
	clouds map[cell]*cloud
	after  float64
}

type place struct {
	line  int
	value float64
}

// newBifurcation returns nil unless a parameter has values enough for a diagram.
func (s *source) newBifurcation() *bifurcation {
	const fewestValues = 10
	e, swept := s.experiment, s.sweptParameters()
	if len(swept) == 0 || len(e.Parameters[swept[0]].Values) < fewestValues {
		return nil
	}
	events := s.recordedEvents()
	for _, trigger := range []model.Trigger{model.Crossing, model.When} {
		for _, event := range events {
			c, free := s.cutBy(event)
			if event.Trigger != trigger || !free {
				continue
			}
			b := &bifurcation{cut: c, parameter: swept[0], places: map[cell]place{}, clouds: map[cell]*cloud{}, after: e.Clock.Start/2 + e.Clock.End/2}
			v, stride := s.sweepLines(b.parameter)
			for k, l := range v.lines {
				for i, value := range e.Parameters[b.parameter].Values {
					b.places[cell{l.point + i*stride, l.scheme, l.step}] = place{k, value}
				}
			}
			b.view = v
			return b
		}
	}
	return nil
}

func (b *bifurcation) add(r row) {
	at, drawn := b.places[r.cell]
	if !drawn || r.text("event") != b.event || r.float("time") < b.after {
		return
	}
	if b.clouds[r.cell] == nil {
		b.clouds[r.cell] = &cloud{}
	}
	const fewestDots = 32
	b.clouds[r.cell].add(chart.Point{X: at.value, Y: r.float(b.plane.x)}, r.int("path"), r.float("time"), max(fewestDots, 2*maxSectionDots/len(b.places)))
}

func (s *source) bifurcationFigure(b *bifurcation) figure {
	axis, remark := parameterAxis(s.experiment.Parameters[b.parameter]), ""
	panels := each(b.view.lines, func(l line) chart.Panel {
		return chart.Panel{
			Title: l.label, X: axis, Y: chart.Axis{Label: b.plane.x, Scale: chart.Adaptive, Share: b.plane.x},
			Series: []chart.Series{{Style: chart.Style{Ink: l.ink, Marker: chart.Dot}}},
		}
	})
	for _, c := range slices.SortedFunc(maps.Keys(b.clouds), func(x, y cell) int { return x.point - y.point }) {
		series := &panels[b.places[c].line].Series[0]
		series.Points = append(series.Points, each(b.clouds[c].dots, func(d dot) chart.Point { return d.Point })...)
		remark = cmp.Or(remark, b.clouds[c].remark())
	}
	caption := fmt.Sprintf("The bifurcation diagram: %s at each occurrence of %s from t = %s on, against %s, at %s.",
		b.plane.x, b.event, setting(b.after), axis.Label, s.atFinestStep())
	return b.view.figure("bifurcation", caption+remark, chart.Figure{Panels: panels, Columns: 1 + min(1, len(panels)/3), RowHeight: max(170, 280/float64(len(panels)))})
}
