package formula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	superscriptToken
	markToken // an operator, a bracket or a comma
)

type token struct {
	kind       tokenKind
	start, end int // in characters from 0
	text       string
	value      float64
}

// plain maps a pasted character to the one it stands for.
func plain(r rune) rune {
	switch {
	case strings.ContainsRune("−–‐‑﹣－", r):
		return '-'
	case strings.ContainsRune("×·⋅∙∗", r):
		return '*'
	case strings.ContainsRune("÷∕⁄", r):
		return '/'
	case unicode.IsSpace(r), r == '\u200b', r == '\ufeff':
		return ' '
	}
	return r
}

func isDigit(r rune) bool     { return '0' <= r && r <= '9' }
func isSubscript(r rune) bool { return '₀' <= r && r <= '₉' }
func startsName(r rune) bool  { return r == '_' || unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r) }

func continuesName(r rune) bool {
	return startsName(r) || isDigit(r) || isSubscript(r) || unicode.Is(unicode.Mn, r)
}

// IsName reports whether text has the form of a name: a letter or _, and then
// letters, digits and _.
func IsName(text string) bool {
	for i, r := range text {
		if !continuesName(r) || i == 0 && !startsName(r) {
			return false
		}
	}
	return text != ""
}

// NormalName returns the one spelling of names that look alike: q₁ is q1, the
// micro sign is μ, and π is pi.
func NormalName(name string) string {
	if name == "π" {
		return "pi"
	}
	return norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case isSubscript(r):
			return '0' + r - '₀'
		case r == '\u00b5':
			return 'μ'
		}
		return r
	}, name))
}

// lowered returns the character of which r is the superscript, or 0.
func lowered(r rune) rune {
	if i := slices.Index([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"), r); i >= 0 {
		return rune("0123456789+-"[i])
	}
	return 0
}

type scanner struct {
	text []rune
	at   int
}

func (s *scanner) peek(ahead int) rune {
	if s.at+ahead < len(s.text) {
		return s.text[s.at+ahead]
	}
	return 0
}

func (s *scanner) skip(while func(rune) bool) {
	for s.at < len(s.text) && while(s.text[s.at]) {
		s.at++
	}
}

func (s *scanner) scan() (token, *Error) {
	s.skip(func(r rune) bool { return r == ' ' })
	t := token{start: s.at}
	var err *Error
	switch r := s.peek(0); {
	case s.at == len(s.text):
	case isDigit(r), r == '.' && isDigit(s.peek(1)):
		err = s.number(&t)
	case startsName(r):
		s.skip(continuesName)
		t.kind, t.text = nameToken, NormalName(string(s.text[t.start:s.at]))
		if t.text == "and" || t.text == "or" || t.text == "not" {
			t.kind = markToken
		}
	case lowered(r) != 0:
		s.skip(func(r rune) bool { return lowered(r) != 0 })
		t.kind, t.text = superscriptToken, strings.Map(lowered, string(s.text[t.start:s.at]))
		power, bad := strconv.Atoi(t.text)
		if t.value = float64(power); bad != nil {
			err = &Error{t.start + 1, "this superscript is not a whole number", "write the power with ^, as in q^(1/2)"}
		}
	default:
		err = s.mark(&t)
	}
	t.end = s.at
	return t, err
}

func (s *scanner) digits() {
	for isDigit(s.peek(0)) || s.peek(0) == '_' && isDigit(s.peek(1)) && isDigit(s.peek(-1)) {
		s.at++
	}
}

func (s *scanner) number(t *token) *Error {
	s.digits()
	if s.peek(0) == '.' {
		s.at++
		s.digits()
	}
	if r := s.peek(0); r == 'e' || r == 'E' {
		if signed := s.peek(1) == '-' || s.peek(1) == '+'; isDigit(s.peek(1)) || signed && isDigit(s.peek(2)) {
			s.at += 2
			s.digits()
		}
	}
	t.kind, t.text = numberToken, string(s.text[t.start:s.at])
	if s.peek(0) == '.' {
		return &Error{s.at + 1, "a number has a point too many", "write one decimal point and no separator of thousands, as in 1234.5"}
	}
	var err error
	if t.value, err = strconv.ParseFloat(strings.ReplaceAll(t.text, "_", ""), 64); err != nil {
		return &Error{t.start + 1, "this number is too large", "numbers reach to about 1.8e308"}
	}
	return nil
}

func (s *scanner) mark(t *token) *Error {
	t.kind = markToken
	r := s.peek(0)
	switch pair := string([]rune{r, s.peek(1)}); pair {
	case "**", "<=", ">=", "==", "!=":
		t.text = strings.Replace(pair, "**", "^", 1)
		s.at += 2
		return nil
	case "&&", "||":
		return &Error{s.at + 1, pair + " is not an operator", "join conditions with the words and, or, not"}
	}
	switch r {
	case '≤', '⩽':
		t.text = "<="
	case '≥', '⩾':
		t.text = ">="
	case '≠':
		t.text = "!="
	case '+', '-', '*', '/', '^', '(', ')', '[', ']', '=', ',', '<', '>':
		t.text = string(r)
	default:
		problem, mend := explainCharacter(r)
		return &Error{s.at + 1, problem, mend}
	}
	s.at++
	return nil
}

// The cause and the mend of a formula written in LaTeX.
const (
	LaTeXProblem = "this looks like LaTeX, which formulas do not use"
	LaTeXMend    = "write plain text, without backslashes or braces: alpha*q^2/2, sin(q), q^(n + 1)"
)

func explainCharacter(r rune) (problem, mend string) {
	problem = fmt.Sprintf("%q cannot stand in a formula", r)
	switch r {
	case '\\', '{', '}', '$':
		return LaTeXProblem, LaTeXMend
	case '“', '”', '‘', '’', '„':
		return "a curly quote cannot stand in a formula", `remove it; the formula needs only one pair of straight quotes (") around it`
	case '|':
		mend = "write abs(x) for |x|, and the word or between conditions"
	case '&', '!', '~':
		mend = "join conditions with the words and, or, not"
	case '[', ']':
		mend = "group with ( and ), and write a subscript right after its name, as in x[i, j]; a list stands outside the quotes"
	case '=':
		mend = "give only the right-hand side of an equation; to compare, write ==, <= or >="
	case '√':
		mend = "write sqrt(x)"
	case '\'', '′':
		mend = "in a discrete Lagrangian, write next(q) for the end of the step and v for the velocity"
	case '.':
		mend = "write functions without a prefix, as in sin(q), and operators without a point"
	case '%':
		mend = "write a remainder as mod(a, b), and a percentage as a fraction, as in 0.05"
	case '?', ':':
		mend = "write a choice as if(condition, a, b), and a sweep as { from = 1, to = 2, count = 11 }, outside the quotes"
	case '½', '¼', '¾', '⅓', '⅔':
		mend = "write the fraction with a slash, as in (1/2)*q"
	case '#':
		mend = "put the comment after the closing quote"
	default:
		mend = "the operators are + - * / ^"
	}
	return problem, mend
}

// EscapedLaTeX returns the column of a LaTeX command whose backslash TOML took
// for an escape, as \f in "\frac", or 0. Since a tab or a new line may be meant
// as a space, this only explains a formula that is wrong already.
func EscapedLaTeX(text string) int {
	commands := []string{"\b", "\f", "\x1b", "\rho", "\right", "\theta", "\tau", "\times", "\tan", "\text", "\tfrac", "\nabla", "\nu"}
	for _, command := range commands {
		if before, _, found := strings.Cut(text, command); found {
			return len([]rune(before)) + 1
		}
	}
	return 0
}
