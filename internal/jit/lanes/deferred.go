package lanes

import "sync"

// deferredMark tells an OpRare whose rare side is written on demand from a plain one.
const deferredMark = 1

// RarelyAll is Rarely for a rare side so large that it is not even written until some
// lane needs it. That side must be the usual values computed with more care: it depends
// on nothing that they do not, and calls with the same mask and value share it.
func (v *Value) RarelyAll(write func() []*Value, usual []*Value) []*Value {
	b := v.builder
	written := sync.OnceValue(func() []*Value {
		b.writing.Lock()
		defer b.writing.Unlock()
		return write()
	})
	values := make([]*Value, len(usual))
	for i, u := range usual {
		values[i] = b.apply(OpRare, deferredMark, v, u, u)
		if values[i].rare == nil {
			values[i].rare = func() *Value { return written()[i] }
		}
	}
	return values
}

// RarelyMended is RarelyAll for one value.
func (v *Value) RarelyMended(write func() *Value, usual *Value) *Value {
	return v.RarelyAll(func() []*Value { return []*Value{write()} }, []*Value{usual})[0]
}

// IsDeferred reports whether v came from RarelyAll. Its Args then hold the usual side twice.
func (v *Value) IsDeferred() bool { return v.Op == OpRare && v.Imm == deferredMark }

// Operands returns Args with the true rare side, which it writes if need be.
func (v *Value) Operands() [3]*Value {
	args := v.Args
	if v.IsDeferred() {
		args[1] = v.rare()
	}
	return args
}
