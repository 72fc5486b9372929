package experiments

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/herglotz/herglotz/internal/input/manifest"
)

// Error lists what must be mended in a manifest, in the order of its lines.
type Error struct {
	File     string
	Mistakes []Mistake
}

// Mistake is one thing to mend. Any field but Problem may be zero.
type Mistake struct {
	Line    int    // in the file, from 1
	Key     string // such as "time.end" or "system.noise[1]"; items count from 1
	Problem string
	Excerpt string // the formula or the line at fault
	Column  int    // in Excerpt, in characters from 1
	Mend    string
}

func newError(file string, mistakes []manifest.Mistake) *Error {
	e := &Error{File: file}
	for _, m := range mistakes {
		e.Mistakes = append(e.Mistakes, Mistake(m))
	}
	return e
}

// Error describes each mistake in a few lines, starting with FILE:LINE: KEY.
func (e *Error) Error() string {
	var lines []string
	for _, m := range e.Mistakes {
		place := e.File
		if m.Line > 0 {
			place += fmt.Sprintf(":%d", m.Line)
		}
		if m.Key != "" {
			place += ": " + m.Key
		}
		lines = append(lines, place+": "+m.Problem)
		if m.Excerpt != "" {
			excerpt, caret := window([]rune(m.Excerpt), m.Column-1)
			lines = append(lines, "    "+excerpt, "    "+strings.Repeat(" ", caret)+"^")
		}
		if m.Mend != "" {
			lines = append(lines, "    "+m.Mend)
		}
	}
	if len(e.Mistakes) >= manifest.MaxMistakes {
		lines = append(lines, fmt.Sprintf("%s: stopped after %d mistakes", e.File, len(e.Mistakes)))
	}
	for i, line := range lines {
		lines[i] = strings.Map(printable, line)
	}
	return strings.Join(lines, "\n")
}

// window cuts a long text to the part around a place, and returns the place in it.
func window(text []rune, at int) (string, int) {
	const width = 100
	at = min(max(at, 0), len(text))
	start := max(0, min(at-width/2, len(text)-width))
	end := min(len(text), start+width)
	if start > 0 {
		text[start] = '…'
	}
	if end < len(text) {
		text[end-1] = '…'
	}
	return string(text[start:end]), at - start
}

// printable keeps a manifest's control characters from acting on a terminal.
func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
