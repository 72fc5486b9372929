package sketch

import (
	"math"
	"slices"
)

const (
	// A sketch with more pages or atoms than these is made smaller.
	mostPages, mostAtoms = 256, 4096
	// A cell that was made of finer ones, or of an atom, holds at most this share of the values.
	lightShare = 2048
	// coarsest keeps the edges of pages finite, but for the outermost.
	coarsest = 1023 - pageBits
)

// compact bounds the memory, by giving up detail where few values lie.
func (s *Sketch) compact() {
	if len(s.atoms) > mostAtoms {
		s.dissolveAtoms()
	}
	if len(s.pages) > mostPages {
		s.coarsen()
	}
}

// dissolveAtoms moves the light atoms to cells that keep them apart from each other and from the bulk.
func (s *Sketch) dissolveAtoms() {
	settled := *s
	settled.waiting, settled.minusInfinite, settled.plusInfinite = nil, 0, 0
	median := settled.Summary().Quantile(0.5)
	var kept []atom
	var pages []page
	for i, a := range s.atoms {
		if a.count > s.counted/lightShare {
			kept = append(kept, a)
			continue
		}
		room := math.Abs(a.value-median) / 1024
		for _, neighbour := range s.atoms[max(0, i-1):min(i+2, len(s.atoms))] {
			if neighbour != a {
				room = min(room, math.Abs(a.value-neighbour.value))
			}
		}
		exponent := min(max(magnitude(room), finest(a.value)), coarsest)
		cell := cellOf(a.value, math.Ldexp(1, -exponent))
		p := page{place: place{exponent, cell >> pageBits}}
		p.counts[cell&(pageCells-1)] = a.count
		pages = append(pages, p)
	}
	s.atoms, s.pages = kept, addPages(s.pages, tidy(pages))
}

// coarsen joins pairs of cells, level by level, as long as they stay light. A page that
// lies over a finer one that stayed also stays, or its cells would grow to cover the bulk.
func (s *Sketch) coarsen() {
	light, rest := s.counted/lightShare, s.pages
	var kept, level, risen []page
	var pinned []int64 // the indices at this level of pages that lie over ones that stayed, or over heavy atoms
	heavy := slices.DeleteFunc(slices.Clone(s.atoms), func(a atom) bool { return a.count <= light })
	for exponent := rest[0].exponent; len(rest)+len(risen) > 0; exponent++ {
		own := 0
		for own < len(rest) && rest[own].exponent == exponent {
			own++
		}
		level, risen, rest = addPages(append(level[:0], rest[:own]...), risen), risen[:0], rest[own:]
		var staying []int64
		for i := range level {
			p := &level[i]
			if _, over := slices.BinarySearch(pinned, p.index); over || exponent >= coarsest || !p.isLight(light) || p.covers(heavy) {
				kept, staying = append(kept, *p), append(staying, p.index)
			} else {
				risen = p.rise(risen)
			}
		}
		pinned = append(pinned, staying...)
		for i := range pinned {
			pinned[i] >>= 1
		}
		slices.Sort(pinned)
		pinned = slices.Compact(pinned)
	}
	s.pages = append(s.pages[:0], kept...)
}

func (p *page) isLight(most int64) bool {
	for cell := 0; cell < pageCells; cell += 2 {
		if p.counts[cell]+p.counts[cell+1] > most {
			return false
		}
	}
	return true
}

func (p *page) covers(atoms []atom) bool {
	i, _ := slices.BinarySearchFunc(atoms, p.edge(0), func(a atom, x float64) int {
		if a.value < x {
			return -1
		}
		return 1
	})
	return i < len(atoms) && atoms[i].value < p.edge(pageCells)
}

// edge returns where one of the page's cells begins.
func (p place) edge(cell int) float64 {
	return math.Ldexp(float64(p.index<<pageBits+int64(cell)), p.exponent)
}

// rise adds the page to the sorted ones of the next level, none of which lies after it.
func (p *page) rise(to []page) []page {
	if parent := (place{p.exponent + 1, p.index >> 1}); len(to) == 0 || to[len(to)-1].place != parent {
		to = append(to, page{place: parent})
	}
	half := to[len(to)-1].counts[p.index&1*pageCells/2:]
	for cell, n := range &p.counts {
		half[cell/2] += n
	}
	return to
}
