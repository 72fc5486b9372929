package expr

import "math"

// Functions returns the names that Call accepts, with their numbers of arguments.
func Functions() map[string]int {
	return map[string]int{
		"sqrt": 1, "exp": 1, "log": 1, "sin": 1, "cos": 1, "tan": 1, "sinh": 1, "cosh": 1, "tanh": 1,
		"asin": 1, "acos": 1, "atan": 1, "atan2": 2, "abs": 1, "sign": 1, "min": 2, "max": 2,
		"expm1": 1, "exprel": 1, "log1p": 1, "log10": 1, "erf": 1, "asinh": 1, "atanh": 1, "floor": 1, "mod": 2,
	}
}

// ExprelDerivative names the call of x and a number n that is derivative n of exprel.
// Written with exprel itself, it would cancel near 0.
const ExprelDerivative = "exprel_derivative"

// Call applies one of the Functions, or one named by a constant of this package.
// Only exact results are folded here, since
// package math rounds the others differently on different processors.
func Call(name string, args ...Expr) Expr {
	if x, ok := args[0].Number(); ok {
		switch {
		case name == "sqrt":
			return Const(math.Sqrt(x))
		case name == "abs":
			return Const(math.Abs(x))
		case name == "floor":
			return Const(math.Floor(x))
		case name == "mod":
			if y, ok := args[1].Number(); ok && x >= 0 && y > 0 && x/y < 0x1p52 && y <= math.MaxFloat64 {
				return Const(math.Mod(x, y))
			}
		case name == "sign" && math.Abs(x) > 0:
			return Const(math.Copysign(1, x))
		case x == 0:
			switch name {
			case "exp", "cos", "cosh", "exprel":
				return Const(1)
			case "sin", "tan", "sinh", "tanh", "asin", "atan", "sign", "expm1", "log1p", "erf", "asinh", "atanh":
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
	case "expm1":
		return Call("exp", x)
	case "exprel":
		return Call(ExprelDerivative, x, one)
	case ExprelDerivative:
		return []Expr{Call(ExprelDerivative, x, add(args[1], one)), Const(0)}[i]
	case "log1p":
		return Inv(add(one, x))
	case "log10":
		return Div(Const(math.Log10E), x)
	case "erf":
		return Scale(2/math.SqrtPi, Call("exp", Neg(mul(x, x))))
	case "asinh":
		return Inv(Call("sqrt", add(one, mul(x, x))))
	case "atanh":
		return Inv(mul(Sub(one, x), add(one, x)))
	case "mod":
		return []Expr{one, Neg(Call("floor", Div(x, args[1])))}[i]
	case Interp:
		return []Expr{Call(InterpSlope, args...), Const(0)}[i]
	default: // sign, floor and InterpSlope
		return Const(0)
	}
}
