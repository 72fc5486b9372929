package lower

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

const (
	// Convergence is quadratic, so a correction this small, relative to its
	// unknown, leaves an error below rounding.
	smallCorrection = 0x1p-30
	// Relative to the state: a correction that is small whatever its unknown, and
	// one whose failure to shrink is put down to rounding.
	negligibleCorrection = 0x1p-60
	stalledCorrection    = 0x1p-36
	// Relative to the bound on an equation's rounding: a value that is 0 as far as floats can tell.
	lostInRounding = 0x1p-50

	mostIterations = 100

	// A lane whose plain iteration goes astray starts again with short steps,
	// which follow the root from the guess, and lengthens them as it goes.
	firstDamping  = 1.0 / 32
	dampingGrowth = 1.25
)

// Solve emits Newton's method for each block of a step, and binds the roots.
// Each lane stops on its own test, and those outside the mask live never start.
func (s *Scope) Solve(step *solve.Step, live *lanes.Value) {
	if len(step.Blocks) == 0 {
		return
	}
	size := s.builder.Float(0)
	for _, x := range s.Values(step.Inputs) {
		size = size.Max(x.Abs())
	}
	for _, block := range step.Blocks {
		guess := s.Values(block.Guess)
		b := s.builder
		start := newtonState{
			active: live, converged: b.Bits(0), mayRetry: b.Bits(lanes.Mask(true)),
			allowed: b.Float(math.MaxFloat64), damping: b.Float(1), passes: b.Float(0), unknowns: guess,
		}
		end := unpack(b.Loop(start.pack(), func(vars []*lanes.Value) ([]*lanes.Value, *lanes.Value) {
			next := s.Inner().newtonPass(block, unpack(vars), guess, size)
			return next.pack(), next.active
		}))
		s.BindAll(block.Unknowns, end.unknowns)
		s.Bind(block.Converged, end.converged)
		live = end.converged
	}
}

type newtonState struct {
	active, converged, mayRetry *lanes.Value // masks
	allowed                     *lanes.Value // the largest correction that counts as progress
	damping, passes             *lanes.Value
	unknowns                    []*lanes.Value
}

func (n newtonState) pack() []*lanes.Value {
	return append([]*lanes.Value{n.active, n.converged, n.mayRetry, n.allowed, n.damping, n.passes}, n.unknowns...)
}

func unpack(v []*lanes.Value) newtonState {
	return newtonState{v[0], v[1], v[2], v[3], v[4], v[5], v[6:]}
}

func (s *Scope) newtonPass(block solve.Block, now newtonState, guess []*lanes.Value, size *lanes.Value) newtonState {
	b := s.builder
	one := b.Float(1)
	s.BindAll(block.Unknowns, now.unknowns)
	correction := s.Values(block.Correction)

	var norm, excess *lanes.Value
	for i, delta := range correction {
		over := now.unknowns[i].Abs().NegMulAdd(b.Float(smallCorrection), delta.Abs())
		if i == 0 {
			norm, excess = delta.Abs(), over
		} else {
			norm, excess = norm.Add(delta.Abs()), excess.Max(over)
		}
	}
	stalled := norm.LessEq(size.Mul(b.Float(stalledCorrection)))
	progress := norm.Less(now.allowed)
	oriented := s.sameBranch(block).And(now.active)
	onTrack := progress.Or(stalled).And(oriented)
	astray := now.active.AndNot(onTrack)
	done := excess.LessEq(size.Mul(b.Float(negligibleCorrection))).Or(progress.Not()).And(onTrack)

	// All that follows from going astray is rare, and costs nothing until then.
	settled := s.cannotImprove(block).And(oriented)
	retry := now.mayRetry.AndNot(settled)
	going := onTrack.AndNot(done)
	next := newtonState{
		converged: astray.Rarely(settled, now.converged.Or(done)),
		mayRetry:  astray.Rarely(b.Bits(0), now.mayRetry),
		allowed:   astray.Rarely(b.Float(math.MaxFloat64), norm.Mul(b.Float(2).Sub(now.damping))),
		damping:   astray.Rarely(b.Float(firstDamping), now.damping.Mul(b.Float(dampingGrowth)).Min(one)),
		passes:    now.passes.Add(one),
	}
	next.active = astray.Rarely(retry, going).And(next.passes.Less(b.Float(mostIterations)))
	length := done.Select(one, now.damping)
	for i, u := range now.unknowns {
		moved := now.active.Select(length.NegMulAdd(correction[i], u), u)
		next.unknowns = append(next.unknowns, astray.Rarely(settled.Select(u, guess[i]), moved))
	}
	return next
}

// cannotImprove returns the mask of lanes whose equations hold to within their
// own rounding. A state that has decayed to nearly 0 may be smaller than that.
func (s *Scope) cannotImprove(block solve.Block) *lanes.Value {
	b := s.builder
	all := b.Bits(lanes.Mask(true))
	for i, bound := range s.Values(expr.Rounding(block.Equations, block.Unknowns)) {
		small := s.Value(block.Equations[i]).Abs().LessEq(bound.Mul(b.Float(lostInRounding)))
		all = all.And(small).And(bound.LessEq(b.Float(math.MaxFloat64)))
	}
	return all
}

// sameBranch returns the mask of lanes whose Jacobian is oriented as in the
// limit of small steps. Past a fold, where the wanted root ends, it is not.
func (s *Scope) sameBranch(block solve.Block) *lanes.Value {
	b := s.builder
	fixed, moving := b.Bits(0), b.Bits(0)
	for _, v := range s.Values(block.Orientation) {
		if v.InLoop() == nil {
			// The sign of a NaN must decide nothing; in the loop it spoils the norm anyway.
			fixed = fixed.Xor(v.Less(b.Float(0)))
		} else {
			moving = moving.Xor(v)
		}
	}
	return b.Float(0).Less(fixed.Xor(moving).And(b.Bits(lanes.SignBit)).Or(b.Float(1)))
}
