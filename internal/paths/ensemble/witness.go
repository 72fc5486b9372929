package ensemble

import (
	"context"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// Witness is the step in which a path failed.
type Witness struct {
	Ending
	Scheme *solve.Step
	// Before and After hold the time and all that the path carries. For a path that
	// failed at the start, After has that, and Before and Noise are nil.
	Before, After, Noise map[expr.Expr]float64
}

// Witness runs a path of one of a job's Reported tracks again, alone, up to the
// step that follows the given number of sound ones.
func (p *Plan) Witness(ctx context.Context, job model.Job, track int, path, sound int64) (Witness, error) {
	b := newBatch(p, p.design(job).only(track), false)
	b.begin([]block{{job: job, first: path, paths: 1}})
	t, clock := b.strips[0].tracks[0], p.e.Clock
	clock.Grid = b.grid
	read := func(symbols []expr.Expr, rows []lanes.Row) map[expr.Expr]float64 {
		values := map[expr.Expr]float64{}
		for i, symbol := range symbols {
			values[symbol] = rows[i][0]
		}
		return values
	}
	state := func(rows []lanes.Row, steps int64) map[expr.Expr]float64 {
		values := read(t.method.plain.Carried, rows)
		values[model.Time()] = clock.Time(steps * t.ratio)
		return values
	}
	w := Witness{Ending: t.Ending(0), Scheme: t.method.plain.Scheme, After: state(t.current, 0)}
	end := (sound + 1) * t.ratio
	next := func(position int64) int64 {
		if position < end {
			return end
		}
		return b.grid
	}
	look := func() {
		if b.position == end {
			w.Ending, w.Before, w.After = t.Ending(0), state(t.previous, sound), state(t.current, sound+1)
			w.Noise = read(p.noise.Rows.Symbols, t.noise.From(sound))
		}
	}
	for b.position < end && !b.finished() && ctx.Err() == nil {
		b.runLeg(next, look)
	}
	return w, ctx.Err()
}
