package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/store/table"
)

// failures is the notice under the answer.
type failures struct {
	Headline, Meaning string
	Grids             []grid
}

// worstCells is how many cells the notice lists.
const worstCells = 10

// failures returns nil if there are none.
func (s *source) failures() (*failures, error) {
	cells := slices.DeleteFunc(slices.Clone(s.summary), func(o outcome) bool { return o.failed()+o.referenceFailed == 0 })
	if len(cells) == 0 {
		return nil, nil
	}
	slices.SortStableFunc(cells, func(a, b outcome) int { return cmp.Compare(b.failedShare(), a.failedShare()) })
	f := &failures{
		Headline: "Paths of the reference failed",
		Meaning:  "A path leaves the statistics when it fails, so from then on they describe the survivors, and may be biased.",
	}
	g := s.newGrid(table.Summary, "A diverged path left the bound or ceased to be finite. For an unsolved one, a step's equation had no root.",
		"h", "paths", "diverged", "unsolved", "failed")
	if failing := len(slices.DeleteFunc(slices.Clone(cells), func(o outcome) bool { return o.failed() == 0 })); failing > 0 {
		f.Headline = fmt.Sprintf("Paths failed in %s of %s cells", count(failing), count(len(s.summary)))
	}
	inReference := slices.ContainsFunc(cells, func(o outcome) bool { return o.referenceFailed > 0 })
	if inReference {
		f.Meaning += " Errors also leave out the paths on which the reference failed."
		g.Columns = append(g.Columns, column{Name: "failed in the reference"})
	}
	worst := first(cells, worstCells)
	for _, o := range worst {
		values := []string{setting(o.step), count(o.paths), count(o.diverged), count(o.unsolved), percent(o.failed(), o.paths)}
		if inReference {
			values = append(values, count(o.referenceFailed))
		}
		s.addRow(&g, o.cell, values...)
	}
	g.total = len(cells)
	causes, err := s.causes(worst)
	f.Grids = append(g.filled(), causes.filled()...)
	return f, err
}

// causes lists the commonest of some cells. Runs of the first release have none.
func (s *source) causes(cells []outcome) (grid, error) {
	const mostRows = 15
	type cause struct {
		cell
		paths  int64
		values []string
	}
	var causes []cause
	total := 0
	err := s.scan(table.Failures, func(r row) {
		total++
		if slices.ContainsFunc(cells, func(o outcome) bool { return o.cell == r.cell }) {
			causes = append(causes, cause{r.cell, r.int("n"), []string{
				setting(r.step), r.text("cause"), cmp.Or(r.text("variable"), missing), count(r.int("n")),
				setting(r.float("first_time")), strconv.FormatInt(r.int("first_path"), 10),
			}})
		}
	})
	slices.SortStableFunc(causes, func(a, b cause) int { return cmp.Compare(b.paths, a.paths) })
	g := s.newGrid(table.Failures, "Why they failed, and the first to do so. The command replay follows that path step by step.",
		"h", "cause", "variable", "paths", "first at t", "first path")
	for _, c := range first(causes, mostRows) {
		s.addRow(&g, c.cell, c.values...)
	}
	g.total = total
	return g, err
}
