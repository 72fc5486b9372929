package ensemble

import (
	"context"
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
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
	// Roots holds those that Newton's method found, if the path diverged.
	Roots map[expr.Expr]float64
}

// Witness runs a path of one of a job's Reported tracks again, alone, up to the
// step that follows the given number of sound ones.
func (p *Plan) Witness(ctx context.Context, job model.Job, track int, path, sound int64) (Witness, error) {
	b := newBatch(p, p.lineup(job).only(track), false)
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
			if w.Status == Diverged && len(w.Scheme.Blocks) > 0 {
				w.Roots = read(t.roots(sound))
			}
		}
	}
	for b.position < end && !b.finished() && ctx.Err() == nil {
		b.runLeg(next, look)
	}
	return w, ctx.Err()
}

// roots solves the equations of the last step again, for the path in lane 0. That path cannot go on.
func (t *Track) roots(step int64) (unknowns []expr.Expr, rows []lanes.Row) {
	solving := transform.Step{Scheme: t.method.plain.Scheme}
	for _, block := range solving.Scheme.Blocks {
		for _, unknown := range block.Unknowns {
			unknowns, solving.During = append(unknowns, unknown), append(solving.During, transform.Assignment{Symbol: unknown, Value: unknown})
		}
	}
	call := t.plan.lazyProbe(t.kernels.frame, func(w *program.Writer) []*lanes.Value {
		return w.Retake(solving, t.method.recurring).Values(unknowns...)
	})().newOutputCall()
	t.static[program.EndedRow][0] = math.Inf(1) // a retake skips the step in which a path failed
	call.Bind(t.uniforms...)
	call.Banks[lanes.Current], call.Banks[lanes.Static], call.Banks[lanes.Input] = t.previous, t.static, t.noise.From(step)
	call.Index, call.Lanes = step, t.strip.active
	call.Run(1)
	return unknowns, call.rows
}
