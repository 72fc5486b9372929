package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/store/table"
)

const maxSections = 2

// recordedEvents returns those that the table of events lists. A replay lists all.
func (s *source) recordedEvents() []model.Event {
	return slices.DeleteFunc(slices.Clone(s.experiment.Events), func(event model.Event) bool {
		return event.Record == 0 && s.record.ReplayedPath == nil
	})
}

// events scans that table once, for all its figures.
func (s *source) events() (section, error) {
	part := section{ID: "events", Title: "Events"}
	views, rasters, diagram := s.viewsAt(s.finestStep()), s.rasters(), s.newBifurcation()
	var sections []crossings
	for _, event := range s.recordedEvents() {
		if event.Trigger != model.Crossing || len(sections) == maxSections {
			continue
		}
		if c, free := s.cutBy(event); free {
			sections = append(sections, crossings{c, map[cell]*cloud{}, map[pathKey]float64{}})
		} else {
			rasters = append(rasters, raster{title: event.Name, rows: "path"})
		}
	}
	rasters = first(rasters, maxRasters)
	occurrences := map[curveKey]ticks{}
	err := s.scan(table.Events, func(r row) {
		if diagram != nil {
			diagram.add(r)
		}
		if !s.settles(r.cell) {
			return
		}
		for _, c := range sections {
			if c.event == r.text("event") {
				c.add(r, len(views[0].lines))
			}
		}
		for _, drawn := range rasters {
			if row, shown := drawn.rowOf(r.text("event"), r.int("path"), s.firstPath()); shown {
				key := curveKey{r.cell, drawn.title}
				if occurrences[key] == nil {
					occurrences[key] = ticks{}
				}
				occurrences[key].add(row, r.float("time"))
			}
		}
	})
	if diagram != nil {
		part.Figures = append(part.Figures, s.bifurcationFigure(diagram))
	}
	for _, v := range views {
		for i, c := range sections {
			part.Figures = append(part.Figures, s.sectionFigure(v, numbered("section", i), c))
		}
		part.Figures = append(part.Figures, s.rasterFigure(v, rasters, occurrences))
	}
	return part, err
}

// eventFormulas describes the events for the list of settings.
func eventFormulas(e *model.Experiment) []string {
	return each(e.Events, func(event model.Event) string {
		parts := []string{fmt.Sprintf("%s: %s %s", event.Name, event.Trigger, event.Formula)}
		for _, random := range event.Draws {
			parts = append(parts, law(random.Symbol.Name(), random.Initial))
		}
		for _, a := range event.Set {
			parts = append(parts, a.Symbol.Name()+" becomes "+a.Formula.String())
		}
		return strings.Join(parts, "; ")
	})
}
