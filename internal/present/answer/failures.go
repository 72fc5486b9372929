package answer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/table"
)

// Failures returns the commonest causes. It has no rows if no path failed, or the run is too old to say why.
func (r Request) Failures() (Table, error) {
	t := Table{Title: "Why paths failed", Source: table.Failures}
	if !slices.Contains(r.Run.Tables(), table.Failures) {
		return t, nil
	}
	type cause struct {
		cell
		paths  int64
		values []string
	}
	multilevel := r.Experiment.Estimate != nil && r.Experiment.Estimate.Multilevel
	var causes []cause
	err := r.scanEnd(table.Failures, func(at row) bool {
		firstPath := "-"
		if path := at.int("first_path"); path >= 0 {
			firstPath = strconv.FormatInt(path, 10)
		}
		values := []string{
			cmp.Or(at.text("cause"), "not recorded"), cmp.Or(at.text("variable"), "-"),
			display.Count(at.int("n")), display.Number(at.float("first_time"), 6), firstPath,
		}
		if multilevel {
			values = append(values, strconv.FormatInt(at.int("level"), 10))
		}
		if point := at.cell().point; point >= 0 && point < r.Experiment.Points() {
			causes = append(causes, cause{at.cell(), at.int("n"), values})
		}
		return true
	})
	if err != nil || len(causes) == 0 {
		return t, err
	}
	names, _ := r.label(causes[0].cell)
	t.Header, t.Labels = append(names, "cause", "variable", "paths", "first at t", "first path"), len(names)+2
	if multilevel {
		t.Header = append(t.Header, "level")
	}
	if len(causes) > r.Rows {
		t.Notes = []string{fmt.Sprintf("These are the commonest %d of %s rows; the table failures has all.", r.Rows, display.Count(int64(len(causes))))}
		slices.SortStableFunc(causes, func(a, b cause) int { return cmp.Compare(b.paths, a.paths) })
	}
	for _, c := range causes[:min(r.Rows, len(causes))] {
		_, label := r.label(c.cell)
		t.Rows = append(t.Rows, append(label, c.values...))
	}
	return t, nil
}
