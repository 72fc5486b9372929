package ensemble

import (
	"math/bits"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/program"
)

// Store makes a program write one of the rows. A probe that does so runs once each time a track moves on and it is read.
func (h Held) Store(w *program.Writer, row int, v *lanes.Value) {
	w.Store(lanes.Static, h.first+row, v)
}

// Of returns a function that gives one of the rows for the paths in a mask, in their
// order. The caller must not change what that returns.
func (h Held) Of(p *Paths, paths uint64) func(row int) []float64 {
	count := bits.OnesCount64(paths)
	if t := p.home; t != nil && paths == firstLanes(count) {
		return func(row int) []float64 { return t.static[h.first+row][:count] }
	}
	var banks [][]lanes.Row
	var places []int
	for path := range LanesIn(paths) {
		t, lane := p.place(path)
		banks, places = append(banks, h.In(t)), append(places, lane)
	}
	return func(row int) []float64 {
		values := make([]float64, count)
		for i, lane := range places {
			values[i] = banks[i][row][lane]
		}
		return values
	}
}
