package display

import (
	"math"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/dev/testenv"
)

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{Line("ω\x1b[2J\n\u009b\u202e\xff'"), `ω\x1b[2J\n\u009b\u202e�'`},
		{Lines("a\r\nb"), "a\\r\nb"},
		{Number(math.NaN(), 3), "-"},
		{Setting(1700000000.1) + " " + Setting(19.999999999999) + " " + Setting(math.Pi), "1700000000.1 19.999999999999 3.141592654"},
		{Measured(10.450584, 0.0071), "10.4506 ± 0.0071"},
		{Measured(-0.00012, 0.34), "0.00 ± 0.34"},
		{Measured(0.99921, 0.00998), "0.999 ± 0.010"},
		{Measured(362.5, 312), "360 ± 310"},
		{Measured(-0.100000971, 1.02e-7), "-0.10000097 ± 0.00000010"},
		{Measured(4.1e-21, 2e-23), "4.100e-21 ± 2.0e-23"},
		{Measured(-2.14e6, 2.2e6), "-2.1e+06 ± 2.2e+06"},
		{Measured(0.5, 1e-18), "0.5 ± 1.0e-18"},
		{Measured(1e200, math.Inf(1)), "1e+200 ± +Inf"},
		{Measured(2.5, math.NaN()), "2.5"},
		{Count(999) + " " + Count(1000) + " " + Count(123456789), "999 1,000 123,456,789"},
		{Seconds(90) + ", " + Seconds(600) + ", " + Seconds(9000), "90 s, 10 min, 2.5 h"},
		{Bytes(999.7) + ", " + Bytes(3<<29), "0.976 KiB, 1.5 GiB"},
		{Ranges([]int{0, 1, 2, 5, 7, 8}), "0-2,5,7-8"},
		{Table([][]string{{"λ", "b"}, {"a\tb", ""}}), "  λ     b\n  a\\tb\n"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAShellReadsWordsBackUnchanged(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("commands are quoted for PowerShell")
	}
	words := []string{"", "plain", "it's", "~", "$HOME", "`id`", "{a,b}", "ω\u202e'!\\n", "\xff1"}
	for c := range byte(127) {
		words = append(words, string(c+1), "a"+string(c+1)+"7")
	}
	command := Command(words...)
	if strings.ContainsFunc(command, acts) {
		t.Errorf("control characters are left in %q", command)
	}
	var quoted []string
	for _, word := range words {
		quoted = append(quoted, Quote(word))
	}
	for shell, line := range map[string]string{"bash": command, "sh": strings.Join(quoted, " ")} {
		cmd := exec.Command(testenv.Program(t, shell), "-c", `printf '%s\0' `+line)
		cmd.Dir = t.TempDir()
		out, err := cmd.Output()
		if want := strings.Join(words, "\x00") + "\x00"; err != nil || string(out) != want {
			t.Errorf("%s: %v\ngot  %q\nwant %q", shell, err, out, want)
		}
	}
}
