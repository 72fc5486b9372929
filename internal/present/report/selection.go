package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// How much a figure can show and stay readable.
const (
	maxSchemes       = chart.Inks
	maxPointsInView  = 5 // of one scheme, if that is all of them
	maxViews         = 3 // sweep points otherwise
	maxVariables     = 5
	maxObservables   = 4
	maxPanels        = 12
	maxProfiles      = 4
	maxSamplePaths   = 4
	maxSweepFigures  = 3
	maxLinesInSweeps = 6
)

// selection is the part of a run that figures show.
type selection struct {
	points  []int
	schemes []string
	// quantities has the observables first, unless the user gave them, as asked says.
	quantities []string
	asked      bool
	// variables are those whose equations are listed.
	variables []string
	// families have their profiles drawn.
	families []pick.Family
	planes   []plane
	// step is the largest, where schemes differ the most.
	step float64
}

func choose(e *model.Experiment) selection {
	s := selection{schemes: first(e.Schemes, maxSchemes), step: e.Clock.Steps[0].Size, planes: usualPlanes(&e.System)}
	s.points = pick.Spread(e.Points(), maxViews)
	if len(s.schemes) == 1 && e.Points() <= maxPointsInView {
		s.points = pick.Spread(e.Points(), maxPointsInView)
	}
	variables, observables := variableNames(e), observableNames(e)
	s.variables = pick.Names(variables, maxVariables)
	if e.System.IsContact() {
		s.variables = variables
		if n := len(variables) / 2; len(variables) > maxVariables {
			s.variables = []string{variables[0], variables[1], variables[n], variables[n+1], variables[2*n]}
		}
	}
	s.quantities = append(pick.Names(observables, maxObservables), s.variables...)
	if s.families, _ = pick.Families(observables); len(s.families) > 0 {
		s.quantities = first(s.quantities, maxObservables) // the variables of a lattice would add little
	} else {
		s.families, _ = pick.Families(variables)
	}
	s.families = pick.Evenly(s.families, maxProfiles)
	return s
}

func variableNames(e *model.Experiment) []string { return each(e.System.Variables, expr.Expr.Name) }

func observableNames(e *model.Experiment) []string {
	return each(e.Observables, func(o model.Observable) string { return o.Name })
}

// columns returns the quantities that are read from tables of single paths.
func (s selection) columns() []string {
	names := slices.Clone(s.quantities)
	for _, p := range s.planes {
		names = append(names, p.x, p.y)
	}
	return names
}

// quantitiesOf returns a few of those that a table has, which may be only some.
func (s *source) quantitiesOf(name string, most int) ([]string, error) {
	if s.asked {
		most = maxPanels
	}
	return s.request().Choose(name, most)
}

func first[T any](items []T, most int) []T { return items[:min(most, len(items))] }

// compares reports whether figures show a cell's point and scheme, at any step.
func (s selection) compares(c cell) bool {
	return slices.Contains(s.points, c.point) && slices.Contains(s.schemes, c.scheme)
}

// follows reports whether figures over time show a cell.
func (s selection) follows(c cell) bool { return c.step == s.step && s.compares(c) }

// settles reports whether figures of final results show a cell. They take the smallest step.
func (s *source) settles(c cell) bool { return c.step == s.finestStep() && s.compares(c) }

// few reports whether so few of a cell's paths are left that their statistics are only noise.
func (s *source) few(c cell, n int64) bool {
	paths := s.byCell[c].paths
	return n < paths && (n <= 2 || n < min(fewSurvivors, paths/2))
}

const fewSurvivors = 30

// view is the cells that share a figure.
type view struct {
	lines []line
	// suffix ends the names of its files, and where starts its captions.
	suffix, where string
}

type line struct {
	cell
	label string
	ink   int
}

// views compares the schemes at each chosen point, or else one scheme's points.
func (s *source) views() []view { return s.viewsAt(s.step) }

