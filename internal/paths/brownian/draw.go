package brownian

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/paths/program"
)

// streamBits is how many low bits of the index count streams, where a kernel runs across them.
const streamBits = 16

// drawProgram draws one stream for two steps of the grid, which share a Box–Muller pair. Its
// uniforms are the stream and the variance. Iterations go along time, or across the streams
// that follow: the index then holds the pair's position above the stream's number.
func (p *Plan) drawProgram(seed uint64, across bool) *lanes.Program {
	var b lanes.Builder
	stream, position, stride := b.Uniform(0), b.Index(), 2*p.Rows.Len()
	if across {
		stream, position, stride = stream.IntAdd(b.Index().And(b.Bits(1<<streamBits-1))), b.Index().ShiftRight(streamBits), 1
	}
	first, second := noise.Bits(b.Bits(seed), b.Load(lanes.Static, program.PathRow), stream, position)
	x, y := noise.Normals(first, second, b.Uniform(1))
	written := &lanes.Program{OutputStride: stride}
	written.Store(lanes.Output, 0, x)
	written.Store(lanes.Output, p.Rows.Len(), y)
	return written
}

// drawer fills the rows of consecutive streams that have one variance.
type drawer struct {
	stream       uint64 // the first
	variance     float64
	row, streams int
	call         *kernel.Call
}

// newDrawers returns the drawers for a grid, and the number of rows that they fill. Where a chunk
// is one pair of steps, they take many streams each: a call for every stream would cost as
// much as its normals, and the calls' memory would crowd the caches.
func (p *Plan) newDrawers(g Grid, static []lanes.Row) (drawers []drawer, rows int) {
	for _, s := range p.sourcesFor(g.Used) {
		for i := range s.symbols() {
			stream, variance := s.normal(i, g.Level, g.Step)
			if last := len(drawers) - 1; p.Chunk == 2 && last >= 0 && drawers[last].precedes(stream, variance) {
				drawers[last].streams++
			} else {
				drawers = append(drawers, drawer{stream: stream, variance: variance, row: rows, streams: 1})
			}
			rows++
		}
	}
	for i := range drawers {
		d, compiled := &drawers[i], p.draw
		if d.streams > 1 {
			compiled = p.drawAcross
		}
		d.call = compiled().NewCall(math.Float64frombits(d.stream), d.variance)
		d.call.Banks[lanes.Static] = static
	}
	return drawers, rows
}

func (d *drawer) precedes(stream uint64, variance float64) bool {
	return stream == d.stream+uint64(d.streams) && variance == d.variance && d.streams < 1<<streamBits
}

// fill draws so many pairs of steps from a position, counted in pairs. A step has width rows.
func (d *drawer) fill(rows []lanes.Row, width int, position int64, pairs, active int) {
	d.call.Lanes = active
	if d.streams == 1 {
		d.call.Banks[lanes.Output], d.call.Index = rows[d.row:], position
		d.call.Run(pairs)
		return
	}
	for pair := range pairs {
		d.call.Banks[lanes.Output], d.call.Index = rows[2*pair*width+d.row:], (position+int64(pair))<<streamBits
		d.call.Run(d.streams)
	}
}
