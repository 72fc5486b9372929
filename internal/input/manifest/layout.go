package manifest

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// layout is what one pass over a manifest's tokens finds out before the TOML
// decoder runs, which tells no key's line and bounds no nesting. The pass also
// mends what is not TOML but has one meaning: a Greek key without quotes, a
// pasted minus sign, a no-break space. It judges nothing else.
type layout struct {
	clean   strings.Builder
	lines   map[string]int
	dotted  map[string]bool // keys whose value is typed like 10.000
	guessed int             // the first line with a Windows-1252 byte outside a comment
	tooDeep int             // the line that passes maxNesting

	line    int
	open    []frame        // the section, and the lists and tables open within it
	key     []string       // the parts read so far of a dotted key
	bare    string         // the start of the unquoted value being read
	header  int            // how many brackets opened the header being read
	repeats map[string]int // how often each [[header]] has come
}

type frame struct {
	path  string
	list  bool
	item  int    // of a list, from 1
	value string // of a table: the key whose value is being read, or ""
}

func scanLayout(text string) *layout {
	s := &layout{lines: map[string]int{}, dotted: map[string]bool{}, repeats: map[string]int{}, line: 1, open: []frame{{}}}
	for text != "" && s.tooDeep == 0 {
		token := text[:tokenLength(text)]
		text = text[len(token):]
		if s.guessed == 0 && token[0] != '#' && !utf8.ValidString(token) {
			s.guessed = s.line
		}
		s.clean.WriteString(s.take(decodeStray(token)))
		s.line += strings.Count(token, "\n")
		if len(s.open)+len(s.key) > maxNesting {
			s.tooDeep = s.line
		}
	}
	return s
}

const punctuation = "\n[]{}=,."

func isBlank(r rune) bool {
	return r != '\n' && (unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff')
}

// tokenLength measures the comment, string, mark, blank or word that starts text.
func tokenLength(text string) int {
	r, size := utf8.DecodeRuneInString(text)
	end := 0
	switch {
	case r == '"' || r == '\'':
		return stringLength(text)
	case isBlank(r) || strings.ContainsRune(punctuation, r):
		return size
	case text[0] == 0xa0: // the no-break space of Windows-1252
		return 1
	case r == '#':
		end = strings.IndexByte(text, '\n')
	default:
		end = strings.IndexFunc(text, func(r rune) bool { return isBlank(r) || strings.ContainsRune(punctuation+`#"'`, r) })
	}
	if end < 0 {
		return len(text)
	}
	return end
}

func stringLength(text string) int {
	quote := text[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text, triple) {
		quote = triple
	}
	for i := len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quote[0] == '"':
			i++
		case text[i] == '\n' && len(quote) == 1:
			return i
		case strings.HasPrefix(text[i:], quote):
			end := i + len(quote)
			for len(quote) == 3 && end < len(text) && text[end] == quote[0] {
				end++
			}
			return end
		}
	}
	return len(text)
}

// take follows one token, and returns it as the decoder should see it.
func (s *layout) take(token string) string {
	top := &s.open[len(s.open)-1]
	switch r, _ := utf8.DecodeRuneInString(token); {
	case r == '#', r == '\t':
	case isBlank(r):
		return " "
	case r == '\n':
		if len(s.open) == 1 {
			top.value, s.key, s.header = "", nil, 0
		}
	case r == ',':
		top.item, top.value = top.item+1, ""
	case (r == ']' || r == '}') && len(s.open) > 1:
		s.open = s.open[:len(s.open)-1]
	case top.list || top.value != "":
		return s.takeValue(token, top)
	default:
		return s.takeKey(token, top)
	}
	return token
}

func (s *layout) takeValue(token string, top *frame) string {
	path := top.value
	if top.list {
		path = itemKey(top.path, top.item)
		s.mark(path)
	}
	switch token[0] {
	case '[', '{':
		s.open = append(s.open, frame{path: path, list: token == "[", item: 1})
	case '"', '\'':
	default:
		if !top.list && len(s.bare) <= len("100.000") {
			s.bare += token
			s.dotted[path] = isDottedThousand(s.bare)
		}
		return strings.ReplaceAll(strings.ReplaceAll(token, "−", "-"), "–", "-")
	}
	return token
}

func (s *layout) takeKey(token string, top *frame) string {
	switch token {
	case ".":
	case "[":
		s.header++
	case "]":
		if len(s.key) > 0 {
			top.path = s.endKey("")
			if s.header > 1 {
				s.repeats[top.path]++
				top.path = itemKey(top.path, s.repeats[top.path])
				s.mark(top.path)
			}
		}
	case "=":
		top.value, s.bare = s.endKey(top.path), ""
	default:
		s.key = append(s.key, strings.Trim(token, `"'`))
		if len(token) != utf8.RuneCountInString(token) && formula.IsName(strings.ReplaceAll(token, "-", "_")) {
			return `"` + token + `"`
		}
	}
	return token
}

func (s *layout) endKey(path string) string {
	for _, part := range s.key {
		path = childKey(path, part)
		s.mark(path)
	}
	s.key = nil
	return path
}

func (s *layout) mark(path string) {
	if s.lines[path] == 0 {
		s.lines[path] = s.line
	}
}

// childKey names a key within a table, cutting one that is too long to be right.
func childKey(table, key string) string {
	if len(key) > utf8.UTFMax*maxNameLength {
		key = strings.ToValidUTF8(key[:maxNameLength], "") + "…"
	}
	if table == "" {
		return key
	}
	return table + "." + key
}

// itemKey names an item of a list, counted from 1 like H1..Hm.
func itemKey(list string, item int) string { return list + "[" + strconv.Itoa(item) + "]" }
