package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// readSource returns a manifest as clean UTF-8 TOML and as a document, which is
// nil after a mistake.
func (l *loader) readSource(data []byte) (string, map[string]any) {
	if !l.fits(len(data), MaxFileBytes) {
		return "", nil
	}
	text := decodeWide(data)
	if !l.fits(len(text), maxTextBytes) {
		return "", nil
	}
	if strings.ContainsRune(text, 0) || strings.HasPrefix(text, `{\rtf`) {
		l.fail("", "this is not a plain text file", "save the manifest as plain text, in UTF-8")
		return "", nil
	}
	// Ctrl-Z ends files from old Windows tools.
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(strings.TrimRight(text, "\x1a"))
	layout := scanLayout(strings.TrimLeft(text, "\ufeff"))
	l.lines, l.dotted = layout.lines, layout.dotted
	if layout.guessed > 0 {
		l.warn("line %d is not UTF-8 and was read as Windows-1252; save the manifest as UTF-8 to be sure of its characters", layout.guessed)
	}
	if layout.tooDeep > 0 {
		l.report(Mistake{Line: layout.tooDeep, Problem: tooDeep, Mend: "look for a [ or { that is never closed"})
		return "", nil
	}
	text = layout.clean.String()
	return text, l.readTOML(text)
}

const tooDeep = "lists, tables or dotted keys are nested deeper than any manifest needs"

func (l *loader) fits(size, limit int) bool {
	if size > limit {
		l.fail("", fmt.Sprintf("the manifest is larger than the limit of %d MiB", maxTextBytes>>20), "check that this is the right file, and name repeated formulas under [definitions]")
	}
	return size <= limit
}

// decodeWide converts UTF-16 and UTF-32, known by a byte-order mark or by the
// zeros in a first ASCII character. It leaves other text as it is.
func decodeWide(data []byte) string {
	var wide encoding.Encoding
	switch {
	case len(data) < 4:
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		wide = utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), data[0] != 0 && data[1] == 0:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), data[0] == 0 && data[1] != 0:
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	if wide != nil {
		if decoded, err := wide.NewDecoder().Bytes(data); err == nil {
			return string(decoded)
		}
	}
	return string(data)
}

// decodeStray reads the bytes that are not UTF-8 as Windows-1252.
func decodeStray(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var b strings.Builder
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			r = charmap.Windows1252.DecodeByte(text[i])
		}
		b.WriteRune(r)
	}
	return b.String()
}

// readTOML decodes the text. The decoder stops at its first mistake, so a bad
// line that stands on its own is blanked and the search goes on.
func (l *loader) readTOML(text string) map[string]any {
	const mostAttempts = 10
	for attempt := range mostAttempts {
		document := map[string]any{}
		_, err := toml.Decode(text, &document)
		if err == nil && attempt == 0 {
			return document
		}
		var syntax toml.ParseError
		if !errors.As(err, &syntax) {
			if err != nil {
				l.fail("", err.Error(), "")
			}
			break
		}
		m := explainSyntax(text, syntax)
		l.report(m)
		if !standsAlone(m.Excerpt) {
			break
		}
		lines := strings.Split(text, "\n")
		lines[m.Line-1] = ""
		text = strings.Join(lines, "\n")
	}
	return nil
}

// standsAlone reports whether a line holds a key and all of its value.
func standsAlone(line string) bool {
	count := func(mark string) int { return strings.Count(line, mark) }
	return count("=") > 0 && count("[") == count("]") && count("{") == count("}") &&
		count(`"""`)+count("'''") == 0 && count(`"`)%2 == 0
}
