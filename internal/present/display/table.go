package display

import (
	"strings"
	"text/tabwriter"
)

// Table returns rows as indented lines with their columns aligned.
func Table(rows [][]string) string {
	var aligned, trimmed strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		line := ""
		for _, entry := range row {
			line += "\t" + Line(entry)
		}
		_, _ = w.Write([]byte(line + "\n")) // a Builder never fails
	}
	_ = w.Flush()
	for line := range strings.Lines(aligned.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}
