// Package sketch summarises any number of values in bounded memory, for quantiles and histograms.
//
// Values wait until they make a batch. A batch is counted in cells [k·2ᵉ, (k+1)·2ᵉ), with e
// chosen for its range, and a cell that is too full is counted again in finer ones, down to
// single values. Such cells nest, so sketches merge by adding counts, and an error in rank
// does not grow with merging. The count between two edges that cut no cell is exact.
//
// What a batch adds depends on its values and not on their order.
package sketch

import (
	"cmp"
	"math"
	"slices"

	"github.com/herglotz/herglotz/stats"
)

const (
	// Batch is the number of values that are best counted at once.
	Batch = 8192
	// leastBatch is the fewest in which a cell that is too full stands out from chance.
	leastBatch = Batch * 3 / 4
	// Bytes is about the memory of a sketch of many values.
	Bytes = 8 * Batch
)

// Sketch summarises a sample. The zero Sketch is empty.
type Sketch struct {
	// Values that are not finite are only counted.
	notNumbers, minusInfinite, plusInfinite int64
	// counted is the number of values in atoms and pages, and low and high are their extremes.
	counted   int64
	low, high float64

	waiting []float64
	atoms   []atom // sorted
	pages   []page // sorted
	// spare is memory for the pages of the next batch.
	spare []page
}

// atom is a value that is kept exactly.
type atom struct {
	value float64
	count int64
}

const (
	pageBits  = 5
	pageCells = 1 << pageBits
)

// place names the cells from pageCells·index on, of width 2^exponent.
type place struct {
	exponent int
	index    int64
}

type page struct {
	place
	counts [pageCells]int64
}

func (p place) compare(q place) int {
	if p.exponent != q.exponent {
		return p.exponent - q.exponent
	}
	return cmp.Compare(p.index, q.index)
}

// Span is the number and the extremes of some values. The extremes are NaN if they are not known.
type Span struct {
	N         int
	Low, High float64
}

// Join widens each span by its fellow among others.
func Join(spans, others []Span) {
	for i, other := range others {
		s := &spans[i]
		switch {
		case s.N > 0 && other.N > 0:
			s.N, s.Low, s.High = s.N+other.N, min(s.Low, other.Low), max(s.High, other.High)
		case other.N > 0:
			*s = other
		}
	}
}

// Put takes in values. Settle must follow before many have been put.
func (s *Sketch) Put(values ...float64) {
	if finite(stats.Of(values).Mean) {
		s.waiting = append(s.waiting, values...)
		return
	}
	for _, x := range values {
		switch {
		case finite(x):
			s.waiting = append(s.waiting, x)
		case x > 0:
			s.plusInfinite++
		case x < 0:
			s.minusInfinite++
		default:
			s.notNumbers++
		}
	}
}

// Settle counts the waiting values, if they make a batch.
func (s *Sketch) Settle() {
	if len(s.waiting) >= leastBatch {
		s.count([][]float64{s.waiting}, extremes(s.waiting))
		s.waiting = s.waiting[:0]
	}
}

// Add takes in chunks of values, of which it keeps no part. It needs none if all are equal.
func (s *Sketch) Add(chunks [][]float64, all Span) {
	switch known := finite(all.Low) && finite(all.High); {
	case known && (all.Low == all.High || all.N >= leastBatch):
		s.count(chunks, all)
	case known:
		for _, values := range chunks {
			s.waiting = append(s.waiting, values...)
		}
	case all.Low == all.High:
		for range all.N {
			s.Put(all.Low)
		}
	default:
		for _, values := range chunks {
			s.Put(values...)
		}
	}
	s.Settle()
}

// Merge adds another sketch, of which it keeps no part.
func (s *Sketch) Merge(other *Sketch) {
	s.notNumbers += other.notNumbers
	s.minusInfinite += other.minusInfinite
	s.plusInfinite += other.plusInfinite
	// Into an empty sketch this is a copy.
	isEmpty := s.counted == 0 && len(s.waiting) == 0
	s.waiting = append(s.waiting, other.waiting...)
	if other.counted > 0 {
		s.include(other.counted, other.low, other.high, other.atoms, other.pages)
	}
	if !isEmpty {
		s.Settle()
		s.compact()
	}
}

