package kernel

import (
	"runtime"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// longRun is the number of iterations that repays computing invariants.
const longRun = 8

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

	// A short run is bound by cache misses, so what it reads of the kernel is copied here and to its binding.
	inputStride, outputStride, groupLanes int
	gains                                 tape.Form
	// whole says for how long the whole program runs, and looping for how long loops stay loops.
	whole, looping backoff
	bindings       [tape.Forms]*binding
	inputs         []float64
	kernel         *Kernel
}

type binding struct {
	fresh    bool
	perCall  int
	entry    uintptr // of the variant's code, or 0
	prologue *Call
	frame    tape.Frame

	*variant
	// table holds the uniforms, and bits is the memory to compute them in.
	table      []float64
	bits       []uint64
	invariants []lanes.Row
}

// NewCall returns a call for all lanes, with the given uniforms.
func (k *Kernel) NewCall(uniforms ...float64) *Call {
	usual := k.variants[tape.Usual]()
	c := &Call{Lanes: lanes.Width, inputStride: k.inputStride, outputStride: k.outputStride, groupLanes: usual.GroupLanes, gains: usual.Gains, kernel: k}
	c.whole = backoff{soon: 2, longest: 64}
	// Straight code gains less than the usual code does over the whole, so it must fail less
	// often. It is not even compiled for a short run.
	c.looping = backoff{soon: 8, longest: 1024, left: 256}
	c.Bind(uniforms...)
	return c
}

// Bind gives the uniforms new values. Integers travel as bits.
func (c *Call) Bind(uniforms ...float64) {
	c.inputs = append(c.inputs[:0], uniforms...)
	for _, b := range c.bindings {
		if b != nil {
			b.fresh = false
		}
	}
}

func (c *Call) refresh(form tape.Form) *binding {
	if c.bindings[form] == nil {
		c.bindings[form] = newBinding(c.kernel.variants[form]())
	}
	b := c.bindings[form]
	b.uniforms.EvalInto(b.table, b.bits, c.inputs)
	for at := len(b.table) - 1; at >= 0 && b.uniformLanes > 1; at -= b.uniformLanes {
		value, copies := b.table[at/b.uniformLanes], b.table[at+1-b.uniformLanes:at+1]
		for lane := range copies {
			copies[lane] = value
		}
	}
	if b.prologue != nil {
		b.prologue.Bind(c.inputs...)
	}
	b.fresh = true
	return b
}

func newBinding(v *variant) *binding {
	b := &binding{variant: v, table: aligned(v.uniformLanes * len(v.Uniforms)), bits: make([]uint64, v.uniforms.Steps())}
	b.frame.Uniforms, b.frame.Spill = start(b.table), start(aligned(v.SpillBytes/8))
	b.frame.Tables, b.perCall = start(v.Tables), max(1, stepsPerCall/max(1, v.Steps))
	if v.code != nil {
		b.entry = v.code.entry
	}
	if v.prologue != nil {
		b.prologue, b.invariants = v.prologue.NewCall(), NewRows(len(v.Invariants))
		b.frame.Banks[tape.Invariants] = start(b.invariants)
	}
	return b
}

func start[T any](memory []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(memory)) }

// Run makes n iterations, or fewer if the program halts. The iteration that halts is
// complete, and counted, and the state before it is in the other bank.
func (c *Call) Run(n int) (done int, halted bool) {
	// Generated code checks no bounds.
	_, _ = c.Banks[lanes.Input][:n*c.inputStride], c.Banks[lanes.Output][:n*c.outputStride]
	for done < n {
		form, count := c.choose(n - done)
		b := c.bindings[form]
		if b == nil || !b.fresh {
			b = c.refresh(form)
		}
		if b.prologue != nil {
			b.prologue.Banks[lanes.Static], b.prologue.Banks[lanes.Output], b.prologue.Lanes = c.Banks[lanes.Static], b.invariants, c.Lanes
			b.prologue.Run(1)
		}
		count, signals := c.enter(b, min(count, b.perCall))
		if signals&tape.Rare != 0 {
			c.advance(count - 1)
			if form&tape.OnePass != 0 {
				c.looping.fail()
			} else {
				c.whole.fail()
			}
			done += count - 1
			continue
		}
		c.advance(count)
		done += count
		if signals != 0 {
			return done, true
		}
	}
	return done, false
}

// choose returns the form for the next of n iterations, and for how many of them.
func (c *Call) choose(n int) (tape.Form, int) {
	if c.whole.left > 0 {
		return tape.Whole, min(n, c.whole.left)
	}
	form, group := c.gains, c.groupLanes
	// Narrow code is slower, so it must skip a quarter of the lanes.
	if 4*c.Lanes > 3*((c.Lanes+group-1)&^(group-1)) {
		form &^= tape.Narrow
	}
	if form&tape.OnePass != 0 && c.looping.left > 0 {
		form, n = form&^tape.OnePass, min(n, c.looping.left)
	}
	if n < longRun {
		form &^= tape.Long
	}
	return form, n
}

// enter runs up to n iterations, and returns how many it began.
func (c *Call) enter(b *binding, n int) (int, tape.Signal) {
	f := &b.frame
	f.Banks[lanes.Current], f.Banks[lanes.Next] = start(c.Banks[lanes.Current]), start(c.Banks[lanes.Next])
	f.Banks[lanes.Input], f.Banks[lanes.Output] = start(c.Banks[lanes.Input]), start(c.Banks[lanes.Output])
	f.Banks[lanes.Static] = start(c.Banks[lanes.Static])
	f.LaneBytes, f.Index, f.Remaining, f.Signals = int64(8*c.Lanes), c.Index, int64(n), 0
	if b.entry != 0 {
		enter(b.entry, f)
		runtime.KeepAlive(b) // and so the code
	} else {
		b.interpreted.Run(f)
	}
	return n - int(f.Remaining), f.Signals
}

func (c *Call) advance(iterations int) {
	c.Index += int64(iterations)
	c.whole.pass(iterations)
	c.looping.pass(iterations)
	if c.inputStride|c.outputStride != 0 {
		c.Banks[lanes.Input] = c.Banks[lanes.Input][iterations*c.inputStride:]
		c.Banks[lanes.Output] = c.Banks[lanes.Output][iterations*c.outputStride:]
	}
	if iterations%2 == 1 {
		c.Banks[lanes.Current], c.Banks[lanes.Next] = c.Banks[lanes.Next], c.Banks[lanes.Current]
	}
}
