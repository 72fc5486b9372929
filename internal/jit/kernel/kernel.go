// Package kernel compiles lane programs for a back end and runs them.
//
// A program is compiled without its rare sides first. When a lane needs one, the
// iteration is run again by the whole program, which is compiled then.
package kernel

import (
	"sync"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/portable"
	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// stepsPerCall bounds one call into generated code, which cannot be preempted,
// to about a millisecond.
const stepsPerCall = 100_000

// Kernel is a compiled program. Goroutines may share it, each through its own Call.
type Kernel struct {
	variants                  [tape.Forms]func() *variant
	inputStride, outputStride int
}

type variant struct {
	tape.Summary
	run          func(*tape.Frame)
	uniforms     *lanes.Scalar
	uniformLanes int
	perCall      int
}

// Compile compiles a program, which must not change afterwards.
func Compile(p *lanes.Program, backend Backend) *Kernel {
	k := &Kernel{inputStride: p.InputStride, outputStride: p.OutputStride}
	for form := range k.variants {
		k.variants[form] = sync.OnceValue(func() *variant { return compileVariant(p, backend, tape.Form(form)) })
	}
	k.variants[tape.Usual]()
	return k
}

func compileVariant(p *lanes.Program, backend Backend, form tape.Form) *variant {
	v := &variant{}
	if encoder := backend.encoder(); encoder != nil {
		v.Summary, v.uniformLanes = tape.Emit(p, encoder, form), encoder.Machine().UniformLanes
		// Choose has seen that code can be mapped. Should that fail now, portable gives the same bits.
		if code, err := mapCode(encoder.Code()); err == nil {
			v.run = code.run
		}
	}
	if v.run == nil {
		interpreted := &portable.Program{}
		v.Summary, v.uniformLanes, v.run = tape.Emit(p, interpreted, form), lanes.Width, interpreted.Run
		v.SpillBytes += portable.RegisterBytes
	}
	v.uniforms = lanes.NewScalar(v.Uniforms...)
	v.perCall = max(1, stepsPerCall/max(1, v.Steps))
	return v
}

// Steps returns the number of primitives in one iteration, loops taken once.
func (k *Kernel) Steps() int { return k.variants[tape.Usual]().Steps }

// NewRows returns n rows of zeros that start on a cache line.
func NewRows(n int) []lanes.Row {
	const line = 64
	memory := make([]float64, n*lanes.Width+line/8)
	skip := -uintptr(unsafe.Pointer(&memory[0])) % line / 8
	return unsafe.Slice((*lanes.Row)(unsafe.Pointer(&memory[skip])), n)
}

// Call is a kernel with values for its uniforms, and memory to work in.
type Call struct {
	// Banks are the rows to run on. The caller sets those the program uses, and
	// makes Input and Output long enough for the iterations it asks for. Run leaves
	// them as the next iteration needs them.
	Banks [lanes.Banks][]lanes.Row
	// Index is the number of the next iteration.
	Index int64
	// Lanes is how many lanes, from the first, need to be run. Others may be.
	Lanes int

	kernel   *Kernel
	inputs   []float64
	bindings [tape.Forms]binding
}

type binding struct {
	*variant
	frame tape.Frame
	table []lanes.Row
	fresh bool
}

// NewCall returns a call for all lanes, with the given uniforms.
func (k *Kernel) NewCall(uniforms ...float64) *Call {
	c := &Call{kernel: k, Lanes: lanes.Width}
	c.binding(tape.Usual)
	c.Bind(uniforms...)
	return c
}

// Bind gives the uniforms new values. Integers travel as bits.
func (c *Call) Bind(uniforms ...float64) {
	c.inputs = append(c.inputs[:0], uniforms...)
	for form := range c.bindings {
		c.bindings[form].fresh = false
	}
}

func (c *Call) binding(form tape.Form) *binding {
	b := &c.bindings[form]
	if b.variant == nil {
		b.variant = c.kernel.variants[form]()
	}
	return b
}

func (b *binding) refresh(inputs []float64) {
	rowsFor := func(bytes int) []lanes.Row { return NewRows(bytes/tape.RowBytes + 1) }
	if b.table == nil {
		b.table = rowsFor(8 * b.uniformLanes * len(b.Uniforms))
		b.frame.Uniforms, b.frame.Spill = unsafe.Pointer(&b.table[0]), unsafe.Pointer(&rowsFor(b.SpillBytes)[0])
	}
	table := unsafe.Slice(&b.table[0][0], len(b.table)*lanes.Width)
	for i, value := range b.uniforms.Eval(inputs...) {
		for lane := range b.uniformLanes {
			table[i*b.uniformLanes+lane] = value
		}
	}
	b.fresh = true
}

// Run makes n iterations, or fewer if the program halts. The iteration that
// halts is complete, and counted.
func (c *Call) Run(n int) (done int, halted bool) {
	b := &c.bindings[tape.Usual]
	// Narrow code is about a fifth slower, so it pays if it skips a quarter of the lanes.
	if whole := (c.Lanes + b.GroupLanes - 1) &^ (b.GroupLanes - 1); 4*c.Lanes <= 3*whole && !b.Narrowest {
		b = c.binding(tape.Narrow)
	}
	for done < n && !halted {
		if !b.fresh {
			b.refresh(c.inputs)
		}
		count := min(n-done, b.perCall)
		for bank := range c.Banks {
			b.frame.Banks[bank] = unsafe.Pointer(unsafe.SliceData(c.Banks[bank]))
		}
		b.frame.LaneBytes, b.frame.Index, b.frame.Remaining, b.frame.Halted = int64(8*c.Lanes), c.Index, int64(count), 0
		// Generated code checks no bounds.
		_, _ = c.Banks[lanes.Input][:count*c.kernel.inputStride], c.Banks[lanes.Output][:count*c.kernel.outputStride]
		b.run(&b.frame)
		count, halted = count-int(b.frame.Remaining), b.frame.Halted != 0
		if halted && b.Partial {
			count, halted = count-1, false
			b = c.binding(tape.Whole)
		}
		c.advance(count)
		done += count
	}
	return done, halted
}

func (c *Call) advance(iterations int) {
	c.Index += int64(iterations)
	c.Banks[lanes.Input] = c.Banks[lanes.Input][iterations*c.kernel.inputStride:]
	c.Banks[lanes.Output] = c.Banks[lanes.Output][iterations*c.kernel.outputStride:]
	if iterations%2 == 1 {
		c.Banks[lanes.Current], c.Banks[lanes.Next] = c.Banks[lanes.Next], c.Banks[lanes.Current]
	}
}
