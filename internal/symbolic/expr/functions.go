package expr

import "math"

// Functions returns the names that Call accepts, with their numbers of arguments.
func Functions() map[string]int {
	return map[string]int{
		"sqrt": 1, "exp": 1, "log": 1, "sin": 1, "cos": 1, "tan": 1, "sinh": 1, "cosh": 1, "tanh": 1,
		"asin": 1, "acos": 1, "atan": 1, "atan2": 2, "abs": 1, "sign": 1, "min": 2, "max": 2,
	}
}

// Call applies one of the Functions. Only exact results are folded here, since
// package math rounds the others differently on different processors.
func Call(name string, args ...Expr) Expr {
	if x, ok := args[0].Number(); ok {
		switch {
		case name == "sqrt":
			return Const(math.Sqrt(x))
		case name == "abs":
			return Const(math.Abs(x))
		case name == "sign" && math.Abs(x) > 0:
			return Const(math.Copysign(1, x))
		case x == 0:
			switch name {
			case "exp", "cos", "cosh":
				return Const(1)
			case "sin", "tan", "sinh", "tanh", "asin", "atan", "sign":
				return Const(0)
			}
		}
	}
	return compound(OpCall, name, args...)
}

// callPartial returns the derivative of the call e by its argument number i.
// It is not asked about min and max.
func callPartial(e Expr, i int) Expr {
	args, one := e.Args(), Const(1)
	x := args[0]
	switch e.Name() {
	case "sqrt":
		return Div(Const(0.5), e)
	case "exp":
		return e
	case "log":
		return Inv(x)
	case "sin":
		return Call("cos", x)
	case "cos":
		return Neg(Call("sin", x))
	case "tan":
		return add(one, mul(e, e))
	case "sinh":
		return Call("cosh", x)
	case "cosh":
		return Call("sinh", x)
	case "tanh":
		return Sub(one, mul(e, e))
	case "asin":
		return Inv(Call("sqrt", Sub(one, mul(x, x))))
	case "acos":
		return Neg(Inv(Call("sqrt", Sub(one, mul(x, x)))))
	case "atan":
		return Inv(add(one, mul(x, x)))
	case "atan2":
		return mul([]Expr{args[1], Neg(x)}[i], Inv(Dot(args, args)))
	case "abs":
		return Call("sign", x)
	default: // sign
		return Const(0)
	}
}
