// Package tally holds the statistics of blocks of paths, and merges them along a
// fixed tree. Floating-point addition is not associative, so the tree is what
// makes results independent of workers, shards and interruptions.
//
// Checkpoints store Forest and Sums by their field names, in the order that
// Layout gives: both are part of the format.
package tally

import (
	"slices"

	"github.com/herglotz/herglotz/stats"
)

// Sums holds all statistics of some paths. A Layout says what is where.
type Sums struct {
	Moments    []stats.Moments
	Totals     []float64 // merged by addition
	Histograms []stats.Histogram
}

// Merge adds the statistics of later paths.
func (s *Sums) Merge(later *Sums) {
	for i := range s.Moments {
		s.Moments[i].Merge(later.Moments[i])
	}
	for i, x := range later.Totals {
		s.Totals[i] += x
	}
	for i := range s.Histograms {
		s.Histograms[i].Merge(&later.Histograms[i])
	}
}

// Clone returns a copy that shares no memory.
func (s *Sums) Clone() *Sums {
	clone := &Sums{slices.Clone(s.Moments), slices.Clone(s.Totals), slices.Clone(s.Histograms)}
	for i := range clone.Histograms {
		clone.Histograms[i].Counts = slices.Clone(clone.Histograms[i].Counts)
	}
	return clone
}

// Clear empties the statistics.
func (s *Sums) Clear() {
	clear(s.Moments)
	clear(s.Totals)
	clear(s.Histograms)
}