func (s *source) viewsAt(step float64) (views []view) {
	if len(s.schemes) == 1 && len(s.points) > 1 {
		v := view{where: "Scheme " + s.schemes[0] + ". "}
		for i, point := range s.points {
			v.lines = append(v.lines, line{cell{point, s.schemes[0], step}, s.pointLabel(point, noParameter), i})
		}
		return []view{v}
	}
	for _, point := range s.points {
		var v view
		if len(s.points) > 1 {
			v.suffix, v.where = fmt.Sprintf("-point-%d", point), "At "+s.pointLabel(point, noParameter)+". "
		}
		for i, scheme := range s.schemes {
			v.lines = append(v.lines, line{cell{point, scheme, step}, scheme, i})
		}
		views = append(views, v)
	}
	return views
}

func (l line) bold() chart.Style { return chart.Style{Ink: l.ink, Line: chart.Bold} }

func (l line) marked() chart.Style {
	return chart.Style{Ink: l.ink, Line: chart.Bold, Marker: chart.Filled}
}

func (l line) banded(points []chart.Point) chart.Series {
	return chart.Series{Points: points, Style: l.bold(), Spread: chart.Band}
}

func (v view) legend(style func(line) chart.Style) []chart.Key {
	return each(v.lines, func(l line) chart.Key { return chart.Key{Label: l.label, Style: style(l)} })
}

func (v view) figure(name, caption string, drawing chart.Figure) figure {
	return figure{Name: name + v.suffix, Caption: v.where + caption, chart: drawing}
}

// noParameter is the index of no parameter.
const noParameter = -1

// pointLabel names a sweep point by its swept parameters, but for one.
func (s *source) pointLabel(point, except int) string {
	var parts []string
	for i, value := range s.experiment.Point(point) {
		p := s.experiment.Parameters[i]
		excepted := i == except || except != noParameter && p.With == s.experiment.Parameters[except].Symbol
		if len(p.Values) > 1 && !excepted {
			parts = append(parts, p.Symbol.Name()+" = "+setting(value))
		}
	}
	return strings.Join(parts, ", ")
}

func (s *source) omissions() (notes []string) {
	e := s.experiment
	note := func(what string, shown []string, all int, separator string) {
		if len(shown) < all {
			notes = append(notes, fmt.Sprintf("%d of the %s %s: %s.", len(shown), count(all), what, strings.Join(shown, separator)))
		}
	}
	labels := each(s.points, func(point int) string { return s.pointLabel(point, noParameter) })
	note("sweep points are shown in detail", labels, e.Points(), "; ")
	note("schemes are shown", s.schemes, len(e.Schemes), ", ")
	note("quantities are shown (--quantities chooses others)", s.quantities, len(e.Quantities()), ", ")
	if e.Clock.Observations() > maxBuckets {
		notes = append(notes, fmt.Sprintf("Of the %s times of observation, curves keep the lowest and highest value in each short stretch.", count(e.Clock.Observations())))
	}
	if len(notes) > 0 {
		notes = append(notes, "The tables in the run's folder hold everything.")
	}
	return notes
}

// atStep says in a caption which step a figure over time shows.
func (s *source) atStep() string {
	switch e := s.experiment; {
	case e.Estimate != nil && e.Estimate.Multilevel:
		return "h = " + setting(s.step) + " (level 0 alone)"
	case len(e.Clock.Steps) > 1:
		return "h = " + setting(s.step) + " (the largest step)"
	}
	return "h = " + setting(s.step)
}

// atFinestStep is like atStep, for final results.
func (s *source) atFinestStep() string {
	if len(s.experiment.Clock.Steps) > 1 {
		return "h = " + setting(s.finestStep()) + " (the smallest step)"
	}
	return s.atStep()
}

func (s *source) timeAxis() chart.Axis {
	clock := s.experiment.Clock
	axis := chart.Axis{Label: "t", Include: []float64{clock.Start}}
	if s.timeKnee > 0 {
		axis.Scale, axis.Knee = chart.LinearThenLog, s.timeKnee
	}
	return axis
}
