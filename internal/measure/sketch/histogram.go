package sketch

import (
	"math"
	"math/bits"
	"slices"
)

// TailBins is the most bins that a histogram has in each tail.
const TailBins = 16

// Bin counts the values from Lower up to but without Upper. An edge may be infinite.
type Bin struct {
	Lower, Upper float64
	N            int64
}

// Histogram returns bins with exact counts, which cover all the numbers. About so many of equal
// width cover the bulk. Beyond those, and where the sketch has no finer counts, they are wider.
// If all finite values are equal, their bin ends at the next number.
func (m *Summary) Histogram(wanted int) (bins []Bin) {
	if m.minusInfinite > 0 {
		bins = append(bins, Bin{math.Inf(-1), -math.MaxFloat64, m.minusInfinite})
	}
	end := math.MaxFloat64
	if m.low <= m.high {
		edges := []float64{m.low, math.Nextafter(m.high, math.Inf(1))}
		if m.low < m.high {
			edges = m.edges(wanted)
		}
		inner := m.count(edges)
		if len(bins) > 0 {
			bins[0].Upper = inner[0].Lower
		}
		bins, end = append(bins, inner...), inner[len(inner)-1].Upper
	}
	if m.plusInfinite > 0 {
		bins = append(bins, Bin{end, math.Inf(1), m.plusInfinite})
	}
	return bins
}

// count fills the bins between edges that enclose all finite values. It drops an edge that cuts a cell.
func (m *Summary) count(edges []float64) (bins []Bin) {
	rest, bin, reach := m.pieces, Bin{Lower: edges[0]}, math.Inf(-1)
	for i, edge := range edges[1:] {
		for ; len(rest) > 0 && rest[0].lower < edge; rest = rest[1:] {
			bin.N, reach = bin.N+rest[0].count, max(reach, rest[0].upper)
		}
		if reach <= edge || i == len(edges)-2 {
			bins, bin = append(bins, Bin{bin.Lower, edge, bin.N}), Bin{Lower: edge}
		}
	}
	return bins
}

// bulk returns a range that holds all values but those of a long tail, and within it the core.
func (m *Summary) bulk() (from, to float64, core piece) {
	core = piece{lower: m.low, upper: m.high}
	for _, tail := range [...]float64{0.05, 0.01, 0.001} {
		if lower, upper := max(m.low, m.Quantile(tail)), min(m.high, m.Quantile(1-tail)); lower < upper {
			core = piece{lower: lower, upper: upper}
			break
		}
	}
	spread := core.upper - core.lower
	return max(m.low, core.lower-spread), min(m.high, core.upper+spread), core
}

func (m *Summary) edges(wanted int) []float64 {
	from, to, core := m.bulk()
	width := min((to/2-from/2)/float64(wanted)*2, 0x1p1022)
	// Edges are multiples of a power of two, the unit, and so those of cells.
	unit := math.Ldexp(1, max(magnitude(width)-3, finest(max(-from, to))+1, m.grain(core, magnitude(width)-1)))
	width = max(1, math.Round(width/unit)) * unit
	first := math.Floor(from / width)
	if first*width > from {
		first--
	}
	edges := []float64{first * width}
	for edges[len(edges)-1] <= to {
		edges = append(edges, (first+float64(len(edges)))*width)
	}
	lower, upper := tail(-edges[0], math.Nextafter(-m.low, math.Inf(-1)), width), tail(edges[len(edges)-1], m.high, width)
	slices.Reverse(lower)
	for i := range lower {
		lower[i] = 0 - lower[i]
	}
	return slices.Concat(lower, edges, upper)
}

// grain returns the exponent of the unit that the core calls for: that of its widest cell, up
// to a limit, or where it has only atoms, that of the largest power of two that divides them all.
func (m *Summary) grain(core piece, limit int) int {
	widest, lattice := 0.0, math.MaxInt
	for _, p := range m.pieces {
		if p.upper < core.lower || p.lower > core.upper {
			continue
		}
		widest = max(widest, p.upper-p.lower)
		if widest == 0 && p.lower != 0 {
			fraction, exponent := math.Frexp(math.Abs(p.lower))
			lattice = min(lattice, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53))))
		}
	}
	if widest == 0 && lattice < math.MaxInt {
		return min(lattice, magnitude(core.upper-core.lower)-1)
	}
	return min(magnitude(widest)-1, limit)
}

// tail returns the edges of ever wider bins, from one edge to beyond a value.
func tail(edge, beyond, width float64) (edges []float64) {
	doublings := max(1, (magnitude(beyond-edge)-magnitude(width)+TailBins-3)/(TailBins-2))
	for exponent := magnitude(width); edge <= beyond; exponent += doublings {
		width = math.Ldexp(1, min(max(exponent, finest(edge)+1), 1023))
		edge = (math.Round(edge/width) + 1) * width
		edges = append(edges, edge)
	}
	return edges
}

// Range is a number of equal bins between two edges.
type Range struct {
	From, To float64
	Bins     int
}

// Edge returns where a bin begins, from 0, or for Bins where the last ends.
func (r Range) Edge(i int) float64 {
	if i == r.Bins {
		return r.To
	}
	// Dividing last gives 0.3 as one would type it.
	n := float64(r.Bins)
	return (float64(r.From*(n-float64(i))) + float64(r.To*float64(i))) / n
}

// Fixed counts values in bins that are given.
type Fixed struct {
	edges []float64
	scale float64
}

// NewFixed prepares the bins of a range.
func NewFixed(r Range) *Fixed {
	f := &Fixed{edges: []float64{r.From}, scale: float64(r.Bins) / (r.To - r.From)}
	for i := range r.Bins {
		f.edges = append(f.edges, max(f.edges[i], min(r.Edge(i+1), r.To)))
	}
	return f
}

// Slots returns the number of counts: one for each bin, one below, one above and one for NaN.
func (f *Fixed) Slots() int { return len(f.edges) + 2 }

// Slot returns the count to which a value belongs. The last bin includes its upper edge.
func (f *Fixed) Slot(x float64) int {
	last := len(f.edges) - 1
	switch {
	case x < f.edges[0]:
		return 0
	case x > f.edges[last]:
		return last + 1
	case math.IsNaN(x):
		return last + 2
	}
	bin := min(max(0, int((x-f.edges[0])*f.scale)), last-1)
	for x < f.edges[bin] {
		bin--
	}
	for bin < last-1 && x >= f.edges[bin+1] {
		bin++
	}
	return bin + 1
}

// Count adds one to the Slot of each value.
func (f *Fixed) Count(counts []int64, values []float64) {
	lower, from, scale := f.edges[:len(f.edges)-1], f.edges[0], f.scale
	upper, inner := f.edges[1:][:len(lower)], counts[1:][:len(lower)]
	for _, x := range values {
		if bin := uint(int((x - from) * scale)); bin < uint(len(lower)) && lower[bin] <= x && x < upper[bin] {
			inner[bin]++
		} else {
			counts[f.Slot(x)]++
		}
	}
}

// Histogram returns the bins of some counts, with those beyond the range unless they are empty.
func (f *Fixed) Histogram(counts []int64) (bins []Bin) {
	edges := slices.Concat([]float64{math.Inf(-1)}, f.edges, []float64{math.Inf(1)})
	for i, n := range counts[:len(edges)-1] {
		if n > 0 || finite(edges[i]) && finite(edges[i+1]) {
			bins = append(bins, Bin{edges[i], edges[i+1], n})
		}
	}
	return bins
}
