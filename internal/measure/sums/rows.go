package sums

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/stats"
)

// ofRowsPortable gives each row's moments. Its twins for vector units have the same bits.
func ofRowsPortable(into []stats.Moments, rows []lanes.Row) {
	for i := range into {
		into[i] = stats.Of(rows[i][:])
	}
}

func mergePortable(into, later []stats.Moments) {
	for i, m := range later {
		into[i].Merge(m)
	}
}

// weighPortable keeps eight partial sums of each kind, so that no addition waits for the one before.
func weighPortable(values, weights []float64) (sum, weighted float64) {
	var plain, products [8]float64
	for i, x := range values {
		plain[i%8], products[i%8] = plain[i%8]+x, math.FMA(x, weights[i], products[i%8])
	}
	fold := func(s *[8]float64) float64 { return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7])) }
	return fold(&plain), fold(&products)
}
