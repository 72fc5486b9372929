// Package display formats text for a terminal or a log: numbers, tables, and
// commands that can be pasted into a shell.
package display

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Line returns text with its control characters spelled out, so that a user's
// name can neither act on a terminal nor start a line of its own.
func Line(text string) string {
	var b strings.Builder
	for _, r := range text {
		if acts(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Lines is like Line, but keeps line breaks.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

func acts(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Number returns x to so many significant digits, and a dash for a missing value.
func Number(x float64, digits int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// Setting returns a number of the manifest's: whole if it can have been typed as a decimal, and else to ten digits.
func Setting(x float64) string {
	if typed, _ := strconv.ParseFloat(Number(x, 14), 64); typed == x {
		return Number(x, 14)
	}
	return Number(x, 10)
}

// Measured returns a value and its standard error, the value to as many digits
// as the error's first two justify.
func Measured(value, stdError float64) string {
	if !(stdError > 0) || math.IsNaN(value) {
		return Number(value, 10)
	}
	exponent := func(x float64) int { return int(math.Floor(math.Log10(math.Abs(x)))) }
	if math.IsInf(value, 0) || math.IsInf(stdError, 0) {
		return Number(value, 2) + " ± " + Number(stdError, 2)
	}
	stdError, _ = strconv.ParseFloat(strconv.FormatFloat(stdError, 'e', 1, 64), 64) // rounding may carry
	places := 1 - exponent(stdError)
	// Zeros at the end are digits too, so they are kept.
	if size := math.Abs(value); places >= -3 && size < 1e9 && (places <= 6 || size >= 1e-3 && places <= 10) {
		unit := math.Pow10(-places)
		if value = math.Round(value/unit) * unit; value == 0 {
			value = 0 // which has no sign
		}
		return fmt.Sprintf("%.*f ± %.*f", max(0, places), value, max(0, places), stdError)
	}
	const mostDecimals = 14
	decimals := min(mostDecimals, places+exponent(max(math.Abs(value), stdError)))
	if places > 0 && exponent(max(math.Abs(value), stdError)) >= -3 {
		return fmt.Sprintf("%.*g ± %.1e", decimals+1, value, stdError)
	}
	return fmt.Sprintf("%.*e ± %.1e", decimals, value, stdError)
}

// Count returns a count, which is not negative, with its thousands set apart.
func Count(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Plural returns a count and a regular noun that agrees with it.
func Plural[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(int64(n)) + " " + noun
}

// Seconds returns a length of time in the unit that suits it.
func Seconds(s float64) string {
	const minute, hour, day = 60, 3600, 86400
	switch {
	case s < 0.1:
		return "under 0.1 s"
	case s < 10:
		return fmt.Sprintf("%.1f s", s)
	case s < 2*minute:
		return fmt.Sprintf("%.0f s", s)
	case s < 2*hour:
		return fmt.Sprintf("%.0f min", s/minute)
	case s < 2*day:
		return fmt.Sprintf("%.1f h", s/hour)
	case s < 1000*day:
		return fmt.Sprintf("%.1f days", s/day)
	}
	return Number(s/day/365.25, 3) + " years"
}

// Bytes returns a size in the binary unit that suits it.
func Bytes(n float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"}
	for n >= 999.5 && len(units) > 1 {
		n, units = n/1024, units[1:]
	}
	return Number(n, 3) + " " + units[0]
}

// Ranges returns ascending numbers as in "0-3,7", which is also Slurm's syntax.
func Ranges(numbers []int) string {
	var parts []string
	for first := 0; first < len(numbers); {
		last := first
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		part := strconv.Itoa(numbers[first])
		if last > first {
			part += "-" + strconv.Itoa(numbers[last])
		}
		parts, first = append(parts, part), last+1
	}
	return strings.Join(parts, ",")
}
