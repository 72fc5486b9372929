package sketch

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/stats"
)

const (
	// A range is cut into at most 2^gridBits cells, and more than half as many.
	gridBits = 12
	// slots leaves room for a grid that starts within a page.
	slots = 2 << gridBits
	// ahead is the number of chunks, or of pages, that are fetched before their turn.
	ahead = 6
	// A cell may hold 1/256 of a batch, and 1/512 of it more than its neighbours do. Within
	// such a cell the values are spread evenly enough to interpolate.
	fullShare, excessShare = 256, 512
	// fewValues are kept as atoms where all others are.
	fewValues = 256
)

func extremes(values []float64) Span {
	m := stats.Of(values)
	if math.IsNaN(m.Min) { // their sum overflowed
		m.Min, m.Max = slices.Min(values), slices.Max(values)
	}
	return Span{len(values), m.Min, m.Max}
}

// counter counts one batch.
type counter struct {
	full, excess uint32
	atoms        []atom
	pages        []page
	cells        cellCounts // 0 between uses
}

type cellCounts [slots]uint32

func (s *Sketch) count(batch [][]float64, all Span) {
	c := counter{full: uint32(all.N / fullShare), excess: uint32(all.N / excessShare)}
	isFirst := len(s.pages) == 0
	c.pages = s.spare[:0]
	if isFirst {
		c.pages = s.pages
	}
	c.count(batch, all, math.MaxInt)
	if isFirst {
		s.pages = tidy(c.pages)
	} else {
		s.pages, s.spare = addPages(s.pages, tidy(c.pages)), c.pages
	}
	s.include(int64(all.N), all.Low, all.High, c.atoms, nil)
	s.compact()
}

// grid is a run of whole pages, whose cell 0 has the number first.
type grid struct {
	exponent int
	scale    float64
	first    int64
	cells    int
}

func (g *grid) slot(x float64) int64 { return (cellOf(x, g.scale) - g.first) & (slots - 1) }

// count counts values in cells of an exponent below the given one.
func (c *counter) count(batch [][]float64, all Span, above int) {
	if all.Low == all.High {
		c.atoms = append(c.atoms, atom{all.Low + 0, int64(all.N)})
		return
	}
	least := finest(max(-all.Low, all.High))
	if above <= least {
		c.keep(slices.Concat(batch...))
		return
	}
	bits := min(gridBits, max(pageBits, magnitude(float64(all.N))))
	g := grid{exponent: max(least, min(above-1, magnitude(all.High/2-all.Low/2)+1-bits))}
	g.scale = math.Ldexp(1, -g.exponent)
	g.first = cellOf(all.Low, g.scale) &^ (pageCells - 1)
	g.cells = int(g.slot(all.High)) | (pageCells - 1) + 1
	for i, values := range batch {
		tally(&c.cells, values, batch[min(i+ahead, len(batch)-1)], &g)
	}
	if regions := c.crowded(g); regions != nil {
		c.refine(batch, g, regions)
	} else {
		c.takePages(g)
	}
}

func tallyPortable(cells *cellCounts, values []float64, g *grid) {
	for _, x := range values {
		cells[g.slot(x)]++
	}
}

// region is the cells of a grid from one up to but without another.
type region struct{ from, to int }

// crowded returns regions that cover the cells that are too full. Those close to each other
// share one, and it is a small part of the grid, so that refining makes headway.
func (c *counter) crowded(g grid) (regions []region) {
	cells := c.cells[:g.cells+1]
	for i := 0; i < g.cells; i++ {
		if i%8 == 1 {
			i += calm(cells[i-1:], c.full, c.excess)
		}
		n, beside := cells[i], cells[i+1]
		if i > 0 {
			beside += cells[i-1]
		}
		if n <= c.full && n <= c.excess+beside/2 {
			continue
		}
		if last := len(regions) - 1; last >= 0 && i-regions[last].to < pageCells && i-regions[last].from < g.cells/4 &&
			!slices.Contains(cells[regions[last].to:i], 0) {
			regions[last].to = i + 1
		} else {
			regions = append(regions, region{i, i + 1})
		}
	}
	return regions
}

// refine takes the pages of a grid but for the regions, and counts the values of each of those again.
func (c *counter) refine(batch [][]float64, g grid, regions []region) {
	// The values are grouped by region. Group 0 has those of none.
	groupOf, sizes := make([]uint16, g.cells), make([]int, len(regions)+1)
	for _, values := range batch {
		sizes[0] += len(values)
	}
	grouped := make([]float64, sizes[0])
	for r, region := range regions {
		for i := region.from; i < region.to; i++ {
			groupOf[i], sizes[r+1], c.cells[i] = uint16(r+1), sizes[r+1]+int(c.cells[i]), 0
		}
		sizes[0] -= sizes[r+1]
	}
	next := make([]int, len(sizes))
	for group := range regions {
		next[group+1] = next[group] + sizes[group]
	}
	for _, values := range batch {
		for _, x := range values {
			at := &next[groupOf[g.slot(x)]]
			grouped[*at] = x
			*at++
		}
	}
	before := len(c.pages)
	c.takePages(g)
	own := len(c.pages)
	for group := 1; group < len(sizes); group++ {
		values := grouped[next[group-1]:next[group]]
		c.count([][]float64{values}, extremes(values), g.exponent)
	}
	// The rare values of a count or an indicator stay exact, as the common ones do.
	if len(c.pages) == own && sizes[0] <= fewValues {
		c.pages = c.pages[:before]
		c.keep(grouped[:sizes[0]])
	}
}

func (c *counter) keep(values []float64) {
	for _, x := range values {
		c.atoms = append(c.atoms, atom{x + 0, 1})
	}
}

// takePages moves a grid's counts to pages.
func (c *counter) takePages(g grid) {
	c.pages = slices.Grow(c.pages, g.cells/pageCells)
	for first := 0; first < g.cells; first += pageCells {
		longer := c.pages[:len(c.pages)+1]
		if p := &longer[len(c.pages)]; moveCounts(&p.counts, (*[pageCells]uint32)(c.cells[first:])) {
			p.place, c.pages = place{g.exponent, (g.first + int64(first)) >> pageBits}, longer
		}
	}
}

// moveCountsPortable leaves 0 in the cells, and reports whether they held any value.
func moveCountsPortable(to *[pageCells]int64, from *[pageCells]uint32) (some bool) {
	if *from == [pageCells]uint32{} {
		return false
	}
	for i, n := range from {
		to[i], from[i] = int64(n), 0
	}
	return true
}
