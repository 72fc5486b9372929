package manifest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// operands expands a node's arguments. The term gathers what they need.
func (x *expansion) operands(n *formula.Node, conditions bool) (t term, args []expr.Expr, ok bool) {
	return x.gather(n, x.nodes(n.Args), conditions)
}

func (x *expansion) nodes(list []*formula.Node) []term {
	terms := make([]term, len(list))
	for i, n := range list {
		terms[i] = x.node(n)
	}
	return terms
}

func (x *expansion) gather(n *formula.Node, operands []term, conditions bool) (t term, args []expr.Expr, ok bool) {
	ok = true
	for _, arg := range operands {
		switch {
		case !arg.expr.Valid():
			ok = false
		case !conditions:
			arg = arg.asNumber()
		case !arg.condition:
			ok = false
			x.failAt(n.Column, n.Text+" needs conditions, not numbers", "write each comparison in full, as in q < -1 or q > 1")
		}
		t.include(&arg)
		t.wraps = wrapOf(n.Text, t.wraps, arg.wraps)
		args = append(args, arg.expr)
	}
	return t, args, ok
}

// operators expands a + b + c + … in a loop, since its tree is as deep as it is long.
func (x *expansion) operators(n *formula.Node) term {
	chain := []*formula.Node{n}
	for n.Args[0].Kind == formula.Binary && x.spend(x.key) {
		n = n.Args[0]
		chain = append(chain, n)
	}
	t := x.node(n.Args[0])
	for _, link := range slices.Backward(chain) {
		t = x.finite(link, x.operator(link, append([]term{t}, x.nodes(link.Args[1:])...)))
	}
	return t
}

func (x *expansion) operator(n *formula.Node, operands []term) term {
	logical := n.Text == "and" || n.Text == "or" || n.Text == "not"
	t, args, ok := x.gather(n, operands, logical)
	if !ok {
		return term{}
	}
	if n.Text == "/" && args[1].Is(0) {
		return x.failAt(n.Column, "this divides by zero", "")
	}
	t.condition = logical || strings.ContainsAny(n.Text, "<=>")
	if t.condition && !logical {
		args[0], args[1] = x.settle(args[0]), x.settle(args[1])
	}
	t.expr = operate(n.Text, args)
	return t
}

func operate(operator string, args []expr.Expr) expr.Expr {
	a, b := args[0], args[len(args)-1]
	switch operator {
	case "+":
		return expr.Add(a, b)
	case "-":
		if len(args) == 1 {
			return expr.Neg(a)
		}
		return expr.Sub(a, b)
	case "*":
		return expr.Mul(a, b)
	case "/":
		return expr.Div(a, b)
	case "^":
		return power(a, b)
	case "<":
		return expr.Less(a, b)
	case "<=":
		return expr.LessEq(a, b)
	case ">":
		return expr.Less(b, a)
	case ">=":
		return expr.LessEq(b, a)
	case "==":
		return expr.Equal(a, b)
	case "!=":
		return expr.Not(expr.Equal(a, b))
	case "and":
		return expr.And(a, b)
	case "or":
		return expr.Or(a, b)
	default:
		return expr.Not(a)
	}
}

// power keeps 2^20 and 10^-20 exactly the numbers they spell, which a general
// power may miss by a rounding.
func power(base, exponent expr.Expr) expr.Expr {
	n, ok := exponent.Number()
	if ok && n == math.Trunc(n) && math.Abs(n) <= 300 {
		switch {
		case base.Is(2):
			return expr.Const(math.Ldexp(1, int(n)))
		case base.Is(10):
			return expr.Const(decimal(fmt.Sprintf("1e%d", int(n))))
		}
	}
	return expr.Pow(base, exponent)
}
