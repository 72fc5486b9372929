package expr

import "slices"

// The chain rule can multiply 0 by infinity where the derivative is finite: at the foot
// of a root, as in x·sqrt(x), or past an overflow, as in 1/(1 + exp(x)). Derivatives of
// such formulas are marked, and package lower takes their limit where they are no number.

const limitName = "limit"

// limit marks x as continued by its limit.
func limit(x Expr) Expr {
	if _, marked := x.AsLimit(); marked || !x.Varies() || x.Op() == OpSymbol {
		return x
	}
	return compound(OpCall, limitName, x)
}

// AsLimit returns the formula that e continues: e has that formula's value where it is
// a number, and else its limit, if there is one.
func (e Expr) AsLimit() (Expr, bool) {
	n := e.node()
	return n.args[0], n.op == OpCall && n.name == limitName
}

// traits says what a formula may do as some symbols move.
type traits uint8

const (
	moves traits = 1 << iota // holds one of the symbols
	notNegative
	positive
	unbounded // some part may be infinite
	absorbing // it may be finite though some part is not
	steep     // its slope may be infinite where it is finite
	rootsOnly // it is 0 wherever it is steep
)

func (t traits) has(some traits) bool { return t&some != 0 }

func when(holds bool, t traits) traits {
	if holds {
		return t
	}
	return 0
}

// traitsOf judges each node of a list that has operands first.
func traitsOf(order, symbols []Expr) map[Expr]traits {
	all := make(map[Expr]traits, len(symbols))
	for _, symbol := range symbols {
		all[symbol] = moves
	}
	for _, e := range order {
		n := e.node()
		var args [3]traits
		for i, arg := range n.args[:n.arity] {
			args[i] = all[arg]
		}
		if t := signTraits(n, args[0], args[1]) | slopeTraits(n, args); t != 0 {
			all[e] |= t
		}
	}
	return all
}

func signTraits(n node, x, y traits) traits {
	switch {
	case n.op == OpConst:
		value, _ := n.number()
		return when(value > 0, notNegative|positive)
	case n.op == OpAdd:
		return when((x & y).has(notNegative), notNegative|(x|y)&positive)
	case n.op == OpMul && n.args[0] == n.args[1]:
		// A squared parameter is taken for a softening length or a mass.
		return notNegative | when(n.level < varying || x.has(positive), positive)
	case n.op == OpMul:
		return x & y & (notNegative | positive)
	case n.op == OpCall && (n.name == "sqrt" || n.name == "abs"):
		return notNegative | x&positive
	}
	return 0
}

func slopeTraits(n node, args [3]traits) traits {
	x, y := args[0], args[1]
	if n.op == OpSelect {
		x = 0
	}
	t := (x | y | args[2]) & (moves | unbounded | absorbing | steep)
	if !t.has(moves) {
		return 0
	}
	vanishes := func(t traits) bool { return !t.has(steep) || t.has(rootsOnly) }
	root := when(!x.has(positive), steep|when(vanishes(x), rootsOnly))
	switch n.op {
	case OpMul:
		return t | when(vanishes(x) && vanishes(y), rootsOnly)
	case OpDiv:
		// A root in a denominator leaves no value to have a slope.
		t = t&^steep | x&steep | when(!vanishes(y), steep)
		return t | when(y.has(moves) && !y.has(positive), unbounded) | when(y.has(unbounded), absorbing)
	case OpPow:
		t |= when((x | y).has(unbounded), absorbing)
		switch exponent, fixed := n.args[1].Number(); {
		case !fixed:
			return t | root | unbounded
		case exponent < 0 || exponent > largestExpandedPower:
			return t | unbounded
		case exponent < 1:
			return t | root
		}
	case OpCall:
		t |= when(t.has(unbounded), absorbing)
		switch n.name {
		case "sqrt":
			return t | root
		case "asin", "acos":
			return t | steep
		case "exp", "expm1", "exprel", ExprelDerivative, "sinh", "cosh", "log", "log1p", "log10", "atanh":
			return t | unbounded
		}
	}
	return t
}

// Steep reports whether the slope of any formula by the symbols may be infinite at a
// point where the formula is finite, as that of a root is at 0.
func Steep(formulas, symbols []Expr) bool {
	all := traitsOf(Nodes(formulas...), symbols)
	return slices.ContainsFunc(formulas, func(e Expr) bool { return all[e].has(steep) })
}

func (t traits) isDelicate() bool { return t.has(steep | absorbing) }

// markLimits marks, in place, those derivatives that are delicate and hold something that may be infinite.
func markLimits(derivatives []Expr, delicate func(i int) bool) {
	var chosen []Expr
	for i, d := range derivatives {
		if delicate(i) {
			chosen = append(chosen, d)
		}
	}
	all := traitsOf(Nodes(chosen...), slices.DeleteFunc(Symbols(chosen...), func(s Expr) bool { return !s.Varies() }))
	for i, d := range derivatives {
		if delicate(i) && all[d].has(unbounded) {
			derivatives[i] = limit(d)
		}
	}
}

// cancel returns x/factor, if each term of x has that factor within a few levels of its top.
func cancel(x, factor Expr, levels int) (Expr, bool) {
	n := x.node()
	switch {
	case x == factor:
		return Const(1), true
	case levels == 0:
	case n.op == OpMul:
		for i := range 2 {
			if rest, ok := cancel(n.args[i], factor, levels-1); ok {
				return mul(rest, n.args[1-i]), true
			}
		}
	case n.op == OpAdd:
		if first, ok := cancel(n.args[0], factor, levels-1); ok {
			if second, ok := cancel(n.args[1], factor, levels-1); ok {
				return add(first, second), true
			}
		}
	}
	return x, false
}
