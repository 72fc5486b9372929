package manifest

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agext/levenshtein"
)

// Mistake is one thing that the user must mend. Package experiments documents
// the fields.
type Mistake struct {
	Line    int
	Key     string
	Problem string
	Excerpt string
	Column  int
	Mend    string
}

// full says that reading has stopped: at the most mistakes, or at a limit beyond which all else would be its echo.
func (l *loader) full() bool { return len(l.mistakes) >= MaxMistakes || l.graph.exhausted }

// report records a mistake, at the line of its key or of the nearest key around it.
func (l *loader) report(m Mistake) { l.reportWhere(m, nil) }

// place is where the user wrote something that stands for many entries or terms.
type place struct {
	key    string
	column int
}

// repeats reports whether a mistake at this place is already known for other values of the indices.
func (l *loader) repeats(key string, column int, given locals) bool {
	written, own := l.origin(key)
	if (given != nil || own != nil) && l.placed[place{written, column}] {
		l.failures++
		return true
	}
	return false
}

// reportWhere is report for a mistake that shows at some values of the indices. Only the first are named.
func (l *loader) reportWhere(m Mistake, given locals) {
	if l.full() || l.repeats(m.Key, m.Column, given) {
		return
	}
	written, own := l.origin(m.Key)
	if given == nil {
		given = own
	}
	if values := given.String(); values != "" {
		m.Problem += " (where " + values + ")"
	}
	m.Key, l.placed[place{written, m.Column}] = written, true
	l.failures++
	for key := m.Key; key != ""; key = parentKey(key) {
		if l.settings[key] {
			m.Line, m.Problem = 0, m.Problem+" (given with --set)"
			break
		}
		if m.Line == 0 {
			m.Line = l.lines[key]
		}
	}
	l.mistakes = append(l.mistakes, m)
}

func parentKey(key string) string { return key[:max(0, strings.LastIndexAny(key, ".["))] }

func (l *loader) fail(key, problem, mend string) {
	l.report(Mistake{Key: key, Problem: problem, Mend: mend})
}

// Nearest returns the candidate of which word is likely a misspelling, or "".
func Nearest(word string, candidates []string) string {
	length := utf8.RuneCountInString(word)
	if length > maxNameLength {
		return ""
	}
	folded := fold(word)
	best, least := "", (length+1)/3+1
	for _, candidate := range candidates {
		other := fold(candidate)
		distance := levenshtein.Distance(folded, other, nil)
		if distance == 2 && swapped(folded, other) {
			distance = 1
		}
		if distance < least {
			best, least = candidate, distance
		}
	}
	return best
}

// swapped reports whether two neighbouring letters of a changed places to give b.
func swapped(a, b string) bool {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}

// fold removes the differences that do not count in a keyword: case, and the
// mark between its words.
func fold(word string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("_ –−‐‑", r) {
			return '-'
		}
		return r
	}, strings.ToLower(strings.TrimSpace(word)))
}

// suggest returns a mend: the likely spelling, or else the choices.
func suggest(word string, choices []string) string {
	if likely := Nearest(word, choices); likely != "" {
		return fmt.Sprintf("did you mean %q?", likely)
	}
	switch len(choices) {
	case 0:
		return "remove it"
	case 1:
		return fmt.Sprintf("did you mean %q?", choices[0])
	}
	return "choose from " + enumerate(choices)
}

// enumerate lists words, leaving out the middle of a long list.
func enumerate(words []string) string {
	const most = 24
	if len(words) > most {
		return strings.Join(words[:most/2], ", ") + ", …, " + words[len(words)-1]
	}
	return strings.Join(words, ", ")
}
