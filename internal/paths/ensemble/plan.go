// Package ensemble integrates blocks of paths and measures them.
//
// A Plan compiles an experiment into kernels. A Worker takes a block of 64 paths
// through time, a chunk of steps at once: it draws the chunk's noise, then advances
// one track after another. A track is a scheme at one step size: a cell, or the
// reference. Kernels return to Go only at the end of a chunk, at an observation,
// and when a path ends.
package ensemble

import (
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
	"github.com/herglotz/herglotz/schemes"
)

// chunkRows is the size of a chunk of noise, which must stay in the first-level cache.
const chunkRows = 32

// lazyKernel compiles its program when first asked.
type lazyKernel func() *kernel.Kernel

// Plan is a compiled experiment. Goroutines may share it.
type Plan struct {
	e     *model.Experiment
	rows  carried
	width int   // rows of noise for one step
	chunk int64 // steps of the grid in a chunk; even
	// estimated is the index of the quantity of an estimate.
	estimated int

	methods                                     map[string]*method
	draw, join, start                           lazyKernel
	quantities, contact, exponents, differences lazyKernel

	mutex   sync.Mutex
	designs map[model.Job]*design
}

// method is a scheme, or the exact solution, as kernels.
type method struct {
	step                        *solve.Step // nil for the exact solution
	usesAreas                   bool
	measured, plain, quantities lazyKernel
	// Each step hands the values of atEnd to the next, as those of atStart. They
	// have a track's last rows, which primer fills for the first step.
	atStart, atEnd []expr.Expr
	primer         lazyKernel
}

// exactSolution is the name of the method of an exact reference.
const exactSolution = ""

// NewPlan prepares an experiment for a back end.
func NewPlan(e *model.Experiment, backend kernel.Backend) (*Plan, error) {
	p := &Plan{e: e, rows: newCarried(e), methods: map[string]*method{}, designs: map[model.Job]*design{}}
	m := e.System.Processes()
	if e.Estimate != nil {
		p.estimated = slices.Index(e.Shape().Quantities, e.Estimate.Quantity)
	}
	lazily := func(write func(*author)) lazyKernel {
		return sync.OnceValue(func() *kernel.Kernel {
			a := p.newAuthor()
			write(a)
			return kernel.Compile(&a.Program, backend)
		})
	}
	layout := tally.NewLayout(e, 0)
	p.draw = lazily(func(a *author) { a.Program = *drawProgram(e.Seed, p.width) })
	p.join = lazily(func(a *author) { a.Program = *joinProgram(m, p.width) })
	p.start, p.quantities = lazily((*author).writeStart), lazily((*author).writeQuantities)
	p.contact, p.exponents = lazily((*author).writeContactMeasures), lazily((*author).writeExponents)
	p.differences = lazily(func(a *author) { a.writeErrors(layout) })

	names := slices.Clone(e.Schemes)
	switch {
	case e.Reference == nil:
	case e.Reference.Exact != nil:
		p.methods[exactSolution] = &method{
			plain:      lazily(func(a *author) { a.InputStride = p.width; a.writeExactStep() }),
			quantities: lazily(func(a *author) { a.writeExactQuantities(layout) }),
		}
	case !slices.Contains(names, e.Reference.Scheme):
		names = append(names, e.Reference.Scheme)
	}
	var group errgroup.Group
	for _, name := range names {
		method := &method{quantities: p.quantities}
		p.methods[name] = method
		stepKernel := func(measured bool) lazyKernel {
			return lazily(func(a *author) { a.InputStride = p.width; a.writeStep(method, measured) })
		}
		method.plain, method.measured = stepKernel(false), stepKernel(true)
		method.primer = lazily(func(a *author) { a.writeFormulas(method.atStart) })
		group.Go(func() (err error) {
			if method.step, err = schemes.Build(e, name); err == nil {
				method.usesAreas = usesAreas(method.step, m)
				method.atStart, method.atEnd = method.step.Recurring()
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	p.width = m
	for _, method := range p.methods {
		if method.usesAreas {
			p.width = 2 * m
		}
	}
	p.chunk = int64(max(2, chunkRows/max(1, p.width)&^1))
	return p, nil
}

func usesAreas(step *solve.Step, processes int) bool {
	symbols := expr.Symbols(step.Formulas()...)
	for k := range processes {
		if slices.Contains(symbols, model.Area(k, processes)) {
			return true
		}
	}
	return false
}
