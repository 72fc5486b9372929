package brownian

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/quasi"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Grid says at which step sizes a path is wanted.
type Grid struct {
	Step  float64
	Level int
	// Ratios lists the steps of the whole job in steps of the grid, in order from 1.
	// They fix the order in which noise is summed, even when only some are Wanted.
	Ratios, Wanted []int64
	// Used holds the symbols of the steps that will read the noise.
	Used []expr.Expr
	// Quasi, if set, ties the path to quasi-random points.
	Quasi *quasi.Plan
}

// finer returns the ratio that one above 1 is summed from: the largest that divides it.
func (g Grid) finer(ratio int64) int64 {
	for _, r := range slices.Backward(g.Ratios) {
		if r < ratio && ratio%r == 0 {
			return r
		}
	}
	return 1
}

// needed returns the wanted ratios and all that they are summed from, in order.
func (g Grid) needed() []int64 {
	needed := []int64{1}
	for _, ratio := range g.Wanted {
		for ; ratio > 1; ratio = g.finer(ratio) {
			needed = append(needed, ratio)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(needed)))
}

// Resolution is a Brownian path seen at one step size, a chunk of time at once.
type Resolution struct {
	ratio int64 // steps of the grid in one of its own
	// rows holds the noise of its steps from number first, width rows for each.
	rows  []lanes.Row
	first int64
	width int
	// finer is the resolution that it is summed from, or nil for the grid.
	finer *Resolution
	join  *kernel.Call
	// partial holds the sums of a step that the last chunk left unfinished.
	partial []lanes.Row
}

// From returns the noise from a step on. Outside the current chunk the rows mean nothing.
func (r *Resolution) From(step int64) []lanes.Row {
	if row := (step - r.first) * int64(r.width); row >= 0 && row < int64(len(r.rows)) {
		return r.rows[row:]
	}
	return r.rows
}

// Path is the noise of 64 lanes.
type Path struct {
	drawers     []drawer
	drawn       int            // rows of a step
	shape       *kernel.Call   // or nil
	resolutions []*Resolution  // the finest first
	twin        *Resolution    // or nil
	sampler     *quasi.Sampler // or nil
}

// NewPath prepares the noise of the paths whose numbers a track's Static bank holds.
func (p *Plan) NewPath(g Grid, static []lanes.Row) *Path {
	path, width := &Path{}, p.Rows.Len()
	path.drawers, path.drawn = p.newDrawers(g, static)
	if g.Quasi != nil {
		path.sampler = g.Quasi.NewSampler()
		path.drawers = slices.DeleteFunc(path.drawers, func(d drawer) bool { return d.row+d.streams <= g.Quasi.Replaces() })
	}
	if path.drawn == width && p.shape() != nil {
		path.shape = p.shape().NewCall()
	}
	for _, ratio := range g.needed() {
		r := &Resolution{ratio: ratio, width: width, rows: kernel.NewRows((int(p.Chunk/ratio) + 2) * width)}
		if ratio > 1 && width > 0 {
			r.finer = path.At(g.finer(ratio))
			r.join, r.partial = p.join().NewCall(float64(ratio/r.finer.ratio)), kernel.NewRows(width)
		}
		path.resolutions = append(path.resolutions, r)
	}
	return path
}

// At returns the resolution of a wanted ratio.
func (p *Path) At(ratio int64) *Resolution {
	return p.resolutions[slices.IndexFunc(p.resolutions, func(r *Resolution) bool { return r.ratio == ratio })]
}

// Twin returns the grid's resolution with each pair of steps swapped. The grid must have an even number.
func (p *Path) Twin() *Resolution {
	if grid := p.resolutions[0]; p.twin == nil {
		p.twin = &Resolution{ratio: 1, width: grid.width, rows: kernel.NewRows(len(grid.rows))}
	}
	return p.twin
}

// Begin starts the paths whose numbers a Static bank holds. If they are quasi-random, it
// returns a row of uniform numbers for each random initial value.
func (p *Path) Begin(static []lanes.Row) (starts []lanes.Row) {
	if p.sampler == nil {
		return nil
	}
	return p.sampler.Begin(static[program.PathRow:])
}

// CarriedNames returns the names under which the rows of Path.Carried are stored.
func (p *Plan) CarriedNames(g Grid) (names []string) {
	drawn := p.Rows.Symbols[:p.Drawn(g.Used)]
	for _, ratio := range g.needed()[1:] {
		for _, symbol := range drawn {
			names = append(names, fmt.Sprintf("%s over %d", strings.TrimSpace(symbol.Name()), ratio))
		}
	}
	for row := 0; g.Quasi != nil && row < g.Quasi.Carried(); row++ {
		names = append(names, fmt.Sprintf("skeleton %d", row))
	}
	return names
}

// Carried returns what a path carries from chunk to chunk.
func (p *Path) Carried() (rows []*lanes.Row) {
	for _, r := range p.resolutions[1:] {
		for i := range p.drawn {
			rows = append(rows, &r.partial[i])
		}
	}
	if p.sampler != nil {
		rows = append(rows, p.sampler.Carried()...)
	}
	return rows
}

// Fill makes the noise between two positions on the grid, the first of them even, in so many lanes.
func (p *Path) Fill(from, to int64, active int) {
	if p.drawn == 0 {
		return
	}
	grid := p.resolutions[0]
	grid.first = from
	for i := range p.drawers {
		p.drawers[i].fill(grid.rows, grid.width, from/2, int(to-from+1)/2, active)
	}
	if p.sampler != nil {
		p.sampler.Fill(grid.rows, from, to, active)
	}
	if call := p.shape; call != nil {
		call.Banks[lanes.Output], call.Lanes = grid.rows, active
		call.Run(int(to - from))
	}
	for _, r := range p.resolutions[1:] {
		r.sum(from, to, active)
	}
	if p.twin != nil {
		p.twin.first = from
		for step := from; step < to; step++ {
			copy(p.twin.From(step)[:grid.width], grid.From(step^1))
		}
	}
}

func (r *Resolution) sum(from, to int64, active int) {
	r.first = from / r.ratio
	parts := r.ratio / r.finer.ratio
	part, end := r.finer.first, to/r.finer.ratio
	r.join.Banks[lanes.Input], r.join.Lanes = r.finer.rows, active
	for sum := r.rows; part < end; sum = sum[r.width:] {
		k := part % parts
		count := min(parts-k, end-part)
		if k == 0 {
			clear(sum[:r.width])
		} else {
			copy(sum, r.partial)
		}
		r.join.Banks[lanes.Output], r.join.Index = sum, k
		r.join.Run(int(count))
		part += count
		if k+count < parts {
			copy(r.partial, sum)
		}
	}
}
