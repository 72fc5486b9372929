package pilot

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// PassagePaths is the number of paths that Passages follows.
const PassagePaths = 6

// Passages returns, for each formula, the times since the start at which paths of a sweep point first
// change its sign. A path that never does has none, nor has a formula of more than the state, the time and the parameters.
func Passages(e *model.Experiment, point int, formulas []expr.Expr) [][]float64 {
	symbols, known := arguments(e), make([]expr.Expr, len(formulas))
	isArgument := map[expr.Expr]bool{}
	for _, symbol := range symbols {
		isArgument[symbol] = true
	}
	for i, formula := range formulas {
		known[i] = formula
		for _, symbol := range expr.Symbols(formula) {
			if !isArgument[symbol] {
				known[i] = expr.Const(0)
			}
		}
	}
	f, passages := newFunction(known, symbols), make([][]float64, len(formulas))
	for number := range PassagePaths {
		j := walkerOf(e).travel(number, e.Point(point), work/PassagePaths)
		before, passed := f.eval(j.visited[0].values()...), make([]bool, len(formulas))
		for step, state := range j.visited[1:] {
			after := f.eval(state.values()...)
			for i, a := range before {
				if b := after[i]; !passed[i] && (a < 0) != (b < 0) && finite(a-b) {
					passed[i], passages[i] = true, append(passages[i], j.times[step]+float64(a/(a-b)*(j.times[step+1]-j.times[step])))
				}
			}
			before = after
		}
	}
	return passages
}
