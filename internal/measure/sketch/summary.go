package sketch

import (
	"math"
	"slices"
	"sort"
)

// piece is values that lie from lower up to but without upper, or an atom if those are equal.
type piece struct {
	lower, upper float64
	count        int64
}

// stretch is where the distribution function rises evenly, up to so many values.
type stretch struct{ lower, upper, through float64 }

// Summary answers questions about a sketch's numbers, the infinite ones included.
type Summary struct {
	// N counts the numbers.
	N int64

	minusInfinite, plusInfinite int64
	low, high                   float64 // of the finite ones
	// pieces are sorted by their lower ends, and each comes before those within it.
	pieces    []piece
	stretches []stretch
}

// Summary returns the sketch's present state, and leaves that as it is.
func (s *Sketch) Summary() *Summary {
	m := &Summary{minusInfinite: s.minusInfinite, plusInfinite: s.plusInfinite, low: math.Inf(1), high: math.Inf(-1)}
	m.N = s.minusInfinite + s.counted + int64(len(s.waiting)) + s.plusInfinite
	if s.counted > 0 {
		m.low, m.high = s.low, s.high
	}
	var run []piece
	for i := range s.pages {
		p := &s.pages[i]
		width := math.Ldexp(1, p.exponent)
		for cell, n := range &p.counts {
			if number := float64(p.index<<pageBits + int64(cell)); n > 0 {
				run = append(run, piece{max(number*width, -math.MaxFloat64), min((number+1)*width, math.MaxFloat64), n})
			}
		}
		if i+1 == len(s.pages) || s.pages[i+1].exponent != p.exponent {
			m.pieces, run = interleave(run, m.pieces), run[:0]
		}
	}
	for _, a := range s.atoms {
		run = append(run, piece{a.value, a.value, a.count})
	}
	m.pieces, run = interleave(m.pieces, run), run[:0]
	waiting := slices.Clone(s.waiting)
	slices.Sort(waiting)
	for i, x := range waiting {
		if i > 0 && x == waiting[i-1] {
			run[len(run)-1].count++
		} else {
			run = append(run, piece{x + 0, x + 0, 1})
		}
	}
	if len(run) > 0 {
		m.low, m.high = min(m.low, run[0].lower), max(m.high, run[len(run)-1].lower)
	}
	m.pieces = interleave(m.pieces, run)
	m.spread()
	return m
}

// interleave merges two lists by their lower ends. The first goes first.
func interleave(first, second []piece) []piece {
	all := make([]piece, 0, len(first)+len(second))
	for len(first) > 0 && len(second) > 0 {
		if second[0].lower < first[0].lower {
			all, second = append(all, second[0]), second[1:]
		} else {
			all, first = append(all, first[0]), first[1:]
		}
	}
	return append(append(all, first...), second...)
}

// spread lays out the distribution function, with each cell's values spread evenly over it.
func (m *Summary) spread() {
	// A cell is open while the pieces within it are laid out. Its mass has its share of those around it.
	type cell struct{ upper, width, mass float64 }
	var open []cell
	m.stretches = make([]stretch, 0, len(m.pieces))
	at, through := math.Inf(-1), float64(m.minusInfinite)
	advance := func(to float64) {
		for ; len(open) > 0; open = open[:len(open)-1] {
			inner := open[len(open)-1]
			if end := min(to, inner.upper); end > at {
				through += float64(inner.mass * ((end - at) / inner.width))
				m.stretches, at = append(m.stretches, stretch{at, end, through}), end
			}
			if inner.upper > to {
				break
			}
		}
		at = to
	}
	for _, p := range m.pieces {
		advance(p.lower)
		inner := cell{p.upper, p.upper - p.lower, float64(p.count)}
		switch {
		case inner.width == 0:
			through += inner.mass
			m.stretches = append(m.stretches, stretch{at, at, through})
			continue
		case len(open) > 0:
			outer := open[len(open)-1]
			inner.mass += float64(outer.mass * (inner.width / outer.width))
		}
		open = append(open, inner)
	}
	advance(math.Inf(1))
}

// ranked returns the value of a rank, from 0 for the least. It is NaN if there is none.
func (m *Summary) ranked(rank int64) float64 {
	switch {
	case rank < 0 || rank >= m.N:
		return math.NaN()
	case rank < m.minusInfinite:
		return math.Inf(-1)
	case rank >= m.N-m.plusInfinite:
		return math.Inf(1)
	case rank == m.minusInfinite:
		return m.low
	case rank == m.N-m.plusInfinite-1:
		return m.high
	}
	middle := float64(rank) + 0.5
	i := sort.Search(len(m.stretches)-1, func(i int) bool { return m.stretches[i].through >= middle })
	s, before := m.stretches[i], float64(m.minusInfinite)
	if i > 0 {
		before = m.stretches[i-1].through
	}
	x := s.lower
	if s.upper > s.lower && s.through > before {
		x = min(x+float64((s.upper-s.lower)*((middle-before)/(s.through-before))), math.Nextafter(s.upper, x))
	}
	return min(max(x, m.low), m.high)
}

// Quantile interpolates between the values whose ranks lie around p·(N − 1).
func (m *Summary) Quantile(p float64) float64 {
	rank, fraction := math.Modf(float64(p * float64(m.N-1)))
	below, above := m.ranked(int64(rank)), m.ranked(int64(rank)+1)
	if fraction == 0 || below == above {
		return below
	}
	return min(max(float64((1-fraction)*below)+float64(fraction*above), below), above)
}

// Interval returns two of the values that enclose the true quantile 19 times in 20, whatever
// the distribution, if the values are independent. An end is NaN where there are too few.
//
// The number of values below the quantile is binomial, and its own quantiles are taken from
// the normal ones with a correction for skewness.
func (m *Summary) Interval(p float64) (low, high float64) {
	const z = 1.959963984540054
	mean := float64(p * float64(m.N))
	centre, reach := mean+float64((z*z-1)/6*(1-float64(2*p))), float64(z*math.Sqrt(mean*(1-p)))
	return m.ranked(int64(math.Floor(centre-reach+0.5)) - 1), m.ranked(int64(math.Ceil(centre+reach+0.5)) - 1)
}
