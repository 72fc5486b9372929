package report

import "fmt"

// maxGridRows is the most rows of a table that the page shows.
const maxGridRows = 40

// grid is a table on the page.
type grid struct {
	Title   string
	Caption string
	Columns []column
	Rows    [][]string
	// total counts the rows left out too, and file is where to find them.
	total int
	file  string
}

type column struct {
	Name string
	Text bool // not numbers
}

// newGrid starts a table whose rows begin with a sweep point, if there are several, and a scheme.
func (s *source) newGrid(from, caption string, columns ...string) grid {
	g := grid{Caption: caption, file: from + "." + s.record.TableFormat}
	if s.experiment.Points() > 1 {
		g.Columns = append(g.Columns, column{"point", true})
	}
	g.Columns = append(g.Columns, column{"scheme", true})
	for _, name := range columns {
		g.Columns = append(g.Columns, column{Name: name})
	}
	return g
}

func (s *source) addRow(g *grid, c cell, values ...string) {
	g.total++
	if len(g.Rows) == maxGridRows {
		return
	}
	var row []string
	if s.experiment.Points() > 1 {
		row = append(row, s.pointLabel(c.point, noParameter))
	}
	g.Rows = append(g.Rows, append(append(row, c.scheme), values...))
}

// Omission says what the page leaves out of the table.
func (g grid) Omission() string {
	if g.total == len(g.Rows) {
		return ""
	}
	return fmt.Sprintf("These are %d of %s rows; %s has them all.", len(g.Rows), count(g.total), g.file)
}

// filled returns the table, unless it has no rows.
func (g grid) filled() []grid {
	if len(g.Rows) == 0 {
		return nil
	}
	return []grid{g}
}
