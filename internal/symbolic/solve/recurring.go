package solve

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// worthKeeping is the number of operations that a value must save. Keeping cheaper
// ones crowds the state of a large system out of the first-level cache.
const worthKeeping = 12

func isDear(e expr.Expr) bool {
	if _, marked := e.AsLimit(); marked {
		return false
	}
	return e.Op() == expr.OpDiv || e.Op() == expr.OpPow || e.Op() == expr.OpCall && !slices.Contains([]string{"abs", "sign", "min", "max"}, e.Name())
}

// Recurring finds what a step computes from its inputs that the step before has
// computed from its outputs already, such as the force in Verlet's method. It
// returns each such formula as it is at the start and at the end of a step.
func (s *Step) Recurring() (atStart, atEnd []expr.Expr) {
	roots := s.Formulas()
	for _, block := range s.Blocks {
		roots = append(roots, block.Jacobian.values()...)
	}
	// cost has an entry for each formula of the inputs and parameters alone.
	cost := map[expr.Expr]int{}
	for _, input := range s.Inputs {
		cost[input] = 0
	}
	for _, e := range expr.Nodes(roots...) {
		if _, isInput := cost[e]; isInput || !e.Varies() {
			cost[e] = 0
			continue
		}
		sum, known := 1, e.Op() != expr.OpSymbol
		if isDear(e) {
			sum = worthKeeping
		}
		for _, arg := range slices.Compact(slices.Clone(e.Args())) {
			part, ok := cost[arg]
			sum, known = sum+part, known && ok
		}
		if known {
			cost[e] = min(sum, worthKeeping)
		}
	}

	computed, seen := map[expr.Expr]bool{}, map[expr.Expr]bool{}
	for _, e := range expr.Nodes(s.Outputs...) {
		computed[e] = true
	}
	later := expr.Substitute(s.Inputs, s.Outputs)
	for len(roots) > 0 {
		e := roots[len(roots)-1]
		if roots = roots[:len(roots)-1]; seen[e] {
			continue
		}
		if seen[e] = true; cost[e] == worthKeeping && computed[later.In(e)] {
			atStart, atEnd = append(atStart, e), append(atEnd, later.In(e))
		} else {
			roots = append(roots, e.Args()...)
		}
	}
	return atStart, atEnd
}
