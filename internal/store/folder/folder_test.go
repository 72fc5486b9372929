package folder

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestAnyNameStaysInsideOut(t *testing.T) {
	for name, want := range map[string]string{
		"kubo": "kubo", "../../etc": "etc", "..": "run", "a b/c": "a-b-c", "<b>ω</b>": "b-ω--b", `C:\x`: "C--x",
		strings.Repeat("x", 300): strings.Repeat("x", 60),
	} {
		if got := Default(name); got != filepath.Join("out", want) {
			t.Errorf("%q gives %q, want out/%s", name, got, want)
		}
	}
}
