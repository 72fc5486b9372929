package display

import (
	"fmt"
	"runtime"
	"strings"
	"unicode/utf8"
)

// Command returns words as a line to paste into the user's shell. A word with
// control characters takes the form $'…' of bash, zsh and POSIX.1-2024.
func Command(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		switch {
		case runtime.GOOS == "windows":
			quoted[i] = windowsQuoted(word)
		case strings.ContainsFunc(word, acts) || !utf8.ValidString(word):
			quoted[i] = escaped(word)
		default:
			quoted[i] = Quote(word)
		}
	}
	return strings.Join(quoted, " ")
}

// Quote returns a word in a form that any POSIX shell reads back unchanged.
func Quote(word string) string {
	if bare(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// Operand returns a path in a form that no command takes for a flag.
func Operand(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}

func bare(word string) bool {
	const harmless = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:,@="
	// zsh expands a word that starts with "=".
	return word != "" && word[0] != '=' && strings.Trim(word, harmless) == ""
}

func escaped(word string) string {
	var b strings.Builder
	for _, c := range []byte(word) {
		if c < ' ' || c > '~' || strings.IndexByte(`'\!`, c) >= 0 {
			fmt.Fprintf(&b, `\%03o`, c)
		} else {
			b.WriteByte(c)
		}
	}
	return "$'" + b.String() + "'"
}

// windowsQuoted quotes for PowerShell.
func windowsQuoted(word string) string {
	if bare(strings.ReplaceAll(word, `\`, "/")) {
		return word
	}
	return "'" + strings.ReplaceAll(Line(word), "'", "''") + "'"
}
