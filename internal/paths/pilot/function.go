package pilot

import (
	"strconv"

	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// function evaluates formulas node by node. Lowering them whole would write out every
// call of sin anew, which takes longer than all the evaluations that a pilot makes.
// Goroutines may share it.
type function struct {
	nodes   []node
	outputs []int
	// cost is that of one evaluation, in additions, and scratch the most that a call needs.
	cost, scratch int
}

type node struct {
	op     expr.Op
	args   [3]int // for a symbol, its place among the arguments
	number float64
	call   *lower.Function // of the operands, for all that is not arithmetic
}

func newFunction(formulas, symbols []expr.Expr) *function {
	f := &function{}
	argument, position := make(map[expr.Expr]int, len(symbols)), map[expr.Expr]int{}
	for i, symbol := range symbols {
		argument[symbol] = i
	}
	operands := make([]expr.Expr, 3)
	for i := range operands {
		operands[i] = expr.Variable("operand " + strconv.Itoa(i))
	}
	calls := map[expr.Expr]*lower.Function{}
	for _, e := range expr.Nodes(formulas...) {
		// A pilot does without the values that only a limit gives.
		if plain, isLimit := e.AsLimit(); isLimit {
			position[e] = position[plain]
			continue
		}
		n, generic := node{op: e.Op()}, expr.Substitution{}
		for i, arg := range e.Args() {
			n.args[i] = position[arg]
			// A later operand that is a number may choose the function, as an exponent does.
			if i == 0 || arg.Op() != expr.OpConst || e.Name() == "min" || e.Name() == "max" {
				generic[arg] = operands[i]
			}
		}
		switch n.op {
		case expr.OpConst:
			n.number, _ = e.Number()
		case expr.OpSymbol:
			n.args[0] = argument[e]
		case expr.OpAdd, expr.OpMul, expr.OpDiv, expr.OpLess, expr.OpLessEq, expr.OpEqual, expr.OpAnd, expr.OpOr, expr.OpNot, expr.OpTrue, expr.OpSelect:
		default:
			shape := generic.In(e)
			if calls[shape] == nil {
				calls[shape] = lower.NewFunction([]expr.Expr{shape}, operands)
			}
			n.call = calls[shape]
			f.cost, f.scratch = f.cost+n.call.Steps(), max(f.scratch, n.call.Steps())
		}
		position[e], f.nodes = len(f.nodes), append(f.nodes, n)
	}
	for _, formula := range formulas {
		f.outputs = append(f.outputs, position[formula])
	}
	f.cost += len(f.nodes) + 1
	return f
}

// eval returns the formulas' values. A condition is 1 or 0.
func (f *function) eval(arguments ...float64) []float64 {
	values, scratch := make([]float64, len(f.nodes)), make([]uint64, f.scratch)
	for i := range f.nodes {
		n := &f.nodes[i]
		if n.op == expr.OpSymbol {
			values[i] = arguments[n.args[0]]
			continue
		}
		switch x, y, z := values[n.args[0]], values[n.args[1]], values[n.args[2]]; n.op {
		case expr.OpConst:
			values[i] = n.number
		case expr.OpAdd:
			values[i] = x + y
		case expr.OpMul, expr.OpAnd:
			values[i] = x * y
		case expr.OpDiv:
			values[i] = x / y
		case expr.OpLess:
			values[i] = truth(x < y)
		case expr.OpLessEq:
			values[i] = truth(x <= y)
		case expr.OpEqual:
			values[i] = truth(x == y)
		case expr.OpOr:
			values[i] = max(x, y)
		case expr.OpNot:
			values[i] = 1 - x
		case expr.OpTrue:
			values[i] = 1
		case expr.OpSelect:
			values[i] = [2]float64{z, y}[int(x)]
		default:
			n.call.EvalInto(values[i:i+1], scratch, []float64{x, y, z})
		}
	}
	results := make([]float64, len(f.outputs))
	for i, at := range f.outputs {
		results[i] = values[at]
	}
	return results
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
