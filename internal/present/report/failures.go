package report

import (
	"cmp"
	"fmt"
	"slices"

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
	causes, err := s.request().Failures()
	if err != nil || len(cells)+len(causes.Rows) == 0 {
		return nil, err
	}
	slices.SortStableFunc(cells, func(a, b outcome) int { return cmp.Compare(b.failedShare(), a.failedShare()) })
	f := &failures{
		Headline: "Paths of the reference failed",
		Meaning:  "A path leaves the statistics when it fails, so from then on they describe the survivors, and may be biased.",
	}
	if len(cells) == 0 {
		f.Headline = "Paths of the finer levels failed"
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
	for _, o := range first(cells, worstCells) {
		values := []string{setting(o.step), count(o.paths), count(o.diverged), count(o.unsolved), percent(o.failed(), o.paths)}
		if inReference {
			values = append(values, count(o.referenceFailed))
		}
		s.addRow(&g, o.cell, values...)
	}
	g.total = len(cells)
	causes.Notes = append(causes.Notes, "The command replay follows the first path step by step.")
	f.Grids = append(g.filled(), gridOf(causes).filled()...)
	return f, nil
}
