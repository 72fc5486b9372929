//go:build !amd64

package sketch

func tally(cells *cellCounts, values, _ []float64, g *grid) { tallyPortable(cells, values, g) }

func calm([]uint32, uint32, uint32) int { return 0 }

func moveCounts(to *[pageCells]int64, from *[pageCells]uint32) (some bool) {
	return moveCountsPortable(to, from)
}

func prefetch[T any]([]T) {}
