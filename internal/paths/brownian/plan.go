// Package brownian draws the noise of 64 lanes on the finest grid, and sums it to
// coarser steps as it streams. All steps so follow one path, and none of it is stored.
package brownian

import (
	"sync"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/quasi"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// chunkRows is the size of a chunk of noise, which must stay in the first-level cache.
const chunkRows = 32

// Plan holds the kernels for the noise of an experiment. Goroutines may share it.
type Plan struct {
	// Rows are those of one step.
	Rows program.Rows
	// Chunk counts the steps of the grid that are drawn at once. It is even.
	Chunk int64

	seed                          uint64
	backend                       kernel.Backend
	processes                     int
	sources                       []source
	draw, drawAcross, shape, join func() *kernel.Kernel
}

// NewPlan prepares the noise for steps that use the given symbols.
func NewPlan(seed uint64, processes int, used []expr.Expr, backend kernel.Backend) *Plan {
	p := &Plan{seed: seed, backend: backend, processes: processes, sources: sourcesOf(processes, used)}
	var symbols []expr.Expr
	for _, s := range p.sources {
		symbols = append(symbols, s.symbols()...)
	}
	p.Rows, p.Chunk = program.NewRows(symbols), int64(max(2, chunkRows/max(1, len(symbols))&^1))
	lazily := func(write func() *lanes.Program) func() *kernel.Kernel {
		return sync.OnceValue(func() *kernel.Kernel {
			if written := write(); len(written.Stores) > 0 {
				return kernel.Compile(written, backend)
			}
			return nil
		})
	}
	p.draw = lazily(func() *lanes.Program { return p.drawProgram(seed, false) })
	p.drawAcross = lazily(func() *lanes.Program { return p.drawProgram(seed, true) })
	p.shape, p.join = lazily(p.shapeProgram), lazily(p.joinProgram)
	return p
}

// Drawn returns the number of rows that are drawn for steps that use the given symbols.
func (p *Plan) Drawn(used []expr.Expr) (rows int) {
	for _, s := range p.sourcesFor(used) {
		rows += len(s.symbols())
	}
	return rows
}

// Each source builds on those before it.
func (p *Plan) sourcesFor(used []expr.Expr) []source {
	return p.sources[:len(sourcesOf(p.processes, used))]
}

// Quasi returns the plan for quasi-random paths over so many steps of a grid, with so many random initial values.
func (p *Plan) Quasi(g Grid, steps int64, starts int) *quasi.Plan {
	shape := quasi.Shape{Starts: starts, Processes: p.processes, Areas: len(p.sourcesFor(g.Used)) > 1, Steps: steps, Step: g.Step}
	return quasi.NewPlan(shape, p.Rows.Len(), p.seed, g.Level, p.backend)
}

// Cost returns the primitives that so many steps of a grid take.
func (p *Plan) Cost(g Grid, steps int64) (cost float64) {
	rows := p.Drawn(g.Used)
	if g.Quasi != nil {
		cost, rows = g.Quasi.Cost(), rows-g.Quasi.Replaces()
	}
	if rows > 0 {
		cost += float64(p.draw().Steps()) / 2 * float64(rows) * float64(steps)
	}
	return cost
}

func (p *Plan) shapeProgram() *lanes.Program {
	drawn := p.valuesIn(&lanes.Builder{}, lanes.Output)
	return p.rewrite(&lanes.Program{OutputStride: p.Rows.Len()}, func(s source, i int) *lanes.Value { return s.shape(i, drawn) })
}

// joinProgram adds the steps in Input to the one in Output. Its uniform is the number that make one.
func (p *Plan) joinProgram() *lanes.Program {
	b := &lanes.Builder{}
	j := joining{p.valuesIn(b, lanes.Output), p.valuesIn(b, lanes.Input), b.Index().ToFloat(), b.Uniform(0)}
	return p.rewrite(&lanes.Program{InputStride: p.Rows.Len()}, func(s source, i int) *lanes.Value { return s.join(i, j) })
}

// rewrite stores each symbol's new value, unless that is nil, in the Output bank.
func (p *Plan) rewrite(written *lanes.Program, value func(s source, i int) *lanes.Value) *lanes.Program {
	for _, s := range p.sources {
		for i, symbol := range s.symbols() {
			if v := value(s, i); v != nil {
				row, _ := p.Rows.Of(symbol)
				written.Store(lanes.Output, row, v)
			}
		}
	}
	return written
}

func (p *Plan) valuesIn(b *lanes.Builder, bank lanes.Bank) values {
	return func(symbol expr.Expr) *lanes.Value {
		row, _ := p.Rows.Of(symbol)
		return b.Load(bank, row)
	}
}
