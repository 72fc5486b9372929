package sums

import (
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
