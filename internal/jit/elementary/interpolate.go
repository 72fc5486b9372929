package elementary

import (
	"math"
	"math/bits"
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Interpolate returns the broken line through two or more points at x, and its slope
// to the right. The xs increase, and beyond them the line is level.
func Interpolate(x *lanes.Value, xs, ys []float64) (y, slope *lanes.Value) {
	b, last := x.Builder(), len(xs)-1
	widths, rises := make([]float64, len(xs)), make([]float64, len(xs))
	for k := range last {
		widths[k], rises[k] = xs[k+1]-xs[k], ys[k+1]-ys[k]
	}
	widths[last] = 1

	first := b.Float(xs[0])
	within := b.Float(xs[last]).Min(first.Max(x))
	k, left := search(within, xs)
	width, rise := b.Table(widths).At(k), b.Table(rises).At(k)
	// A fraction of the rise cannot overshoot a 0 at the segment's end, as a rounded slope could.
	y = within.Sub(left).Div(width).MulAdd(rise, b.Table(ys).At(k))
	return y, rise.Div(width).And(first.LessEq(x))
}

// search finds the last of the points that is not above x, which lies within their range.
// Equal buckets give a start, and bisection covers the fullest bucket: in one step if
// the points are about evenly spaced.
func search(x value, points []float64) (index, point value) {
	b := x.Builder()
	buckets := 2 * len(points)
	perUnit := min(float64(buckets-1)/(points[len(points)-1]-points[0]), math.MaxFloat64)
	counts := make([]uint64, buckets)
	for _, p := range points {
		counts[int(math.FMA(p-points[0], perUnit, rounder)-rounder)]++
	}
	starts, before := make([]float64, buckets), uint64(0)
	for bucket, count := range counts {
		starts[bucket] = math.Float64frombits(max(before, 1) - 1)
		before += count
	}
	index = b.Table(starts).At(x.Sub(b.Float(points[0])).MulAdd(b.Float(perUnit), b.Float(rounder)))

	reach := 1 << bits.Len64(slices.Max(counts))
	padded := b.Table(slices.Concat(points, slices.Repeat([]float64{math.Inf(1)}, reach)))
	for step := uint64(reach / 2); step > 0; step /= 2 {
		further := index.IntAdd(b.Bits(step))
		index = padded.At(further).LessEq(x).Select(further, index)
	}
	return index, padded.At(index)
}
