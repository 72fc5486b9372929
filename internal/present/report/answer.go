package report

import (
	"strings"

	"github.com/herglotz/herglotz/internal/present/answer"
)

// answerRows bounds each table of answers.
const answerRows = 24

func (s *source) request() answer.Request {
	r := answer.Request{Run: s.run, Experiment: s.experiment, Rows: answerRows}
	if s.asked {
		r.Quantities = s.quantities
	}
	return r
}

// answer returns the tables that the page starts with.
func (s *source) answer() (grids []grid, err error) {
	for _, read := range []func() (grid, error){s.estimates, s.exits, s.exponentGrid} {
		g, err := read()
		if err != nil {
			return nil, err
		}
		grids = append(grids, g.filled()...)
	}
	tables, err := s.request().Tables()
	return append(grids, each(tables, gridOf)...), err
}

func gridOf(t answer.Table) grid {
	g := grid{Title: t.Title, Caption: strings.Join(t.Notes, " "), Rows: t.Rows, total: len(t.Rows)}
	for i, name := range t.Header {
		g.Columns = append(g.Columns, column{name, i < t.Labels})
	}
	return g
}
