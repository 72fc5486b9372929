// Package solve turns a scheme's implicit equations into a step that can be
// computed and differentiated.
//
// Unknowns are ordered by dependence. Affine and quadratic ones are replaced by
// closed forms. The rest become blocks for Newton's method, whose symbols stand
// for the roots in all later formulas; derivatives pass through a block by the
// implicit function theorem.
//
// Every equation belongs to a step that tends to the identity as the step size
// and the increments vanish. That limit picks the pivots and the root.
package solve

import (
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Step is a map from Inputs to Outputs, by way of the roots of Blocks.
type Step struct {
	Inputs, Outputs []expr.Expr
	Blocks          []Block
	// Solved is the condition that every equation had its root.
	Solved expr.Expr

	limit, nearLimit expr.Substitution
	problems         int
	work             int // products in all eliminations so far
	// reciprocals holds 1/slope for each quadratic equation's slope at its root.
	reciprocals map[expr.Expr]expr.Expr
}

// Block is a set of equations for Newton's method.
type Block struct {
	Unknowns, Equations, Guess []expr.Expr
	// Jacobian has a row for each equation and a column for each unknown. Limit has the
	// same places, with their values at the guess in the limit of small steps.
	Jacobian, Limit Matrix[expr.Expr]
	// LimitPivots are those of Limit. On the branch that tends to the current state,
	// the Jacobian's determinant has the sign of their product.
	LimitPivots []expr.Expr
	// Steep says that an equation may have an infinite slope. Beside such a point even
	// the smallest step has folds, so the root may lie beyond one.
	Steep bool
	// Kinked says that the Jacobian may jump, and so tell nothing about the next iterate.
	Kinked bool
	// Converged is the symbol for the condition that the iteration found the root.
	Converged expr.Expr

	// inverse is written out only for derivatives. A kernel factorises for itself.
	inverse func() inverse
}

// Formulas returns all that an iteration may compute.
func (b Block) Formulas() []expr.Expr {
	return slices.Concat(b.Equations, b.Guess, b.Jacobian.values(), b.Limit.values())
}

// Correction returns what one Newton iteration subtracts from the unknowns.
func (b Block) Correction() []expr.Expr { return b.inverse().solve(b.Equations) }

// NewStep starts a step. It tends to the identity as the vanishing symbols go to 0.
func NewStep(inputs, vanishing []expr.Expr) *Step {
	return &Step{
		Inputs: inputs, Solved: expr.True(),
		limit: setAll(vanishing, 0), nearLimit: scaleAll(vanishing, nearLimitShare), reciprocals: map[expr.Expr]expr.Expr{},
	}
}

// MaxWork limits the products in a step's Gaussian eliminations. About 96 unknowns
// that all depend on each other reach it.
const MaxWork = 300_000

// TooLarge reports whether the step passed MaxWork. Its formulas then mean nothing.
func (s *Step) TooLarge() bool { return s.work > MaxWork }

// Unknowns returns symbols for one call of Solve, distinct from all earlier ones.
func (s *Step) Unknowns(names ...string) []expr.Expr {
	suffix := " "
	if s.problems > 0 {
		suffix = "@" + strconv.Itoa(s.problems+1)
	}
	symbols := make([]expr.Expr, len(names))
	for i, name := range names {
		symbols[i] = expr.Variable(name + suffix)
	}
	return symbols
}

// Formulas returns the outputs and every formula on the way to them.
func (s *Step) Formulas() []expr.Expr {
	formulas := append([]expr.Expr{s.Solved}, s.Outputs...)
	for _, block := range s.Blocks {
		formulas = slices.Concat(formulas, block.Equations, block.Guess)
	}
	return formulas
}

// Pullback returns Σ weights[i]·∂Outputs[i]/∂x for each input x.
func (s *Step) Pullback(weights []expr.Expr) []expr.Expr {
	symbols := slices.Clone(s.Inputs)
	for _, block := range s.Blocks {
		symbols = append(symbols, block.Unknowns...)
	}
	adjoints := expr.Pullback(s.Outputs, weights, symbols)
	for _, block := range slices.Backward(s.Blocks) {
		earlier := len(symbols) - len(block.Unknowns)
		multipliers := block.inverse().solveTransposed(adjoints[earlier:])
		symbols, adjoints = symbols[:earlier], adjoints[:earlier]
		for i, through := range expr.Pullback(block.Equations, multipliers, symbols) {
			adjoints[i] = expr.Sub(adjoints[i], through)
		}
	}
	return adjoints
}

// Pushforward returns the outputs' derivative along a direction of the inputs.
func (s *Step) Pushforward(direction []expr.Expr) []expr.Expr {
	return s.Along(s.Outputs, s.Inputs, direction)
}
