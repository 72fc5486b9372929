package manifest

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// explainSyntax places an error of the TOML decoder, and where the line shows a
// common slip, names that instead of the decoder's symptom.
func explainSyntax(text string, err toml.ParseError) Mistake {
	at := min(max(err.Position.Start, 0), len(text))
	start := strings.LastIndexByte(text[:at], '\n') + 1
	line, _, _ := strings.Cut(text[start:], "\n")
	m := Mistake{
		Line:    strings.Count(text[:start], "\n") + 1,
		Key:     err.LastKey,
		Problem: "this is not TOML: " + err.Message,
		Excerpt: line,
		Column:  utf8.RuneCountInString(text[start:at]) + 1,
	}
	if strings.Contains(err.Message, "already") {
		m.Problem, m.Mend = "this key or section is given twice", "keep one of them"
		return m
	}
	code, _, _ := strings.Cut(line, "#")
	code = strings.TrimRight(code, " \t")
	for _, slip := range slips() {
		if found := regexp.MustCompile(slip.pattern).FindStringSubmatchIndex(code); found != nil {
			m.Problem, m.Mend = slip.problem, slip.mend
			m.Column = utf8.RuneCountInString(code[:found[2]]) + 1
			if strings.Contains(m.Mend, "%s") {
				m.Mend = fmt.Sprintf(m.Mend, code[found[2]:found[3]])
			}
			break
		}
	}
	return m
}

// A slip's pattern has one group, which takes the caret and fills the mend's %s.
type slip struct{ pattern, problem, mend string }

func slips() []slip {
	return []slip{
		{`([“”‘’„«»])`, "curly quotes are not quotes in TOML", `retype them as straight quotes (")`},
		{`(\\)[A-Za-z]{2}`, formula.LaTeXProblem, formula.LaTeXMend},
		{`^\s*(//|;|%|/\*)`, "this is not a comment in TOML", "start comments with #"},
		{`^\s*(` + "```" + `)`, "a Markdown fence was pasted with the manifest", "remove this line"},
		{`(?:^|[{,])\s*(\pL[\pL\d_]*(?:\[[^\]"]*\]|\([^)"]*\)))\s*=`, "a key with a subscript or arguments needs quotes", `write "%s"`},
		{`^\s*[\w.]+\s*(:)`, "a colon cannot give a value", "write key = value"},
		{`^[^=]*=\s*[-+]?\d+(,)\d`, "a number holds a comma", "write decimals with a point (0.1), thousands without a separator (1000), and a list as [1, 2]"},
		{`^[^=]*=\s*[-+]?\d+([ '])\d{3}\b`, "a number holds a separator of thousands", "write 10000, 10_000 or 1e4"},
		{`^[^"']*[=\[,]\s*[-+]?(\.\d+)`, "a number needs a digit before its point", "write 0%s"},
		{`^[^"']*[=\[,]\s*[-+]?(\d+\.)(?:$|[\s,\]eE])`, "a number needs a digit after its point", "write %s0"},
		{`=\s*(True|False|TRUE|FALSE|yes|no|on|off)$`, "this is not a truth value in TOML", "write true or false, in lower case"},
		{`^[^=]*(=)$`, "the value is missing", "write it on the same line, after the ="},
		{`^[^\[{]*[\d"\]]\s*([;,])$`, "a line cannot end with this mark", "remove the %s"},
		{`^[^=]*=\s*(?:[-+.\deE]+|"[^"]*")\s*(,)`, "a list needs brackets", "write it as [a, b]"},
		{`^[^="]*=\s*(")[^"]*$`, "this quote is never closed", `close it on the same line, or put a long formula between """ and """`},
		{`^[^=]*=\s*([^\s"'\[{][^"']*)$`, "text and formulas need quotes", `write "%s"`},
		{`^[^"']*=\s*[\[{][^"']*?([\pL(][\pL\d]*\s*[-*/^(,\]}]|\d\s*[*/^])`, "text and formulas need quotes, also within a list or a table", `write them as in ["heun", "1/64"] or { x = "mu*x" }`},
	}
}
