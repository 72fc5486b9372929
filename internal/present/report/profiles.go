package report

import (
	"slices"

	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

// members returns the set of the names in the chosen families.
func (s selection) members() map[string]bool {
	set := map[string]bool{}
	for _, f := range s.families {
		for _, name := range f.Names {
			set[name] = true
		}
	}
	return set
}

// profiles draws indexed quantities along their index: time averages where the run has them, else means at the end.
func (s *source) profiles(m moments) (section, error) {
	part := section{ID: "profiles", Title: "Profiles"}
	if asked := s.experiment.Estimate; len(s.families) == 0 || asked != nil && asked.Multilevel {
		return part, nil
	}
	averages, isMember := map[curveKey]chart.Point{}, s.members()
	err := s.scan(table.Averages, func(r row) {
		if s.settles(r.cell) && isMember[r.text("quantity")] && !s.few(r.cell, r.int("n")) {
			averages[curveKey{r.cell, r.text("quantity")}] = r.mean(0)
		}
	})
	for _, v := range s.viewsAt(s.finestStep()) {
		panels := each(s.families, func(f pick.Family) chart.Panel {
			values, title := averages, "time average"
			if slices.ContainsFunc(f.Names, func(name string) bool { return !has(averages, curveKey{v.lines[0].cell, name}) }) {
				values, title = m.members, "mean at t = "+setting(s.experiment.Clock.End)
			}
			return chart.Panel{
				Title: title, X: chart.Axis{Label: "i", Scale: chart.Whole}, Y: chart.Axis{Label: f.Key(), Scale: chart.Adaptive},
				Series: each(v.lines, func(l line) chart.Series { return l.banded(profile(f, l.cell, values)) }),
			}
		})
		caption := "Indexed quantities along their index, at " + s.atFinestStep() + ". Bands are 95% intervals."
		part.Figures = append(part.Figures, uncrowded(v.figure("profile", caption, tiled(v.legend(line.bold), panels))))
	}
	return part, err
}

func has[K comparable, V any](m map[K]V, key K) bool {
	_, ok := m[key]
	return ok
}

func profile(f pick.Family, c cell, values map[curveKey]chart.Point) (points []chart.Point) {
	for i, name := range f.Names {
		if p, ok := values[curveKey{c, name}]; ok {
			p.X = float64(f.Indices[i])
			points = append(points, p)
		}
	}
	return points
}
