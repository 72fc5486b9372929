package report

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// cut is the surface on which an event fires, and the quantities that place a point on it.
type cut struct {
	event string
	// plane has no y if one variable is enough.
	plane plane
}

// cutBy returns false if the event leaves no variable free.
func (s *source) cutBy(event model.Event) (cut, bool) {
	if len(s.planes) > 0 && s.planes[0].asked {
		return cut{event.Name, s.planes[0]}, true
	}
	variables := s.experiment.System.Variables
	held := slices.DeleteFunc(expr.Symbols(event.Formula), func(x expr.Expr) bool { return !slices.Contains(variables, x) })
	free := variableNames(s.experiment)
	if len(held) > 0 {
		// The surface fixes one of its variables, given the others.
		free = slices.DeleteFunc(free, func(name string) bool { return name == held[len(held)-1].Name() })
	}
	if s.experiment.System.IsContact() && len(free) > 1 { // s seldom comes back
		free = slices.DeleteFunc(free, func(name string) bool { return name == "s" })
	}
	c := cut{event: event.Name}
	switch len(free) {
	case 0:
		return c, false
	case 1:
		c.plane.x = free[0]
	default:
		c.plane.x, c.plane.y = conjugates(free)
	}
	return c, true
}

// cloud gathers points in bounded memory. It keeps those with a small hash, since every
// n-th point of a periodic orbit would be the same one.
type cloud struct {
	dots     []dot
	halvings int
}

type dot struct {
	chart.Point
	path int64
	hash uint64
}

func (c *cloud) add(p chart.Point, path int64, time float64, most int) {
	d := dot{p, path, rand.NewPCG(math.Float64bits(time), uint64(path)).Uint64()}
	dropped := func(d dot) bool { return bits.LeadingZeros64(d.hash) < c.halvings }
	if dropped(d) {
		return
	}
	c.dots = append(c.dots, d)
	for len(c.dots) > most {
		c.halvings++
		c.dots = slices.DeleteFunc(c.dots, dropped)
	}
}

func (c *cloud) remark() string {
	if c.halvings == 0 {
		return ""
	}
	return " The points are a random sample of those recorded."
}

const maxSectionDots = 30_000 // in a figure

// crossings is the points of a section in each cell.
type crossings struct {
	cut
	clouds map[cell]*cloud
	// last is each path's value at its last crossing, for a return map.
	last map[pathKey]float64
}

type pathKey struct {
	cell
	path int64
}

func (c crossings) add(r row, panels int) {
	key, p := pathKey{r.cell, r.int("path")}, chart.Point{X: r.float(c.plane.x)}
	if c.plane.y != "" {
		p.Y = r.float(c.plane.y)
	} else {
		before, returned := c.last[key]
		c.last[key] = p.X
		if !returned {
			return
		}
		p = chart.Point{X: before, Y: p.X}
	}
	if c.clouds[r.cell] == nil {
		c.clouds[r.cell] = &cloud{}
	}
	c.clouds[r.cell].add(p, key.path, r.float("time"), maxSectionDots/panels)
}

func (s *source) sectionFigure(v view, name string, c crossings) figure {
	caption, remark := "The Poincaré section of the event "+c.event, ""
	if c.plane.y == "" {
		caption = "The return map of the event " + c.event
	}
	panels := each(v.lines, func(l line) chart.Panel {
		panel := c.plane.panel(l.label)
		if c.plane.y == "" {
			panel.Y.Label, panel.EqualWithin = "next "+c.plane.x, 20
		}
		points := cmp.Or(c.clouds[l.cell], &cloud{})
		panel.Series, remark = make([]chart.Series, chart.Inks), cmp.Or(remark, points.remark())
		for _, d := range points.dots {
			series := &panel.Series[d.path%chart.Inks]
			series.Style, series.Points = chart.Style{Ink: int(d.path % chart.Inks), Marker: chart.Dot}, append(series.Points, d.Point)
		}
		return panel
	})
	return v.figure(name, caption+", at "+s.atFinestStep()+". All points of a path have one colour."+remark, squares(nil, panels))
}
