//go:build !amd64

package sketch

func tally(cells *cellCounts, values []float64, g grid) { tallyPortable(cells, values, g) }

func prefetch[T any]([]T) {}
