package report

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

func derivativeLabel(r row) string {
	return "∂ mean " + r.text("quantity") + " / ∂ " + r.text("parameter")
}

func (s *source) sensitivities() (section, error) {
	part := section{ID: "sensitivities", Title: "Sensitivities"}
	quantities, err := s.quantitiesOf(table.Sensitivities, maxObservables)
	if err != nil || len(quantities) == 0 {
		return part, err
	}
	slopes, labelsOf := curves{}, map[string][]string{}
	err = s.scan(table.Sensitivities, func(r row) {
		if !s.settles(r.cell) || !slices.Contains(quantities, r.text("quantity")) || s.few(r.cell, r.int("n")) {
			return
		}
		if r.float("time") == s.experiment.Clock.Start { // all paths may start on a kink
			return
		}
		name, label := r.text("quantity"), derivativeLabel(r)
		if !slices.Contains(labelsOf[name], label) {
			labelsOf[name] = append(labelsOf[name], label)
		}
		slopes.add(r.cell, label, r.mean(r.float("time")))
	})
	labels := slices.Concat(each(quantities, func(name string) []string { return labelsOf[name] })...)
	caption := "The derivatives of the means by the parameters, at " + s.atFinestStep() + ". Bands are 95% intervals."
	if len(labels) > maxPanels {
		caption += fmt.Sprintf(" These are %d of %d.", maxPanels, len(labels))
	}
	for _, v := range s.viewsAt(s.finestStep()) {
		panels := each(first(labels, maxPanels), func(label string) chart.Panel {
			series := each(v.lines, func(l line) chart.Series { return l.banded(slopes.points(l.cell, label)) })
			return chart.Panel{X: s.timeAxis(), Y: chart.Axis{Label: label, Scale: chart.Adaptive}, Series: series}
		})
		part.Figures = append(part.Figures, uncrowded(v.figure("sensitivities", caption, tiled(v.legend(line.bold), panels))))
	}
	return part, err
}
