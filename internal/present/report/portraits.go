package report

import (
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// plane is a pair of quantities, and the figure that shows paths in it.
type plane struct {
	name, title, x, y string
	asked             bool
}

func usualPlanes(system *model.System) []plane {
	names := each(system.Variables, expr.Expr.Name)
	if len(names) < 2 {
		return nil
	}
	phase := plane{name: "phase", title: "Phase portraits"}
	phase.x, phase.y = conjugates(names)
	if _, rest := pick.Families(names); len(rest) == 0 && stem(phase.x) == stem(phase.y) {
		return nil // two neighbours in a lattice
	}
	planes := []plane{phase}
	if slices.Contains(names, "q1") && slices.Contains(names, "q2") && phase.y != "q2" && !slices.Contains(names, "q4") {
		planes = append(planes, plane{name: "orbits", title: "Orbits", x: "q1", y: "q2"})
	}
	return planes
}

func stem(name string) string { return strings.TrimRight(name, "0123456789") }

// conjugates returns the first position that has a momentum or a velocity, by their usual
// letters, or else the first two of at least two names.
func conjugates(names []string) (x, y string) {
	for _, name := range names {
		for _, letters := range [][2]string{{"q", "p"}, {"x", "v"}, {"x", "p"}} {
			if index, ok := strings.CutPrefix(name, letters[0]); ok && slices.Contains(names, letters[1]+index) {
				return name, letters[1] + index
			}
		}
	}
	return names[0], names[1]
}

// panel returns an empty square one. Coordinates of one space get equal axes, so that a
// circle is round. Other pairs do where that wastes little room.
func (p plane) panel(title string) chart.Panel {
	panel := chart.Panel{
		Title: title, EqualWithin: 2,
		X: chart.Axis{Label: p.x, Scale: chart.Adaptive, Share: p.x},
		Y: chart.Axis{Label: p.y, Scale: chart.Adaptive, Share: p.y},
	}
	space := func(name string) string {
		if letter := stem(name); letter != "y" && letter != "z" {
			return letter
		}
		return "x"
	}
	if space(p.x) == space(p.y) {
		panel.EqualWithin = 20
	}
	return panel
}

func (s *source) portraits(v view, samples map[cell][]sample, k int, p plane, which string) figure {
	const mostDots = 2000
	caption, dotted := p.title+" of "+which+", at "+s.atStep()+".", false
	panels := each(v.lines, func(l line) chart.Panel {
		panel := p.panel(l.label)
		for i, path := range samples[l.cell] {
			o := &path.orbits[k]
			points, style := append(o.kept, o.last), l.amongPaths(i)
			if o.tooSparse() {
				points, style, dotted = pick.Evenly(points, mostDots), chart.Style{Ink: l.ink, Marker: chart.Dot}, true
			}
			panel.Series = append(panel.Series, path.draw(points, style)...)
		}
		return panel
	})
	if dotted {
		caption += " Dots are evenly spaced states of paths too long to draw whole."
	}
	return v.figure(p.name, caption, withEnds(squares(nil, panels)))
}