// Clear empties the sketch.
func (s *Sketch) Clear() {
	*s = Sketch{waiting: s.waiting[:0], atoms: s.atoms[:0], pages: s.pages[:0], spare: s.spare}
}

// NotNumbers returns how many values were NaN.
func (s *Sketch) NotNumbers() int64 { return s.notNumbers }

func (s *Sketch) include(n int64, low, high float64, atoms []atom, pages []page) {
	if s.counted > 0 {
		low, high = min(low, s.low), max(high, s.high)
	}
	// Adding 0 turns −0 into 0.
	s.counted, s.low, s.high = s.counted+n, low+0, high+0
	s.atoms, s.pages = addAtoms(s.atoms, atoms), addPages(s.pages, pages)
}

func addAtoms(to, more []atom) []atom {
	if len(more) == 0 {
		return to
	}
	to = append(to, more...)
	slices.SortFunc(to, func(a, b atom) int { return cmp.Compare(a.value, b.value) })
	last := 0
	for _, a := range to[1:] {
		if a.value == to[last].value {
			to[last].count += a.count
		} else {
			last++
			to[last] = a
		}
	}
	return to[:last+1]
}

// addPages adds one sorted list to another, in place.
func addPages(to, more []page) []page {
	if len(to) == 0 {
		return append(to, more...)
	}
	var missing []*page
	for i, j := 0, 0; j < len(more); j++ {
		prefetch(more[min(j+ahead, len(more)-1):][:1])
		for ; i < len(to) && to[i].compare(more[j].place) < 0; i++ {
			prefetch(to[min(i+ahead, len(to)-1):][:1])
		}
		if i < len(to) && to[i].place == more[j].place {
			to[i].add(&more[j])
		} else {
			missing = append(missing, &more[j])
		}
	}
	rest := len(to)
	to = slices.Grow(to, len(missing))[:rest+len(missing)]
	for j, p := range slices.Backward(missing) {
		at := rest
		for at > 0 && to[at-1].compare(p.place) > 0 {
			at--
		}
		copy(to[at+j+1:], to[at:rest])
		to[at+j], rest = *p, at
	}
	return to
}

func (p *page) add(other *page) {
	for cell := 0; cell < pageCells; cell += 4 {
		sum, added := (*[4]int64)(p.counts[cell:]), (*[4]int64)(other.counts[cell:])
		sum[0], sum[1], sum[2], sum[3] = sum[0]+added[0], sum[1]+added[1], sum[2]+added[2], sum[3]+added[3]
	}
}

// tidy sorts pages, and adds up those in the same place.
func tidy(pages []page) []page {
	inOrder := true
	for i := 1; i < len(pages) && inOrder; i++ {
		inOrder = pages[i-1].compare(pages[i].place) < 0
	}
	if inOrder {
		return pages
	}
	order := make([]*page, len(pages))
	for i := range pages {
		order[i] = &pages[i]
	}
	slices.SortFunc(order, func(a, b *page) int { return a.compare(b.place) })
	sorted := make([]page, 0, len(pages))
	for _, p := range order {
		if last := len(sorted) - 1; last >= 0 && sorted[last].place == p.place {
			sorted[last].add(p)
		} else {
			sorted = append(sorted, *p)
		}
	}
	return sorted
}

func finite(x float64) bool { return x-x == 0 }

// magnitude returns the e for which 2^(e−1) ≤ |x| < 2^e, and one below all others for 0.
func magnitude(x float64) int {
	if x == 0 {
		return -1074
	}
	_, e := math.Frexp(min(math.Abs(x), math.MaxFloat64))
	return e
}

// finest returns the least exponent of cells that reach as far as x. Their edges are then
// exact, and so is multiplying by the inverse of their width.
func finest(x float64) int { return max(magnitude(x)-53, -1022) }

// cellOf returns the number of the cell that holds x, given the inverse of the width.
func cellOf(x, scale float64) int64 { return int64(math.Floor(x * scale)) }
