package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// stepAxis has its labels at the steps, if those are few and short to write.
func (s *source) stepAxis() chart.Axis {
	const mostLabels, longest = 6, 5
	axis, steps := chart.Axis{Label: "step h", Scale: chart.Log}, s.experiment.Clock.Steps
	for i, step := range steps[1:] {
		if len(steps) > mostLabels || steps[i].Size/step.Size < math.Pow(steps[0].Size/s.finestStep(), 1.0/mostLabels) {
			return axis
		}
	}
	fraction := func(h float64) string {
		if n := math.Round(1 / h); n > 1 && math.Abs(n*h-1) < 1e-12 {
			return "1/" + setting(n)
		}
		return setting(h)
	}
	for _, write := range []func(float64) string{setting, fraction} {
		marks := each(steps, func(step model.Step) chart.Mark { return chart.Mark{At: step.Size, Label: write(step.Size)} })
		if !slices.ContainsFunc(marks, func(m chart.Mark) bool { return len(m.Label) > longest }) {
			axis.Marks = marks
			break
		}
	}
	return axis
}

// byStep shows the step's bias in the answer, where no reference measures it.
func (s *source) byStep(m moments) (section, error) {
	part, e := section{ID: "steps", Title: "Steps"}, s.experiment
	if len(e.Clock.Steps) == 1 || e.Reference != nil {
		return part, nil
	}
	names := s.quantities
	if observables := observableNames(e); len(observables) > 0 && !s.asked {
		names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !slices.Contains(observables, name) })
	}
	for _, v := range s.views() {
		panels := each(names, func(name string) chart.Panel {
			return chart.Panel{X: s.stepAxis(), Y: chart.Axis{Label: "mean " + name, Scale: chart.Adaptive}, Series: each(v.lines, func(l line) chart.Series {
				return chart.Series{Style: l.marked(), Spread: chart.Bars, Points: each(e.Clock.Steps, func(step model.Step) chart.Point {
					return valueAt(step.Size, m.atEnd[name], l.withStep(step.Size))
				})}
			})}
		})
		caption := "Means over the paths still running at t = " + setting(e.Clock.End) + ", against the step. Bars are 95% intervals."
		part.Figures = append(part.Figures, v.figure("steps", caption, tiled(v.legend(line.marked), panels)))
	}
	return part, nil
}

// valueAt places a cell's value at x, or a gap if it has none.
func valueAt(x float64, values map[cell]chart.Point, c cell) chart.Point {
	p, ok := values[c]
	if !ok {
		p.Y = math.NaN()
	}
	p.X = x
	return p
}
