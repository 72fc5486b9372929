package report

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// maxBuckets is several times the number of lines that fit side by side in a panel.
const maxBuckets = 2048

// curve gathers a function of time in bounded memory. Once there are too many points
// it keeps the lowest and highest of each stretch, so that no spike is lost.
type curve struct {
	buckets     []bucket
	doublings   int // a bucket holds 2^doublings points
	count       int
	first, last chart.Point
}

type bucket struct{ low, high chart.Point }

func (b bucket) join(next bucket) bucket {
	if next.low.Y < b.low.Y || math.IsNaN(b.low.Y) {
		b.low = next.low
	}
	if next.high.Y > b.high.Y || math.IsNaN(b.high.Y) {
		b.high = next.high
	}
	return b
}

func (c *curve) add(p chart.Point) {
	if c.count == 0 {
		c.first = p
	}
	if c.count>>c.doublings == maxBuckets {
		for i := range maxBuckets / 2 {
			c.buckets[i] = c.buckets[2*i].join(c.buckets[2*i+1])
		}
		c.buckets, c.doublings = c.buckets[:maxBuckets/2], c.doublings+1
	}
	if i := c.count >> c.doublings; i < len(c.buckets) {
		c.buckets[i] = c.buckets[i].join(bucket{p, p})
	} else {
		c.buckets = append(c.buckets, bucket{p, p})
	}
	c.last = p
	c.count++
}

// points returns what was kept, in order of time. A nil curve is empty.
func (c *curve) points() []chart.Point {
	if c == nil || c.count == 0 {
		return nil
	}
	points := []chart.Point{c.first}
	for _, b := range c.buckets {
		if b.high.X < b.low.X {
			b.low, b.high = b.high, b.low
		}
		points = append(points, b.low, b.high)
	}
	return slices.CompactFunc(append(points, c.last), func(a, b chart.Point) bool { return a.X == b.X })
}

// curves holds a curve for each cell and name.
type curves map[curveKey]*curve

type curveKey struct {
	cell
	name string
}

func (m curves) add(c cell, name string, p chart.Point) {
	key := curveKey{c, name}
	if m[key] == nil {
		m[key] = &curve{}
	}
	m[key].add(p)
}

func (m curves) points(c cell, name string) []chart.Point { return m[curveKey{c, name}].points() }

// orbit gathers a path in a plane in bounded memory, by keeping evenly spaced points.
type orbit struct {
	kept      []chart.Point
	doublings int // one point in 2^doublings is kept
	count     int
	last      chart.Point
}

func (o *orbit) add(p chart.Point) {
	if o.count>>o.doublings == 2*maxBuckets {
		for i := range maxBuckets {
			o.kept[i] = o.kept[2*i]
		}
		o.kept, o.doublings = o.kept[:maxBuckets], o.doublings+1
	}
	if o.count>>o.doublings == len(o.kept) {
		o.kept = append(o.kept, p)
	}
	o.last = p
	o.count++
}

// tooSparse reports whether so much was dropped that a line through the rest would
// cut across the true path: the mean jump is over a twentieth of the range.
func (o *orbit) tooSparse() bool {
	if o.doublings == 0 {
		return false
	}
	low, high, travelled := o.kept[0].X, o.kept[0].X, 0.0
	for i, p := range o.kept[1:] {
		low, high, travelled = min(low, p.X), max(high, p.X), travelled+math.Abs(p.X-o.kept[i].X)
	}
	return travelled/float64(len(o.kept)) > (high-low)/20
}
