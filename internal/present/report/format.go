package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/present/display"
)

// missing stands for a null.
const missing = "–"

func digits(x float64, significant int) string {
	if math.IsNaN(x) {
		return missing
	}
	return strconv.FormatFloat(x, 'g', significant, 64)
}

func setting(x float64) string { return display.Setting(x) }

// count writes a whole number in groups of three digits.
func count[T int | int64](n T) string { return display.Count(int64(n)) }

// percent never rounds a part up to the whole.
func percent(part, whole int64) string {
	text := digits(100*float64(part)/float64(whole), 3)
	if text == "100" && part < whole {
		text = "over 99.9"
	}
	return text + "%"
}

// measured writes a value and its standard error.
func measured(x, stdError float64) string {
	if math.IsNaN(x) {
		return missing
	}
	return display.Measured(x, stdError)
}

// numbered names figure i, from 0, of several of a kind.
func numbered(name string, i int) string {
	if i == 0 {
		return name
	}
	return name + "-" + strconv.Itoa(i+1)
}

// list joins items, or the ends of a long list of them.
func list(items []string) string {
	const longest = 12
	if n := len(items); n > longest {
		return fmt.Sprintf("%s, …, %s (%s in all)", strings.Join(items[:3], ", "), items[n-1], count(n))
	}
	return strings.Join(items, ", ")
}

func each[T, U any](items []T, convert func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = convert(item)
	}
	return out
}
