package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// tiny is the least distance that an axis tells from 0. Ticks below it would underflow.
const tiny = 1e-290

// log10 is right for subnormal numbers too.
func log10(x float64) float64 { return math.Log2(x) / math.Log2(10) }

func decade(x float64) int { return int(math.Floor(log10(x) + 1e-9)) }

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow10(decade(x))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

func (e extent) linearRuler(labels int) ruler {
	const longest = 6 // digits in a label
	size := max(e.high, -e.low)
	if e.halfSpan() <= max(rounding*size, tiny) {
		return e.constantRuler()
	}
	r := ruler{label: e.Label, place: func(x float64) float64 { return between(e.low, e.high, x) }}
	step := roundStep(e.halfSpan() / float64(labels) * 2)
	if math.Floor(e.high/step)-math.Ceil(e.low/step) < 2 { // two labels hardly give a scale
		step = roundStep(step / 3)
	}
	if e.Scale == Whole {
		step = max(step, 1)
	}
	// Values that differ only in late digits are shown as differences from a round one.
	offset := 0.0
	if decade(size)-decade(step) >= longest {
		unit := math.Pow10(decade(step) + 2)
		offset = math.Round(e.low/unit) * unit
		sign := " − "
		if offset < 0 {
			sign = " + "
		}
		r.label += sign + number(math.Abs(offset), unit, math.Abs(offset))
	}
	low, high := e.low-offset, e.high-offset
	for i := math.Floor(low / step); i <= math.Ceil(high/step); i++ {
		if x := i * step; finite(x) {
			r.mark(offset+x, number(x, step, max(high, -low)))
		}
	}
	return r
}

// constantRuler has one tick, which gives the value.
func (e extent) constantRuler() ruler {
	r := ruler{label: e.Label, place: func(x float64) float64 {
		if finite(x) {
			return 0.5
		}
		return math.NaN()
	}}
	label := strconv.FormatFloat(e.high, 'g', 8, 64)
	if digits, exponent, ok := strings.Cut(label, "e"); ok {
		label = scientific(digits, exponent)
	}
	r.mark(e.high, strings.Replace(label, "-", "−", 1))
	return r
}

func scientific(digits, exponent string) string {
	if strings.Contains(digits, ".") {
		digits = strings.TrimRight(strings.TrimRight(digits, "0"), ".")
	}
	power, _ := strconv.Atoi(exponent) // strconv wrote it
	return digits + "×10" + superscript(power)
}

// number writes a multiple of step, in the notation that suits numbers up to size.
func number(x, step, size float64) string {
	if x == 0 {
		return "0"
	}
	var label string
	if size >= 2e-3 && size < 1e5 {
		label = strconv.FormatFloat(x, 'f', max(0, -decade(step)), 64)
	} else {
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', max(0, decade(math.Abs(x))-decade(step)), 64), "e")
		label = scientific(digits, exponent)
	}
	return strings.Replace(label, "-", "−", 1)
}

func powerOfTen(k int) string {
	if k == 0 {
		return "1"
	}
	return "10" + superscript(k)
}

func (e extent) logRuler(labels int) ruler {
	if e.high == 0 {
		return e.constantRuler()
	}
	low, high := log10(e.leastPositive), log10(e.high)
	const narrowest = 0.7 // decades, which hold one label or two
	if lack := narrowest - (high - low); lack > 0 {
		low, high = low-lack/2, high+lack/2
	}
	floor := low
	if e.low == 0 {
		floor -= (high - low) / float64(labels)
	}
	r := ruler{label: e.Label, place: func(x float64) float64 {
		if x == 0 && e.low == 0 {
			return between(floor, high, floor)
		}
		return between(floor, high, log10(x))
	}}
	stride := int(max(1, roundStep((high-low)/float64(labels))))
	// A short axis has labels between the powers of ten too.
	var subdivisions []int
	switch perDecade := float64(labels) / (high - low); {
	case perDecade >= 3.5:
		subdivisions = []int{1, 2, 5}
	case perDecade >= 2.5 && high-low < 2:
		subdivisions = []int{1, 3}
	}
	for k := int(math.Floor(low)); k <= int(high)+1; k++ {
		for digit := 1; digit <= 9; digit++ {
			x := float64(digit) * math.Pow10(k)
			switch {
			case x == 0 || !finite(x) || e.low == 0 && log10(x) < low-(low-floor)/4: // the gap above zero stays clear
			case slices.Contains(subdivisions, digit):
				r.mark(x, number(x, math.Pow10(k), e.high))
			case digit == 1 && k%stride == 0:
				r.mark(x, powerOfTen(k))
			case digit == 1 && high-low < 35 || high-low < 7:
				r.mark(x, "")
			}
		}
	}
	if e.low == 0 {
		r.mark(0, "0")
	}
	return r
}

func (e extent) linearThenLogRuler(labels int) ruler {
	knee := decade(max(e.Knee, tiny))
	stretch := func(x float64) float64 {
		// This is log10(1 + |x|/10^knee), which would overflow as written.
		return math.Copysign(log10(math.Abs(x)/2+math.Pow10(knee)/2)-log10(math.Pow10(knee)/2), x)
	}
	low, high := stretch(e.low), stretch(e.high)
	r := ruler{label: e.Label, place: func(x float64) float64 { return between(low, high, stretch(x)) }}
	stride := int(max(1, roundStep((high-low)/float64(labels))))
	if stride == 5 {
		stride = int(math.Ceil((high - low) / float64(labels)))
	}
	r.mark(0, "0")
	clearOfZero := func(k int) bool { return stretch(math.Pow10(k)) >= 0.7*(high-low)/float64(labels) }
	// The labels are round powers, unless the largest of those would be far from the end.
	top := decade(max(e.high, -e.low))
	if round := top - (top%stride+stride)%stride; stretch(math.Pow10(round)) > 0.8*max(high, -low) {
		top = round
	}
	for k := top; k >= knee && clearOfZero(k); k -= stride {
		r.mark(math.Pow10(k), powerOfTen(k))
		r.mark(-math.Pow10(k), "−"+powerOfTen(k))
	}
	return r
}

// spaced keeps every n-th label of a horizontal axis, with that of 0, so that none touch.
func spaced(ticks []plot.Tick, length vg.Length) []plot.Tick {
	const gap = 3
	ticks = slices.SortedFunc(slices.Values(ticks), func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
	labelled := slices.DeleteFunc(slices.Clone(ticks), plot.Tick.IsMinor)
	zero := max(0, slices.IndexFunc(labelled, func(t plot.Tick) bool { return t.Label == "0" }))
	touch := func(stride int) bool {
		for i := zero % stride; i+stride < len(labelled); i += stride {
			a, b := labelled[i], labelled[i+stride]
			if vg.Length(b.Value-a.Value)*length < gap+(textWidth(a.Label, tickSize)+textWidth(b.Label, tickSize))/2 {
				return true
			}
		}
		return false
	}
	stride := 1
	for touch(stride) {
		stride++
	}
	for i := range ticks {
		if at := slices.Index(labelled, ticks[i]); at >= 0 && at%stride != zero%stride {
			ticks[i].Label = ""
		}
	}
	return ticks
}
