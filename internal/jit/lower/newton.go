package lower

import (
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// Every test here compares an unknown with its own corrections, or an equation with
// its own terms. So none depends on units, or on another variable's size.
const (
	// A pass makes two corrections, and leaves an error of about 2·second²/first. That
	// is below rounding once the second is this share of √(first·unknown).
	smallSecond = 0x1p-27
	// leastFirst·unknown is added to the first, so that the test passes when both are rounding.
	leastFirst = 0x1p-20
	// underflow is where floats run out of digits, whatever they measure.
	underflow = 0x1p-990

	// Were the equation quadratic, it would have a root while the second correction
	// is at most this share of the first (Kantorovich).
	contraction = 0.25
	// Among several unknowns, one's first correction may be small by chance. It is
	// then let off with this share of its value.
	chance = 0.125

	mostPasses = 6
)

// Solve emits Newton's method for each block of a step, and binds the roots.
// Each lane stops on its own test, and those outside the mask live never start.
// One whose plain iteration goes astray starts again with a search, which is rare
// and costs nothing until then.
func (s *Scope) Solve(step *solve.Step, live *lanes.Value) {
	for _, block := range step.Blocks {
		n := newton{block, s.snapshot(block.Formulas()), s.Values(block.Guess), s.Values(block.LimitPivots)}
		plain := n.iterate(live)
		astray := live.AndNot(plain[0])
		results := astray.RarelyAll(func() []*lanes.Value { return n.search(astray) }, plain)
		s.Bind(block.Converged, results[0])
		s.BindAll(block.Unknowns, results[1:])
		live = results[0]
	}
}

// newton writes the iterations for one block. Both return the mask of the lanes
// that have converged, followed by the unknowns.
type newton struct {
	solve.Block
	scope              *Scope
	guess, limitPivots []*lanes.Value
}

func (n newton) at(unknowns []*lanes.Value) *Scope {
	scope := n.scope.Inner()
	scope.BindAll(n.Unknowns, unknowns)
	return scope
}

func (n newton) factorsAt(scope *Scope) *solve.Factors[*lanes.Value] {
	return solve.Factorise(newArithmetic(scope.builder), solve.Map(n.Jacobian, scope.Value), nil)
}

// iterate uses each factorisation for two corrections, which converges with order 3.
// The second is cheap, and it shows the rate, so that small steps need a single pass.
func (n newton) iterate(live *lanes.Value) []*lanes.Value {
	b := n.scope.builder
	start := append([]*lanes.Value{live, b.Float(mostPasses), b.Bits(0)}, n.guess...)
	return b.Loop(start, func(vars []*lanes.Value) ([]*lanes.Value, *lanes.Value) {
		active, passes, converged, unknowns := vars[0], vars[1].Sub(b.Float(1)), vars[2], vars[3:]
		// What is no number here sends the lane to the search, which takes limits.
		here := n.at(unknowns).withoutLimits()
		factors := n.factorsAt(here)
		onTrack := n.sameBranch(factors).And(active)
		first := factors.Solve(here.Values(n.Equations))
		between := make([]*lanes.Value, len(unknowns))
		for i, u := range unknowns {
			between[i] = u.Sub(first[i])
		}
		there := n.at(between).withoutLimits()
		if n.Kinked {
			// The slope inside a stiff wall would make any residual outside it look small.
			factors = n.factorsAt(there)
			onTrack = onTrack.And(n.sameBranch(factors))
		}
		second := factors.Solve(there.Values(n.Equations))

		done, going := onTrack, onTrack.And(b.Float(0).Less(passes))
		moved := make([]*lanes.Value, len(unknowns))
		for i, u := range between {
			small, shrinks := n.judge(u.Abs(), first[i].Abs(), second[i].Abs())
			done, going = done.And(small), going.And(shrinks)
			moved[i] = active.Select(u.Sub(second[i]), unknowns[i])
		}
		// A lane that has gone astray costs an idle pass. That spares the last pass the test for it.
		return append([]*lanes.Value{going.AndNot(done), passes, converged.Or(done)}, moved...), active.AndNot(done)
	})[2:]
}

// judge takes the sizes of an unknown and of its corrections. Neither mask is set if one is not finite.
func (n newton) judge(unknown, first, second *lanes.Value) (small, shrinks *lanes.Value) {
	f := n.scope.builder.Float
	padded := unknown.MulAdd(f(leastFirst), first)
	// The mean of the bits is the geometric mean to 6%, and cannot overflow.
	mean := unknown.Add(first).IntAdd(padded).ShiftRight(1)
	small = second.MulSub(f(1/smallSecond), mean).LessEq(f(underflow))
	if len(n.Unknowns) > 1 {
		padded = unknown.MulAdd(f(chance), first)
	}
	return small, second.MulSub(f(1/contraction), padded).LessEq(f(underflow))
}

// sameBranch returns the mask of lanes whose Jacobian is oriented as in the limit of
// small steps. Past a fold, where the wanted root ends, it is not. Nor does an infinite
// pivot pass, whose correction is 0 however far the root is.
func (n newton) sameBranch(factors *solve.Factors[*lanes.Value]) *lanes.Value {
	b := n.scope.builder
	zero := b.Float(0)
	flipped := n.limitPivots[0].Less(zero)
	for _, pivot := range n.limitPivots[1:] {
		flipped = flipped.Xor(pivot.Less(zero))
	}
	for _, inverse := range factors.Inverses[1:] {
		flipped = flipped.Xor(inverse.Less(zero))
	}
	oriented := zero.Less(flipped.And(b.Bits(lanes.SignBit)).Xor(factors.Inverses[0]))
	for _, inverse := range factors.Inverses[1:] {
		oriented = oriented.AndNot(inverse.Equal(zero))
	}
	return oriented
}
