package stats

import (
	"iter"
	"math"
	"unsafe"
)

// A magnitude's bin is the exponent and the first three bits of its square, which
// needs no logarithm and no root. Bins are then between 3% and 6.1% wide.
const (
	binShift      = 52 - 3
	bins          = 1 << (63 - binShift)
	firstNormal   = 1 << 52 >> binShift
	firstInfinite = 0x7ff << 52 >> binShift
)

// Histogram counts magnitudes in logarithmic bins. The zero value is empty.
type Histogram struct {
	// Zero counts values below 1.5e-154, and NonFinite those above 1.3e154 or NaN.
	Zero, NonFinite int64
	// Counts[i] belongs to bin First + i.
	First  int
	Counts []int64
}

// Bin is a range of magnitudes, from Lower up to but without Upper.
type Bin struct {
	Lower, Upper float64
	N            int64
}

func edge(bin int) float64 { return math.Sqrt(math.Float64frombits(uint64(bin) << binShift)) }

// Bins yields the bins that are not empty, in order. The one for zero has both edges at 0.
func (h *Histogram) Bins() iter.Seq[Bin] {
	return func(yield func(Bin) bool) {
		if h.Zero > 0 && !yield(Bin{0, 0, h.Zero}) {
			return
		}
		for i, n := range h.Counts {
			if n > 0 && !yield(Bin{edge(h.First + i), edge(h.First + i + 1), n}) {
				return
			}
		}
		if h.NonFinite > 0 {
			yield(Bin{math.Sqrt(math.MaxFloat64), math.Inf(1), h.NonFinite})
		}
	}
}

// Quantile returns the middle of the bin that holds the given fraction of the
// values, or NaN if there are none.
func (h *Histogram) Quantile(fraction float64) float64 {
	var total, below int64
	for bin := range h.Bins() {
		total += bin.N
	}
	for bin := range h.Bins() {
		if below += bin.N; float64(below) >= fraction*float64(total) {
			return (bin.Lower + bin.Upper) / 2
		}
	}
	return math.NaN()
}

// AddSquare counts the magnitude that has the given square. A Counter is faster for many.
func (h *Histogram) AddSquare(square float64) {
	switch bin := binOf(math.Float64bits(square)); {
	case bin < firstNormal:
		h.Zero++
	case bin >= firstInfinite:
		h.NonFinite++
	default:
		if bin < h.First || bin >= h.First+len(h.Counts) {
			h.cover(bin, bin+1)
		}
		h.Counts[bin-h.First]++
	}
}

func binOf(square uint64) int { return int(square >> binShift % bins) }

// Merge adds another histogram's counts.
func (h *Histogram) Merge(other *Histogram) {
	h.Zero += other.Zero
	h.NonFinite += other.NonFinite
	if len(other.Counts) == 0 {
		return
	}
	h.cover(other.First, other.First+len(other.Counts))
	for i, n := range other.Counts {
		h.Counts[other.First-h.First+i] += n
	}
}

func (h *Histogram) cover(from, to int) {
	if len(h.Counts) == 0 {
		h.First = from
	}
	from, to = min(from, h.First), max(to, h.First+len(h.Counts))
	if to-from > len(h.Counts) {
		wider := make([]int64, to-from)
		copy(wider[h.First-from:], h.Counts)
		h.First, h.Counts = from, wider
	}
}

// Counter fills a Histogram at the cost of one increment for each value. The zero
// value is ready to use.
type Counter struct {
	// Neighbouring values often share a bin. Each of four gets its own count, so
	// that no increment waits for the one before.
	counts  [bins][4]uint32
	pending int64
	spilled Histogram
}

// Equal values are the slowest to count one by one, so a run of this many counts at once.
const run = 64

// AddSquares counts the magnitudes that have the given squares.
func (c *Counter) AddSquares(squares []float64) {
	if c.pending+int64(len(squares)) > math.MaxInt32 {
		c.spill()
	}
	c.pending += int64(len(squares))
	// Read as integers, the values need not pass through a vector register.
	words := unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(squares))), len(squares))
	for ; len(words) >= run; words = words[run:] {
		if words[0] == words[run-1] && *(*[run - 1]uint64)(words) == *(*[run - 1]uint64)(words[1:]) {
			c.counts[binOf(words[0])][0] += run
		} else {
			c.add(words[:run])
		}
	}
	c.add(words)
}

func (c *Counter) add(words []uint64) {
	i := 0
	for last := len(words) - 8; i <= last; i += 8 {
		eight := (*[8]uint64)(words[i : i+8 : i+8])
		c.counts[binOf(eight[0])][0]++
		c.counts[binOf(eight[1])][1]++
		c.counts[binOf(eight[2])][2]++
		c.counts[binOf(eight[3])][3]++
		c.counts[binOf(eight[4])][0]++
		c.counts[binOf(eight[5])][1]++
		c.counts[binOf(eight[6])][2]++
		c.counts[binOf(eight[7])][3]++
	}
	for _, word := range words[i:] {
		c.counts[binOf(word)][0]++
	}
}

// MoveTo adds the counts to a histogram and forgets them.
func (c *Counter) MoveTo(h *Histogram) {
	if c.pending > 0 {
		c.spill()
	}
	h.Merge(&c.spilled)
	c.spilled.Zero, c.spilled.NonFinite = 0, 0
	c.spilled.Counts = nil
}

func (c *Counter) spill() {
	take := func(bin int) (n int64) {
		if four := &c.counts[bin]; *four != [4]uint32{} {
			n = int64(four[0]) + int64(four[1]) + int64(four[2]) + int64(four[3])
			*four = [4]uint32{}
		}
		return n
	}
	h := &c.spilled
	for bin := range firstNormal {
		h.Zero += take(bin)
	}
	for bin := firstInfinite; bin < bins; bin++ {
		h.NonFinite += take(bin)
	}
	from, to := firstNormal, firstInfinite
	for from < to && c.counts[from] == [4]uint32{} {
		from++
	}
	for from < to && c.counts[to-1] == [4]uint32{} {
		to--
	}
	if from < to {
		h.cover(from, to)
	}
	for bin := from; bin < to; bin++ {
		h.Counts[bin-h.First] += take(bin)
	}
	c.pending = 0
}
