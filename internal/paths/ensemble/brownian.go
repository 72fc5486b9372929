package ensemble

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
)

// drawProgram draws one stream for two steps of the grid, which share a
// Box–Muller pair. Its uniforms are the stream and the variance.
func drawProgram(seed uint64, width int) *lanes.Program {
	var b lanes.Builder
	first, second := noise.Bits(b.Bits(seed), b.Load(lanes.Static, 0), b.Uniform(0), b.Index())
	x, y := noise.Normals(first, second, b.Uniform(1))
	p := &lanes.Program{OutputStride: 2 * width}
	p.Store(lanes.Output, 0, x)
	p.Store(lanes.Output, width, y)
	return p
}

// joinProgram adds a short step, number k of the r in a long one, to that long
// step. Its uniform is r. Since ∫W dt = h·(ΔW/2 + A) adds up over steps,
//
//	ΔW = Σ ΔW_k,    A = Σ A_k/r + ΔW_k·(r − 1 − 2k)/2r
func joinProgram(processes, width int) *lanes.Program {
	var b lanes.Builder
	p := &lanes.Program{InputStride: width}
	share := b.Float(1).Div(b.Uniform(0))
	weight := b.Uniform(0).Sub(b.Float(1)).Mul(b.Float(0.5)).Sub(b.Index().ToFloat()).Mul(share)
	for k := range processes {
		w := b.Load(lanes.Input, k)
		p.Store(lanes.Output, k, b.Load(lanes.Output, k).Add(w))
		if area := processes + k; area < width {
			p.Store(lanes.Output, area, w.MulAdd(weight, b.Load(lanes.Input, area).MulAdd(share, b.Load(lanes.Output, area))))
		}
	}
	return p
}

// resolution is a Brownian path seen at one step size, a chunk of time at once.
type resolution struct {
	ratio int64 // steps of the grid in one of its own
	// rows holds the noise of its steps from number first, width rows for each.
	rows  []lanes.Row
	first int64
	// finer is the resolution that it is summed from, or nil for the grid.
	finer *resolution
	join  *kernel.Call
	// partial holds the sums of a step that the last chunk left unfinished.
	partial []lanes.Row
}

// brownian draws a block's noise on the grid and sums it to coarser steps as it
// streams, so all tracks follow one path and none of it is stored.
type brownian struct {
	width       int
	draws       []*kernel.Call // for each row of a step
	resolutions []*resolution  // the finest first
}

// newBrownian prepares the noise for a design, and takes the rows that it carries from claim.
func newBrownian(p *Plan, d *design, paths []lanes.Row, claim func(rows int) []lanes.Row) *brownian {
	b := &brownian{width: p.width}
	m, h := p.e.System.Processes(), d.span/float64(d.grid)
	draw := func(purpose noise.Purpose, variance float64) {
		for k := range m {
			call := p.draw().NewCall(math.Float64frombits(noise.Stream(purpose, k, d.level)), variance)
			call.Banks[lanes.Static] = paths
			b.draws = append(b.draws, call)
		}
	}
	draw(noise.Increment, h)
	if d.usesAreas() {
		draw(noise.LevyArea, h/12)
	}
	for _, ratio := range d.neededRatios() {
		r := &resolution{ratio: ratio, rows: kernel.NewRows((int(p.chunk/ratio) + 2) * p.width)}
		if ratio > 1 {
			r.finer = b.at(d.finer(ratio))
			r.join, r.partial = p.join().NewCall(float64(ratio/r.finer.ratio)), claim(p.width)
		}
		b.resolutions = append(b.resolutions, r)
	}
	return b
}

func (b *brownian) at(ratio int64) *resolution {
	for _, r := range b.resolutions {
		if r.ratio == ratio {
			return r
		}
	}
	return nil
}

// from returns the noise of a resolution from one of its steps on.
func (b *brownian) from(r *resolution, step int64) []lanes.Row {
	return r.rows[int(step-r.first)*b.width:]
}

// fill makes the noise between two positions on the grid, the first of them even.
func (b *brownian) fill(from, to int64, active int) {
	if b.width == 0 {
		return
	}
	grid := b.resolutions[0]
	grid.first = from
	for row, call := range b.draws {
		call.Banks[lanes.Output], call.Index, call.Lanes = grid.rows[row:], from/2, active
		call.Run(int(to-from+1) / 2)
	}
	for _, r := range b.resolutions[1:] {
		r.first = from / r.ratio
		parts := r.ratio / r.finer.ratio
		part, end := r.finer.first, to/r.finer.ratio
		r.join.Banks[lanes.Input], r.join.Lanes = r.finer.rows, active
		for sum := r.rows; part < end; sum = sum[b.width:] {
			k := part % parts
			count := min(parts-k, end-part)
			if k == 0 {
				clear(sum[:b.width])
			} else {
				copy(sum, r.partial)
			}
			r.join.Banks[lanes.Output], r.join.Index = sum, k
			r.join.Run(int(count))
			if part += count; k+count < parts {
				copy(r.partial, sum)
			}
		}
	}
}
