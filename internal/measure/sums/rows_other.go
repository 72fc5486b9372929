//go:build !amd64

package sums

import (
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/stats"
)

// OfRows gives the moments of each row, as stats.Of does.
func OfRows(into []stats.Moments, rows []lanes.Row) { ofRowsPortable(into, rows) }

func mergeAll(into, later []stats.Moments) { mergePortable(into, later) }

// Weigh returns the sum of the values, and that of their products with the weights.
func Weigh(values, weights []float64) (sum, weighted float64) { return weighPortable(values, weights) }
