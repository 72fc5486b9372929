package ensemble

import (
	"sync"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
)

// compiled is a kernel, with the number of rows that it gives in the Output bank.
type compiled struct {
	*kernel.Kernel
	rows int
}

// lazyKernel compiles its program when first asked.
type lazyKernel func() compiled

// kernels holds all programs of an experiment.
type kernels struct {
	// frame is that of the cells.
	frame  *program.Frame
	start  lazyKernel
	probes []lazyKernel
	tracks map[trackKind]*trackKernels
}

type trackKind struct {
	*method
	measured bool
}

type trackKernels struct {
	step                           transform.Step
	frame                          *program.Frame
	advance, recurring, quantities lazyKernel
	retakes                        []lazyKernel
}

func (p *Plan) newKernels(swept []int) *kernels {
	frameOf := func(step transform.Step) *program.Frame {
		return &program.Frame{Experiment: p.e, State: program.NewRows(step.Carried), Noise: p.noise.Rows, Held: len(p.measures.held), Swept: swept}
	}
	first := p.methods[p.e.Schemes[0]].measured
	k := &kernels{frame: frameOf(first), tracks: map[trackKind]*trackKernels{}}
	k.start = p.lazily(k.frame, func(w *program.Writer) { w.WriteStart(first) })
	k.probes = []lazyKernel{Quantities: p.lazyProbe(k.frame, func(w *program.Writer) []*lanes.Value { return w.Now().Quantities() })}
	for _, write := range p.measures.probes {
		k.probes = append(k.probes, p.lazyProbe(k.frame, write))
	}
	for _, m := range p.methods {
		for measured, step := range map[bool]transform.Step{false: m.plain, true: m.measured} {
			kind, t := trackKind{m, measured}, &trackKernels{step: step, frame: frameOf(step), quantities: k.probes[Quantities]}
			t.advance = p.lazily(t.frame, func(w *program.Writer) { p.writeStep(w, step, kind) })
			t.recurring = p.lazily(t.frame, func(w *program.Writer) { w.WriteRecurring(m.recurring) })
			for _, r := range p.measures.retakes {
				t.retakes = append(t.retakes, p.lazyProbe(t.frame, func(w *program.Writer) []*lanes.Value { return r.read(w.Retake(r.form(step.Scheme), m.recurring)) }))
			}
			if m.isExact() {
				t.quantities = p.lazyProbe(t.frame, func(w *program.Writer) []*lanes.Value { return w.ExactState().Quantities() })
			}
			k.tracks[kind] = t
		}
	}
	return k
}

func (p *Plan) writeStep(w *program.Writer, step transform.Step, kind trackKind) {
	w.WriteStep(step, kind.recurring, func(s *program.Step) {
		if kind.measured {
			s.OutputStride = p.measures.emitted
			for _, write := range p.measures.StepWriters {
				write(s)
			}
		}
	})
}

func (p *Plan) lazyProbe(frame *program.Frame, write func(*program.Writer) []*lanes.Value) lazyKernel {
	return p.lazily(frame, func(w *program.Writer) { w.StoreAll(lanes.Output, 0, write(w)...) })
}

func (p *Plan) lazily(frame *program.Frame, write func(*program.Writer)) lazyKernel {
	return sync.OnceValue(func() compiled {
		w := frame.NewWriter()
		write(w)
		c := compiled{Kernel: kernel.Compile(&w.Program, p.backend)}
		for _, store := range w.Stores {
			if store.Bank == lanes.Output {
				c.rows = max(c.rows, store.Row+1)
			}
		}
		return c
	})
}

// outputCall is a call of a kernel, with rows of its own for the Output bank.
type outputCall struct {
	*kernel.Call
	rows []lanes.Row
	// bound and ran say for which of a batch's bindings and moments it is up to date.
	bound, ran int64
}

func (c compiled) newOutputCall() *outputCall {
	call := &outputCall{Call: c.NewCall(), rows: kernel.NewRows(c.rows)}
	call.Banks[lanes.Output] = call.rows
	return call
}
