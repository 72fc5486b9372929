// Package ensemble takes blocks of 64 paths through time, and shows them to measures,
// of which it knows none in particular.
//
// A Plan compiles an experiment into kernels. A Worker lays a batch of blocks out on
// strips of 64 lanes. Each strip draws a chunk of noise, then advances one track after
// another. A track is a scheme at one step size: a cell, or the reference. Kernels
// return to Go only at the end of a chunk, at an observation, and when a path ends.
package ensemble

import (
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/paths/brownian"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

// Plan is a compiled experiment. Goroutines may share it.
type Plan struct {
	e        *model.Experiment
	backend  kernel.Backend
	measures *Measures
	methods  map[string]*method
	noise    *brownian.Plan
	// The kernels for lanes that share a sweep point, and for those that do not.
	uniform, mixed func() *kernels

	mutex   sync.Mutex
	lineups map[model.Job]*lineup
}

// method is a scheme, or the exact solution, as steps.
type method struct {
	// The symbols that plain carries are the first that measured does.
	plain, measured transform.Step
	recurring       program.Recurring
	symbols         []expr.Expr
}

// exactSolution is the name of the method of an exact reference.
const exactSolution = ""

func (m *method) isExact() bool { return m.plain.Scheme == nil }

// NewPlan prepares an experiment and its measures for a back end.
func NewPlan(e *model.Experiment, measures *Measures, backend kernel.Backend) (*Plan, error) {
	p := &Plan{e: e, backend: backend, measures: measures, methods: map[string]*method{}, lineups: map[model.Job]*lineup{}}
	names := slices.Clone(e.Schemes)
	switch {
	case e.Reference == nil:
	case e.Reference.Exact != nil:
		p.methods[exactSolution] = &method{plain: transform.Exact(e)}
	case !slices.Contains(names, e.Reference.Scheme):
		names = append(names, e.Reference.Scheme)
	}
	var group errgroup.Group
	for _, name := range names {
		m := &method{}
		p.methods[name] = m
		group.Go(func() error { return p.derive(m, name) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	var used []expr.Expr
	for _, name := range names {
		used = append(used, p.methods[name].symbols...)
	}
	p.noise = brownian.NewPlan(e.Seed, e.System.Processes(), used, backend)
	p.uniform = sync.OnceValue(func() *kernels { return p.newKernels(nil) })
	p.mixed = sync.OnceValue(func() *kernels { return p.newKernels(sweptParameters(e)) })
	return p, nil
}

func (p *Plan) derive(m *method, name string) error {
	scheme, err := schemes.Build(p.e, name)
	if err != nil {
		return err
	}
	m.plain = transform.Of(p.e, scheme)
	m.measured = m.plain
	if slices.Contains(p.e.Schemes, name) {
		for _, enlarge := range p.measures.Transforms {
			m.measured = enlarge(m.measured)
		}
	}
	m.recurring.AtStart, m.recurring.AtEnd = scheme.Recurring()
	m.symbols = expr.Symbols(m.measured.Formulas()...)
	return nil
}

func sweptParameters(e *model.Experiment) (swept []int) {
	for i, parameter := range e.Parameters {
		if len(parameter.Values) > 1 {
			swept = append(swept, i)
		}
	}
	return swept
}
