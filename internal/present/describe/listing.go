package describe

import (
	"fmt"
	"strings"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// The size to which a listing is cut.
const mostLines, widestLine = 40, 400

// listing is a list of equations, followed by the definitions of their shared parts.
type listing struct {
	printer                *expr.Printer
	equations, definitions []string
}

func newListing(formulas []expr.Expr) *listing {
	return &listing{printer: expr.NewPrinter(formulas...)}
}

func (l *listing) formula(e expr.Expr) string {
	text, definitions := l.printer.Print(e)
	l.definitions = append(l.definitions, definitions...)
	return text
}

// factor returns a formula as it stands before dt or dW.
func (l *listing) factor(e expr.Expr) string {
	text := l.formula(e)
	switch {
	case text == "1":
		return ""
	case e.Op() == expr.OpAdd && strings.Contains(text, " ") || strings.HasPrefix(text, "-"):
		return "(" + text + ") "
	}
	return text + " "
}

func (l *listing) add(line string) { l.equations = append(l.equations, line) }

func (l *listing) text(full bool) string {
	lines := l.equations
	for i, definition := range l.definitions {
		lead := "      "
		if i == 0 {
			lead = "where "
		}
		lines = append(lines, lead+definition)
	}
	var b strings.Builder
	cut := false
	for i, line := range lines {
		if !full && i == mostLines {
			fmt.Fprintf(&b, "  … and %d more lines\n", len(lines)-i)
			cut = true
			break
		}
		if letters := []rune(line); !full && len(letters) > widestLine {
			line, cut = string(letters[:widestLine])+" …", true
		}
		b.WriteString("  " + line + "\n")
	}
	if cut {
		b.WriteString("  (--full prints it all)\n")
	}
	return b.String()
}
