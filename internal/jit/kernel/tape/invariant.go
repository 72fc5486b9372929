package tape

import (
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// isInvariant says whether a value is the same in all iterations: whether it comes
// from uniforms, and from rows of Static that the program does not write.
func (c *converter) isInvariant(v *lanes.Value) bool {
	switch {
	case v.Varies != lanes.PerLane || v.Loop != nil:
		return v.Varies == lanes.PerBinding
	case v.IsDeferred(): // what its rare side reads is not known yet
		return false
	case v.Op == lanes.OpLoad:
		return v.Bank == lanes.Static && !c.stored[Place{Area(v.Bank), int(v.Imm) * RowBytes}]
	}
	invariant, known := c.invariant[v]
	if !known {
		invariant = !slices.ContainsFunc(v.Args[:], func(arg *lanes.Value) bool { return arg != nil && !c.isInvariant(arg) })
		c.invariant[v] = invariant
	}
	return invariant
}
