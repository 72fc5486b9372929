package expr

import "math"

// A parameter that is 0 can pin a formula of the others: sqrt(g·kT) and exp(−g/kT) stay
// at 0 for every g if kT is 0. The chain rule makes 0 times infinity of that.

// pins holds, for formulas of the parameters that have a rate, the condition that they stay put all the same.
type pins map[Expr]Expr

// mend notes when e is pinned, and returns its rate, with 0 for that case. It must have seen e's operands.
func (p pins) mend(e Expr, rate map[Expr]Expr) Expr {
	pinned := func(x Expr) Expr {
		if condition, ok := p[x]; ok {
			return condition
		}
		return truth(rate[x].Is(0))
	}
	condition := True()
	for i, arg := range e.Args() {
		if e.Op() != OpSelect || i > 0 {
			condition = And(condition, pinned(arg))
		}
	}
	switch x, y := e.node().args[0], e.node().args[1]; e.Op() {
	case OpMul, OpDiv:
		condition = Or(condition, Or(And(pinned(x), Equal(x, Const(0))), And(pinned(y), Equal(y, Const(0)))))
	case OpPow:
		condition = Or(condition, And(pinned(x), And(Equal(x, Const(0)), Less(Const(0), y))))
	}
	p[e] = condition
	if e.Op() != OpCall && e.Op() != OpPow {
		return rate[e]
	}
	// What is infinite has no derivative.
	return withinGates(rate[e], func(d Expr) Expr {
		return Select(condition, Select(Less(Call("abs", e), Const(math.Inf(1))), Const(0), e), d)
	})
}

// withinGates changes a derivative where it is not selected away, so that chain still sees its gates.
func withinGates(d Expr, change func(Expr) Expr) Expr {
	if gate := d.node(); gate.op == OpSelect {
		for side := range 2 {
			if gate.args[2-side].Is(0) {
				return only(gate.args[0], side, withinGates(gate.args[1+side], change))
			}
		}
	}
	return change(d)
}
