package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// missing stands for a null.
const missing = "–"

func digits(x float64, significant int) string {
	if math.IsNaN(x) {
		return missing
	}
	return strconv.FormatFloat(x, 'g', significant, 64)
}

// setting writes a number that the user chose.
func setting(x float64) string { return digits(x, 8) }

// count writes a whole number in groups of three digits.
func count[T int | int64](n T) string {
	text := strconv.FormatInt(int64(n), 10)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// percent never rounds a part up to the whole.
func percent(part, whole int64) string {
	text := digits(100*float64(part)/float64(whole), 3)
	if text == "100" && part < whole {
		text = "over 99.9"
	}
	return text + "%"
}

// measured writes a value and its standard error, to two digits of the error.
func measured(x, stdError float64) string {
	if !(stdError > 0) || math.IsNaN(x) {
		return digits(x, 6)
	}
	places := 1 - int(math.Floor(math.Log10(stdError)))
	if places < 0 || places > 9 {
		return digits(x, 6) + " ± " + digits(stdError, 2)
	}
	return fmt.Sprintf("%.*f ± %.*f", places, x, places, stdError)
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
