package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/present/display"
)

// A section of more than mostRows is cut to keptRows.
const mostRows, keptRows = 30, 12

// section is a titled table, made from the stored table named source.
type section struct {
	title, source string
	header        []string
	rows          []row
	notes         []string
}

type row struct {
	entries []string
	// trouble is positive for a row with a warning. The largest are kept.
	trouble float64
}

func (s *section) add(trouble float64, label []string, entries ...string) {
	s.rows = append(s.rows, row{slices.Concat(label, entries), trouble})
}

func (s section) String() string {
	kept, rest := s.cut()
	lines := [][]string{s.header}
	for _, i := range kept {
		lines = append(lines, s.rows[i].entries)
	}
	text := display.Line(s.title) + "\n" + display.Table(lines)
	if len(rest) > 0 {
		text += fmt.Sprintf("  … and %s more in the table %s", display.Count(int64(len(rest))), s.source)
		if troubled := slices.DeleteFunc(rest, func(i int) bool { return s.rows[i].trouble == 0 }); len(troubled) > 0 {
			text += fmt.Sprintf(", %s of them with warnings; the worst are shown", display.Count(int64(len(troubled))))
		}
		text += "\n"
	}
	for _, note := range s.notes {
		text += "  " + display.Line(note) + "\n"
	}
	return text
}

// cut divides the rows' indices into those to show, in order, and the rest.
func (s section) cut() (kept, rest []int) {
	all := make([]int, len(s.rows))
	for i := range all {
		all[i] = i
	}
	if len(all) <= mostRows {
		return all, nil
	}
	slices.SortStableFunc(all, func(a, b int) int { return cmp.Compare(s.rows[b].trouble, s.rows[a].trouble) })
	slices.Sort(all[:keptRows])
	return all[:keptRows], all[keptRows:]
}

// header returns the titles of the columns that label fills, followed by others.
func (s *Summary) header(t columns, others ...string) []string {
	var titles []string
	for _, column := range s.swept {
		titles = append(titles, strings.TrimPrefix(column, "param_"))
	}
	titles = append(titles, "scheme")
	if t.Floats("step_size") != nil {
		titles = append(titles, "step")
	}
	return append(titles, others...)
}

// label returns the swept parameters, the scheme and any step of row i.
func (s *Summary) label(t columns, i int) []string {
	var entries []string
	for _, column := range s.swept {
		entries = append(entries, display.Setting(t.Floats(column)[i]))
	}
	entries = append(entries, t.Strings("scheme")[i])
	if steps := t.Floats("step_size"); steps != nil {
		entries = append(entries, display.Number(steps[i], 6))
	}
	return entries
}

func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }
