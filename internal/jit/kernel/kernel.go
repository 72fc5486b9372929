// Package kernel compiles lane programs for a back end and runs them.
//
// A program is compiled without its rare sides first. When a lane needs one, the
// iteration is run again by the whole program, which is compiled then. So are the forms
// for few lanes, for long runs and for loops that seldom repeat, when they are first of use.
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
	// One of code and interpreted is nil.
	code         *code
	interpreted  *portable.Program
	uniforms     *lanes.Scalar
	uniformLanes int
	// prologue computes the invariants, from Static to Output.
	prologue *Kernel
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
			v.code = code
		}
	}
	if v.code == nil {
		v.interpreted = &portable.Program{}
		v.Summary, v.uniformLanes = tape.Emit(p, v.interpreted, form), lanes.Width
		v.SpillBytes += portable.RegisterBytes
	}
	v.uniforms = lanes.NewScalar(v.Uniforms...)
	if len(v.Invariants) > 0 {
		prologue := &lanes.Program{}
		for row, invariant := range v.Invariants {
			prologue.Store(lanes.Output, row, invariant)
		}
		v.prologue = Compile(prologue, backend)
	}
	return v
}

// Steps returns the number of primitives in one iteration, loops taken once.
func (k *Kernel) Steps() int { return k.variants[tape.Usual]().Steps }

// NewRows returns n rows of zeros that start on a cache line.
func NewRows(n int) []lanes.Row {
	return unsafe.Slice((*lanes.Row)(start(aligned(max(n, 1)*lanes.Width))), n)
}

// aligned returns n zeros that start on a cache line.
func aligned(n int) []float64 {
	if n == 0 {
		return nil
	}
	const line = 64
	memory := make([]float64, n+line/8)
	return memory[-uintptr(start(memory))%line/8:][:n]
}
