package solve

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// problem pairs each unknown with the equation that is solved for it.
type problem struct{ unknowns, equations, guess []expr.Expr }

func (p problem) part(indices []int, known expr.Substitution) problem {
	var sub problem
	for _, i := range indices {
		sub.unknowns = append(sub.unknowns, p.unknowns[i])
		sub.equations = append(sub.equations, known.In(p.equations[i]))
		sub.guess = append(sub.guess, p.guess[i])
	}
	return sub
}

// Solve returns formulas for the unknowns at which all equations are 0. The
// guess must tend to the wanted root in the step's limit.
func (s *Step) Solve(unknowns, equations, guess []expr.Expr) []expr.Expr {
	if s.problems++; s.TooLarge() {
		return guess
	}
	limit := jacobian(s.limit.InAll(equations), unknowns)
	paired := slices.Clone(equations)
	for unknown, equation := range pairing(limit) {
		paired[unknown] = equations[equation]
	}
	return s.solveInOrder(problem{unknowns, paired, guess})
}

func (s *Step) solveInOrder(p problem) []expr.Expr {
	roots := slices.Clone(p.unknowns)
	for _, group := range coupledGroups(incidence(p)) {
		coupled := p.part(group, expr.Substitute(p.unknowns, roots))
		for i, root := range s.solveCoupled(coupled) {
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
	} else if roots, ok := s.eliminateExplicit(p); ok {
		return roots
	}
	if s.work += eliminationWork(incidence(p)); s.TooLarge() {
		return p.guess
	}
	matrix := jacobian(p.equations, p.unknowns)
	if entries := expr.Symbols(slices.Concat(matrix...)...); !slices.ContainsFunc(entries, func(e expr.Expr) bool {
		return slices.Contains(p.unknowns, e)
	}) && isSmooth(p) {
		roots := invert(matrix).solve(setAll(p.unknowns, 0).InAll(p.equations))
		for i, root := range roots {
			roots[i] = expr.Neg(root)
		}
		return roots
	}
	return s.newton(p, matrix)
}

// isSmooth rules out jumps such as sign(u), which a constant Jacobian hides.
func isSmooth(p problem) bool {
	return !slices.ContainsFunc(expr.Nodes(p.equations...), func(e expr.Expr) bool {
		roughness, _ := e.Roughness()
		return roughness == expr.Jump && e.DependsOn(p.unknowns...)
	})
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

// signedLimit returns a formula with the sign that e has just before the limit.
func (s *Step) signedLimit(e expr.Expr) expr.Expr {
	limit := s.limit.In(e)
	// A user may write v as (next(q) − q)/h, which has no value at h = 0.
	if limit.Is(0) || slices.ContainsFunc(expr.Nodes(e), func(part expr.Expr) bool {
		return part.Op() == expr.OpDiv && s.limit.In(part.Args()[1]).Is(0)
	}) {
		return s.nearLimit.In(e)
	}
	return limit
}

// eliminateExplicit substitutes away unknowns that their equations give outright,
// such as q̄ = q + h·p̄/2. That halves Newton's matrix for a separable system.
func (s *Step) eliminateExplicit(p problem) ([]expr.Expr, bool) {
	holds := incidence(p)
	var explicit, rest []int
	roots := slices.Clone(p.unknowns)
	for i, unknown := range p.unknowns {
		entangled := slices.ContainsFunc(explicit, func(j int) bool {
			return slices.Contains(holds[i], j) || slices.Contains(holds[j], i)
		})
		if !entangled {
			if c := expr.Quadratic(p.equations[i], unknown); len(c) == 2 && !c[1].Varies() {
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

func (s *Step) newton(p problem, matrix [][]expr.Expr) []expr.Expr {
	block := Block{
		Unknowns: p.unknowns, Equations: p.equations, Guess: p.guess,
		Converged: expr.Variable("converged " + p.unknowns[0].Name()),
		jacobian:  invert(matrix),
	}
	block.Correction = block.jacobian.solve(p.equations)
	atGuess := expr.Substitute(p.unknowns, p.guess)
	for _, pivot := range block.jacobian.pivots() {
		block.Orientation = append(block.Orientation, pivot, s.signedLimit(atGuess.In(pivot)))
	}
	s.Blocks = append(s.Blocks, block)
	s.Solved = expr.And(s.Solved, block.Converged)
	return p.unknowns
}

// Anchor is for unknowns whose guess runs ahead of the current state, which they
// give when they are 0. It requires that their Jacobians are oriented there as in
// the limit. If not, a fold lies between that state and any root that Newton's
// method found.
func (s *Step) Anchor(unknowns []expr.Expr) {
	atRest := setAll(unknowns, 0)
	for _, block := range s.Blocks {
		pivots := block.jacobian.pivots()
		resting := atRest.InAll(pivots)
		if slices.Equal(resting, pivots) {
			continue
		}
		orientation := expr.Const(1)
		for _, pivot := range resting {
			orientation = expr.Mul(orientation, pivot, s.signedLimit(pivot))
		}
		s.Solved = expr.And(s.Solved, expr.Not(expr.Less(orientation, expr.Const(0))))
	}
}
