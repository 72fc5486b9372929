package quasi

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// mostSegments bounds a skeleton. Finer scales gain nothing from Sobol's points.
const mostSegments = 64

// Shape is what is random about a path.
type Shape struct {
	// Starts counts the random initial values, and Processes the Wiener processes.
	Starts, Processes int
	// Areas says that each step has space-time areas too.
	Areas bool
	// Steps and Step describe the grid on which noise is drawn.
	Steps int64
	Step  float64
}

// segments returns the number of pieces into which the skeleton cuts the grid.
func (s Shape) segments() int {
	room := (sobolDimensions - s.Starts) / max(1, s.Processes)
	return int(min(s.Steps, mostSegments, int64(max(1, room))))
}

// whole reports whether the skeleton is the whole grid, so that it needs no bridges.
func (s Shape) whole() bool { return int64(s.segments()) == s.Steps }

// areas returns the number of areas that a point fixes: all, if there is room, or
// none. They matter only where steps are few.
func (s Shape) areas() int {
	if increments := s.segments() * s.Processes; s.Areas && s.whole() && s.Starts+2*increments <= sobolDimensions {
		return increments
	}
	return 0
}

// dimensions counts a point's coordinates: the starts, the skeleton and the areas, in that order.
func (s Shape) dimensions() int { return s.Starts + s.segments()*s.Processes + s.areas() }

// edge returns the step of the grid at which a segment begins.
func (s Shape) edge(segment int) int64 { return int64(segment) * s.Steps / int64(s.segments()) }

// skeletonProgram turns standard normals into the increments over the segments,
// for one process in each iteration. Both have a row for each process, segment after segment.
//
// The first normal gives the whole increment. Each other splits an increment ΔW over
// the times a + b, and the part over a is normal with mean ΔW·a/(a + b) and variance ab/(a + b).
func (s Shape) skeletonProgram() *lanes.Program {
	var b lanes.Builder
	p := &lanes.Program{InputStride: 1, OutputStride: 1}
	used := 0
	normal := func(steps float64) *lanes.Value {
		used++
		return b.Load(lanes.Input, (used-1)*s.Processes).Mul(b.Float(math.Sqrt(steps * s.Step)))
	}
	type piece struct {
		from, to  int
		increment *lanes.Value
	}
	for queue := []piece{{0, s.segments(), normal(float64(s.Steps))}}; len(queue) > 0; queue = queue[1:] {
		whole := queue[0]
		middle := (whole.from + whole.to) / 2
		if middle == whole.from {
			p.Store(lanes.Output, whole.from*s.Processes, whole.increment)
			continue
		}
		before, after := float64(s.edge(middle)-s.edge(whole.from)), float64(s.edge(whole.to)-s.edge(middle))
		share := before / (before + after)
		first := whole.increment.MulAdd(b.Float(share), normal(share*after))
		queue = append(queue, piece{whole.from, middle, first}, piece{middle, whole.to, whole.increment.Sub(first)})
	}
	return p
}

// bridgeProgram ties random increments, a step of width rows in each iteration, to
// what is left of a segment's increments in the Static bank. The index is minus the
// number of steps left, n. A step takes 1/n of what is left, and (n − 1)/n of its own variance.
func bridgeProgram(processes, width int) *lanes.Program {
	var b lanes.Builder
	p := &lanes.Program{OutputStride: width}
	share := b.Float(-1).Div(b.Index().ToFloat())
	freedom := b.Float(1).Sub(share).Sqrt()
	for k := range processes {
		left := b.Load(lanes.Static, k)
		increment := left.MulAdd(share, b.Load(lanes.Output, k).Mul(freedom))
		p.Store(lanes.Output, k, increment)
		p.Store(lanes.Static, k, left.Sub(increment))
	}
	return p
}
