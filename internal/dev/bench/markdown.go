package main

import (
	"math"
	"strconv"
	"strings"
)

// A grid is a Markdown table. Its first row is the header.
type grid [][]string

func (g *grid) add(cells ...string) { *g = append(*g, cells) }

func (g grid) String() string {
	escape := strings.NewReplacer("|", `\|`, "\n", " ")
	var text strings.Builder
	for i, row := range g {
		for _, cell := range row {
			text.WriteString("| " + escape.Replace(cell) + " ")
		}
		text.WriteString("|\n")
		if i == 0 {
			text.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
	return text.String()
}

// blocks joins headings, paragraphs and tables with one blank line between them.
func blocks(parts ...string) string {
	var trimmed []string
	for _, part := range parts {
		trimmed = append(trimmed, strings.TrimSpace(part))
	}
	return strings.Join(trimmed, "\n\n") + "\n"
}

// figure gives three significant digits, or the whole part if that is longer.
func figure(x float64) string {
	decimals := 0
	if x != 0 {
		decimals = max(0, 2-int(math.Floor(math.Log10(math.Abs(x)))))
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func seconds(s float64) string {
	switch {
	case s < 1e-6:
		return figure(s*1e9) + " ns"
	case s < 1e-3:
		return figure(s*1e6) + " µs"
	case s < 1:
		return figure(s*1e3) + " ms"
	}
	return figure(s) + " s"
}

// count groups digits in threes.
func count[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func times(ratio float64) string { return figure(ratio) + "×" }

func mebibytes(s sample) string { return figure(float64(s.peakBytes)/(1<<20)) + " MiB" }
