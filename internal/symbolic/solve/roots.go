package solve

import (
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// problem pairs each unknown with the equation that is solved for it.
type problem struct{ unknowns, equations, guess []expr.Expr }

func pick(formulas []expr.Expr, indices []int) []expr.Expr {
	picked := make([]expr.Expr, len(indices))
	for at, i := range indices {
		picked[at] = formulas[i]
	}
	return picked
}

func (p problem) part(indices []int, known expr.Substitution) problem {
	return problem{pick(p.unknowns, indices), known.InAll(pick(p.equations, indices)), pick(p.guess, indices)}
}

// Solve returns formulas for the unknowns at which all equations are 0. The
// guess must tend to the wanted root in the step's limit.
func (s *Step) Solve(unknowns, equations, guess []expr.Expr) []expr.Expr {
	s.problems++
	if s.TooLarge() {
		return guess
	}
	rows := pairing(jacobian(problem{unknowns, s.limit.InAll(equations), guess}))
	if rows == nil {
		// A constraint's multiplier acts only through the step.
		rows = pairing(jacobian(problem{unknowns, equations, guess}))
	}
	if rows != nil {
		equations = pick(equations, rows)
	}
	return s.solveInOrder(problem{unknowns, equations, guess})
}

func (s *Step) solveInOrder(p problem) []expr.Expr {
	roots, holds := slices.Clone(p.unknowns), incidence(p)
	for _, group := range coupledGroups(holds) {
		known := expr.Substitution{}
		for _, i := range group {
			for _, j := range holds[i] {
				known[p.unknowns[j]] = roots[j]
			}
		}
		for i, root := range s.solveCoupled(p.part(group, known)) {
			roots[group[i]] = root
		}
	}
	return roots
}

func (s *Step) solveCoupled(p problem) []expr.Expr {
	if len(p.unknowns) == 1 {
		if root, ok := s.closedForm(p.equations[0], p.unknowns[0]); ok {
			return []expr.Expr{root}
		}
	} else if roots, ok := s.eliminateExplicit(p, s.isSteady); ok {
		return roots
	}
	order, products := cheapestOrder(incidence(p))
	if s.work+products > MaxWork {
		// A slope that may cancel at some parameter value is better than a refusal.
		if roots, ok := s.eliminateExplicit(p, func(slope expr.Expr) bool { return !slope.Varies() }); ok {
			return roots
		}
	}
	s.work += products
	if s.TooLarge() {
		return p.guess
	}
	roots := make([]expr.Expr, len(order))
	for at, root := range s.solveTogether(p.part(order, expr.Substitution{})) {
		roots[order[at]] = root
	}
	return roots
}

func (s *Step) solveTogether(p problem) []expr.Expr {
	matrix := jacobian(p)
	limit, limitPivots := s.regularLimit(matrix, expr.Substitute(p.unknowns, p.guess))
	// A constant Jacobian may hide a jump such as sign(u).
	if !p.isHeldBy(append(p.roughParts(expr.Jump), matrix.values()...)) {
		roots := invert(matrix, limitPivots).solve(setAll(p.unknowns, 0).InAll(p.equations))
		for i, root := range roots {
			roots[i] = expr.Neg(root)
		}
		return roots
	}
	for i, held := range incidence(p) {
		p.equations[i] = expr.Separate(p.equations[i], pick(p.unknowns, held))
	}
	block := Block{
		Unknowns: p.unknowns, Equations: p.equations, Guess: p.guess,
		Jacobian: matrix, Limit: limit, LimitPivots: limitPivots,
		Steep:     expr.Steep(p.equations, p.unknowns),
		Kinked:    p.isHeldBy(p.roughParts(expr.Kink)),
		Converged: expr.Variable("converged " + p.unknowns[0].Name()),
		inverse:   sync.OnceValue(func() inverse { return invert(matrix, limitPivots) }),
	}
	s.Blocks = append(s.Blocks, block)
	s.Solved = expr.And(s.Solved, block.Converged)
	return p.unknowns
}

// roughParts returns the operations in the equations that are at least so rough.
func (p problem) roughParts(least expr.Roughness) []expr.Expr {
	return slices.DeleteFunc(expr.Nodes(p.equations...), func(e expr.Expr) bool {
		roughness, _ := e.Roughness()
		return roughness < least
	})
}

// isHeldBy reports whether any of the formulas holds an unknown.
func (p problem) isHeldBy(formulas []expr.Expr) bool {
	return slices.ContainsFunc(expr.Symbols(formulas...), func(symbol expr.Expr) bool { return slices.Contains(p.unknowns, symbol) })
}

// closedForm solves an affine equation, or a quadratic one that is affine in the limit.
func (s *Step) closedForm(equation, unknown expr.Expr) (expr.Expr, bool) {
	c := expr.Quadratic(equation, unknown)
	if len(c) == 2 {
		return expr.Neg(expr.Div(c[0], c[1])), true
	}
	if len(c) != 3 || !s.limit.In(c[2]).Is(0) {
		return expr.Expr{}, false
	}
	// Of the two roots, this one stays finite as c[2] vanishes.
	discriminant := expr.Sub(expr.Mul(c[1], c[1]), expr.Scale(4, expr.Mul(c[2], c[0])))
	s.Solved = expr.And(s.Solved, expr.Not(expr.LessEq(discriminant, expr.Const(0))))
	slope := expr.Mul(expr.Call("sign", s.signedLimit(c[1])), expr.Call("sqrt", discriminant))
	// Divisions bound a step's speed, so one gives both the root and 1/slope.
	sum := expr.Add(c[1], slope)
	shared := expr.Inv(expr.Mul(slope, sum))
	root := expr.Mul(expr.Scale(-2, c[0]), expr.Mul(slope, shared))
	s.reciprocals[expr.Substitution{unknown: root}.In(expr.Derivative(equation, unknown))] = expr.Mul(sum, shared)
	return root, true
}

// Reciprocal returns 1/e. It takes no division where e is the slope of a
// quadratic equation at its root.
func (s *Step) Reciprocal(e expr.Expr) expr.Expr {
	if known, ok := s.reciprocals[e]; ok {
		return known
	}
	return expr.Inv(e)
}

// isSteady reports whether a slope is the same at every step size and state, and so cannot cancel.
func (s *Step) isSteady(slope expr.Expr) bool { return !slope.Varies() && s.limit.In(slope) == slope }

// eliminateExplicit substitutes away unknowns that their equations give outright,
// such as q̄ = q + h·p̄/2. That halves Newton's matrix for a separable system.
func (s *Step) eliminateExplicit(p problem, mayDivideBy func(slope expr.Expr) bool) ([]expr.Expr, bool) {
	holds := incidence(p)
	var explicit, rest []int
	roots := slices.Clone(p.unknowns)
	for i, unknown := range p.unknowns {
		entangled := slices.ContainsFunc(explicit, func(j int) bool {
			return slices.Contains(holds[i], j) || slices.Contains(holds[j], i)
		})
		if !entangled {
			if c := expr.Quadratic(p.equations[i], unknown); len(c) == 2 && mayDivideBy(c[1]) {
				explicit, roots[i] = append(explicit, i), expr.Neg(expr.Div(c[0], c[1]))
				continue
			}
		}
		rest = append(rest, i)
	}
	// Eliminating a few at a time would only nest the equations ever deeper.
	if 4*len(explicit) < len(p.unknowns) {
		return nil, false
	}
	reduced := p.part(rest, expr.Substitute(p.unknowns, roots))
	return expr.Substitute(reduced.unknowns, s.solveInOrder(reduced)).InAll(roots), true
}
