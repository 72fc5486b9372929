// Package sums holds the statistics of blocks of paths, and merges them along a
// fixed tree. Floating-point addition is not associative, so the tree is what
// makes results independent of workers, shards and interruptions.
//
// A measure declares its storage by name in a Layout, and gets a handle back.
// Checkpoints store those names, so they are part of the format and offsets are not.
package sums

import (
	"encoding"

	"github.com/herglotz/herglotz/stats"
)

// Accumulator is a statistic of a measure's own design. Merging into an empty one makes a copy.
type Accumulator interface {
	// Merge adds the statistic of later paths, which has the same type. It keeps no part of it.
	Merge(later Accumulator)
	Clear()
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}

// Store holds the statistics that one Layout declares.
type Store struct {
	layout  *Layout
	moments []stats.Moments
	totals  []float64
	custom  []Accumulator // nil until used
}

func (s *Store) merge(later *Store) {
	mergeAll(s.moments, later.moments)
	for i, x := range later.totals {
		s.totals[i] += x
	}
	for i, other := range later.custom {
		if other != nil {
			s.accumulator(i).Merge(other)
		}
	}
}

func (s *Store) accumulator(i int) Accumulator {
	if s.custom[i] == nil {
		s.custom[i] = s.layout.makers[i]()
	}
	return s.custom[i]
}

func (s *Store) clear() {
	clear(s.moments)
	clear(s.totals)
	for _, a := range s.custom {
		if a != nil {
			a.Clear()
		}
	}
}

// Layouts declares the storage of a job as a whole, and that of each of its cells.
type Layouts struct{ Job, Cell Layout }

// Sums holds all statistics of some paths of a job.
type Sums struct {
	Job   Store
	Cells []Store

	layouts *Layouts
}

// New returns empty statistics.
func (l *Layouts) New(cells int) *Sums {
	s := &Sums{l.Job.newStore(), make([]Store, cells), l}
	for i := range s.Cells {
		s.Cells[i] = l.Cell.newStore()
	}
	return s
}

// Bytes returns about the memory that Sums take.
func (l *Layouts) Bytes(cells int) float64 { return l.Job.bytes + float64(float64(cells)*l.Cell.bytes) }

// Merge adds the statistics of later paths.
func (s *Sums) Merge(later *Sums) {
	s.Job.merge(&later.Job)
	for i := range s.Cells {
		s.Cells[i].merge(&later.Cells[i])
	}
}

// Clone returns a copy that shares no memory.
func (s *Sums) Clone() *Sums {
	clone := s.layouts.New(len(s.Cells))
	clone.Merge(s)
	return clone
}

// Clear empties the statistics.
func (s *Sums) Clear() {
	s.Job.clear()
	for i := range s.Cells {
		s.Cells[i].clear()
	}
}
