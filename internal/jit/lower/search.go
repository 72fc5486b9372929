package lower

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

const (
	// lostInRounding is the share of an unknown, or of the bound on an equation's
	// rounding, that is 0 as far as floats can tell.
	lostInRounding = 0x1p-50
	// A trial is refused if its residual points back with more than this share of the last.
	overshoot = 0.75

	mostTrials = 200
	// A trial that only a fold spoils counts for this many, since the root has likely ended there.
	foldCost       = 32
	shortestLength = 0x1p-60
)

// searchState is a lane's place in the search. It tries base − length·direction next.
type searchState struct {
	active, converged *lanes.Value // masks
	// onBranch is the mask of lanes whose Jacobian at base is oriented as in the limit.
	onBranch       *lanes.Value
	length, trials *lanes.Value
	// residual and size are those of the equations at base.
	base, direction, residual, size []*lanes.Value
}

func (s searchState) pack() []*lanes.Value {
	return slices.Concat([]*lanes.Value{s.active, s.converged, s.onBranch, s.length, s.trials}, s.base, s.direction, s.residual, s.size)
}

func unpack(v []*lanes.Value) searchState {
	lists := slices.Collect(slices.Chunk(v[5:], len(v[5:])/4))
	return searchState{v[0], v[1], v[2], v[3], v[4], lists[0], lists[1], lists[2], lists[3]}
}

// search is Newton's method with steps that are halved until they are sound. Where the
// Jacobian is turned over, as at a stiff step's guess or beside the foot of a root, it
// walks against Newton's direction, and so over the fold (Branin). A smooth problem
// that has reached its branch never leaves it again.
func (n newton) search(astray *lanes.Value) []*lanes.Value {
	b := n.scope.builder
	zeros := slices.Repeat([]*lanes.Value{b.Float(0)}, len(n.guess))
	start := searchState{astray, b.Bits(0), b.Bits(0), b.Float(1), b.Float(0), n.guess, zeros, zeros, zeros}
	end := unpack(b.Loop(start.pack(), func(vars []*lanes.Value) ([]*lanes.Value, *lanes.Value) {
		next := n.try(unpack(vars))
		return next.pack(), next.active
	}))
	return append([]*lanes.Value{end.converged}, end.base...)
}

func isFinite(x *lanes.Value) *lanes.Value { return x.Abs().LessEq(x.Builder().Float(math.MaxFloat64)) }

func selectAll(mask *lanes.Value, yes, no []*lanes.Value) []*lanes.Value {
	chosen := make([]*lanes.Value, len(yes))
	for i := range chosen {
		chosen[i] = mask.Select(yes[i], no[i])
	}
	return chosen
}

func (n newton) try(now searchState) searchState {
	b := n.scope.builder
	f := b.Float
	trial := make([]*lanes.Value, len(now.base))
	for i, u := range now.base {
		trial[i] = now.length.NegMulAdd(now.direction[i], u)
	}
	here := n.at(trial)
	residual, size := here.Values(n.Equations), here.Values(expr.Rounding(n.Equations, n.Unknowns))
	factors := n.safeFactors(here)
	correction, oriented := factors.Solve(residual), n.sameBranch(factors)

	lost := func(x, scale *lanes.Value) *lanes.Value {
		return x.Abs().LessEq(scale.MulAdd(f(lostInRounding), f(underflow)))
	}
	finite := now.active
	done := now.active.And(oriented)
	root, direction := make([]*lanes.Value, len(trial)), make([]*lanes.Value, len(trial))
	for i, u := range trial {
		size[i] = size[i].And(isFinite(size[i]))
		finite = finite.And(isFinite(correction[i]))
		root[i], direction[i] = u.Sub(correction[i]), oriented.Select(correction[i], correction[i].Neg())
		scale := u.Abs()
		if n.Steep {
			// Towards the foot of a root, as when a tank runs dry, corrections stay as large
			// as the unknown. It is found to the guess's rounding, and not pushed past the foot.
			root[i] = correction[i].Abs().Less(scale.Mul(f(0.5))).Select(root[i], u)
			scale = scale.Max(n.guess[i].Abs())
		}
		done = done.And(lost(residual[i], size[i]).Or(lost(correction[i], scale)))
	}
	done = done.And(finite)

	first := now.trials.Equal(f(0))
	overshoots, shrinks := n.compare(now, residual, size)
	accepted, cost := finite.AndNot(overshoots.AndNot(first)), f(1)
	if !n.Steep {
		pastFold := now.onBranch.And(accepted).AndNot(oriented.And(shrinks))
		accepted, cost = accepted.AndNot(pastFold), pastFold.And(shrinks).Select(f(foldCost), cost)
	}
	next := searchState{
		converged: now.converged.Or(done),
		onBranch:  accepted.Select(oriented, now.onBranch),
		length:    accepted.Select(now.length.Mul(f(4)).Min(f(1)), now.length.Mul(f(0.5))),
		trials:    now.trials.Add(cost),
		base:      selectAll(done, root, selectAll(accepted, trial, now.base)),
		direction: selectAll(accepted, direction, now.direction),
		residual:  selectAll(accepted, residual, now.residual),
		size:      selectAll(accepted, size, now.size),
	}
	hopeful := next.trials.Less(f(mostTrials)).And(f(shortestLength).Less(next.length)).AndNot(first.AndNot(finite))
	next.active = now.active.AndNot(done).And(hopeful)
	return next
}

// safeFactors factorises the Jacobian with its limit in place of what is not finite,
// and with its pivots lifted. Later trials make up for both.
func (n newton) safeFactors(here *Scope) *solve.Factors[*lanes.Value] {
	b := here.builder
	matrix := solve.Map(n.Jacobian, here.Value)
	for i, row := range matrix {
		for at, entry := range row {
			row[at].Value = isFinite(entry.Value).Select(entry.Value, here.Value(n.Limit[i][at].Value))
		}
	}
	return solve.Factorise(newArithmetic(b), matrix, func(k int, pivot *lanes.Value) *lanes.Value {
		least := n.limitPivots[k].Mul(b.Float(solve.LeastPivot))
		return pivot.Abs().Less(least.Abs()).Select(least, pivot)
	})
}

// compare judges a trial by the part of its residual that lies along the last one.
// Each equation is measured by the size of its own terms.
func (n newton) compare(now searchState, residual, size []*lanes.Value) (overshoots, shrinks *lanes.Value) {
	f := n.scope.builder.Float
	along, whole := f(0), f(0)
	for i, r := range residual {
		unit := size[i].Add(now.size[i]).Add(r.Abs()).Add(now.residual[i].Abs()).Add(f(underflow))
		last := now.residual[i].Div(unit)
		along, whole = last.MulAdd(r.Div(unit), along), last.MulAdd(last, whole)
	}
	return whole.Mul(f(-overshoot)).Less(along).Not(), along.Less(whole)
}
