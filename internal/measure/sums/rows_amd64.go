package sums

import (
	"golang.org/x/sys/cpu"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/stats"
)

// moments gives the assembler the offsets of the fields.
type moments stats.Moments

var _ moments

// OfRows gives the moments of each row, as stats.Of does.
func OfRows(into []stats.Moments, rows []lanes.Row) {
	switch rows = rows[:len(into)]; {
	case len(into) == 0:
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		ofRowsAVX512(into, rows)
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		ofRowsAVX2(into, rows)
	default:
		ofRowsPortable(into, rows)
	}
}

//go:noescape
func ofRowsAVX512(into []stats.Moments, rows []lanes.Row)

//go:noescape
func ofRowsAVX2(into []stats.Moments, rows []lanes.Row)

func mergeAll(into, later []stats.Moments) {
	if !cpu.X86.HasAVX2 {
		mergePortable(into, later)
		return
	}
	for len(later) > 0 {
		done := mergeEqualAVX(into[:len(later)], later)
		if done < len(later) {
			into[done].Merge(later[done])
			done++
		}
		into, later = into[done:], later[done:]
	}
}

// mergeEqualAVX merges moments up to the first pair that differs in N or is not finite, and counts them.
//
//go:noescape
func mergeEqualAVX(into, later []stats.Moments) int

// Weigh returns the sum of the values, and that of their products with the weights.
func Weigh(values, weights []float64) (sum, weighted float64) {
	if len(values) == lanes.Width && cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		return weighAVX2((*lanes.Row)(values), (*lanes.Row)(weights))
	}
	return weighPortable(values, weights)
}

//go:noescape
func weighAVX2(values, weights *lanes.Row) (sum, weighted float64)
