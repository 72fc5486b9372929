// Package lower translates symbolic formulas into lane primitives.
//
// How an expression is translated depends on that expression alone, not on what
// else uses its parts. Measuring more, or replaying one path, therefore changes
// no bit of a step.
package lower

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/elementary"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Scope translates formulas, given values for their symbols.
type Scope struct {
	builder *lanes.Builder
	values  map[expr.Expr]*lanes.Value
	outer   *Scope
	// given holds the formulas that were bound rather than translated.
	given map[expr.Expr]bool
	// skipsLimits leaves a formula no number where only its limit is one.
	skipsLimits bool
	probes      []*probe
}

// NewScope returns a scope with no symbols bound.
func NewScope(b *lanes.Builder) *Scope {
	return &Scope{builder: b, values: map[expr.Expr]*lanes.Value{}, given: map[expr.Expr]bool{}}
}

// Inner returns a scope that also knows all that s knows, for symbols that s has not bound.
func (s *Scope) Inner() *Scope {
	inner := NewScope(s.builder)
	inner.outer, inner.given = s, s.given
	return inner
}

// snapshot returns a scope with what s has bound so far, of the formulas' parts. It
// can give other symbols values of its own, whatever s binds or translates later.
func (s *Scope) snapshot(formulas []expr.Expr) *Scope {
	copied := NewScope(s.builder)
	for _, e := range expr.Nodes(formulas...) {
		if v := s.lookUp(e); v != nil && s.given[e] {
			copied.Bind(e, v)
		}
	}
	return copied
}

func (s *Scope) lookUp(e expr.Expr) *lanes.Value {
	for scope := s; scope != nil; scope = scope.outer {
		if v, ok := scope.values[e]; ok {
			return v
		}
	}
	return nil
}

func (s *Scope) withoutLimits() *Scope {
	s.skipsLimits = true
	return s
}

// Bind gives a symbol its value, or a formula that is not yet translated.
func (s *Scope) Bind(symbol expr.Expr, v *lanes.Value) { s.values[symbol], s.given[symbol] = v, true }

// BindAll binds each symbol to the value in the same place.
func (s *Scope) BindAll(symbols []expr.Expr, values []*lanes.Value) {
	for i, symbol := range symbols {
		s.Bind(symbol, values[i])
	}
}

// Value translates a formula, or a condition into a mask.
func (s *Scope) Value(e expr.Expr) *lanes.Value {
	v := s.lookUp(e)
	if v == nil {
		v = s.translate(e)
		s.values[e] = v
	}
	return v
}

// Values translates each formula.
func (s *Scope) Values(formulas []expr.Expr) []*lanes.Value {
	values := make([]*lanes.Value, len(formulas))
	for i, e := range formulas {
		values[i] = s.Value(e)
	}
	return values
}

func (s *Scope) translate(e expr.Expr) *lanes.Value {
	if x, ok := e.Number(); ok {
		return s.builder.Float(x)
	}
	if e.Op() == expr.OpAdd && e.Varies() {
		if joined, ok := s.joinEqualTerms(e); ok {
			return s.Value(joined)
		}
		return s.fusedSum(e.Args()[0], e.Args()[1])
	}
	if magnitude, negative := s.unsigned(e); negative {
		return s.Value(magnitude).Neg()
	}
	if product, ok := e.AsProduct(); ok {
		return s.Value(product)
	}
	if plain, ok := e.AsLimit(); ok {
		return s.limit(plain)
	}
	if e.Op() == expr.OpSelect && e.Args()[0].IsRare() {
		return s.Value(e.Args()[0].Args()[0]).Rarely(s.Value(e.Args()[1]), s.Value(e.Args()[2]))
	}
	if radicand, ok := s.inverseDistance(e); ok {
		return elementary.InverseSqrt(s.Value(radicand))
	}
	args := s.Values(e.Args())
	switch e.Op() {
	case expr.OpAdd:
		return args[0].Add(args[1])
	case expr.OpMul:
		return args[0].Mul(args[1])
	case expr.OpDiv:
		return args[0].Div(args[1])
	case expr.OpPow:
		return elementary.Pow(args[0], args[1])
	case expr.OpCall:
		return call(e, args)
	case expr.OpLess:
		return args[0].Less(args[1])
	case expr.OpLessEq:
		return args[0].LessEq(args[1])
	case expr.OpEqual:
		return args[0].Equal(args[1])
	case expr.OpAnd:
		return args[0].And(args[1])
	case expr.OpOr:
		return args[0].Or(args[1])
	case expr.OpNot:
		return args[0].Not()
	case expr.OpTrue:
		return s.builder.Bits(lanes.Mask(true))
	case expr.OpSelect:
		chosen := args[0].Select(args[1], args[2])
		if e.IsChoice() {
			return s.Value(expr.Decided(e.Args()[0])).Select(chosen, s.builder.Float(math.NaN()))
		}
		return chosen
	default:
		panic("lower: no value for the symbol " + e.Name())
	}
}

func (s *Scope) unsigned(e expr.Expr) (magnitude expr.Expr, negative bool) {
	if e.Op() == expr.OpMul && e.Args()[0].Is(-1) && !s.given[e] {
		return e.Args()[1], true
	}
	return e, false
}

// fusedSum folds the terms' signs, and one product, into the addition.
func (s *Scope) fusedSum(first, second expr.Expr) *lanes.Value {
	isProduct := func(e expr.Expr) bool { return e.Op() == expr.OpMul && e.Varies() && !s.given[e] }
	x, minusX := s.unsigned(first)
	y, minusY := s.unsigned(second)
	if !isProduct(y) && (isProduct(x) || minusX) {
		x, y, minusX, minusY = y, x, minusY, minusX
	}
	if minusX && (minusY || !isProduct(y)) {
		x, minusX = expr.Neg(x), false
	}
	other := s.Value(x)
	if !isProduct(y) {
		if minusY {
			return other.Sub(s.Value(y))
		}
		return other.Add(s.Value(y))
	}
	factors := s.Values(y.Args())
	switch {
	case minusX:
		return factors[0].MulSub(factors[1], other)
	case minusY:
		return factors[0].NegMulAdd(factors[1], other)
	}
	return factors[0].MulAdd(factors[1], other)
}

// Min returns the lesser of x and y, and NaN if either is NaN.
func Min(x, y *lanes.Value) *lanes.Value { return x.Equal(x).Select(x.Min(y), x) }

// Max returns the greater of x and y, and NaN if either is NaN.
func Max(x, y *lanes.Value) *lanes.Value { return x.Equal(x).Select(x.Max(y), x) }

func call(e expr.Expr, args []*lanes.Value) *lanes.Value {
	name, x := e.Name(), args[0]
	switch name {
	case "sin":
		sin, _ := elementary.SinCos(x)
		return sin
	case "cos":
		_, cos := elementary.SinCos(x)
		return cos
	case "atan2":
		return elementary.Atan2(x, args[1])
	case "mod":
		return elementary.Mod(x, args[1])
	case expr.ExprelDerivative:
		order, _ := e.Args()[1].Number()
		return elementary.ExprelDerivative(x, int(order))
	case expr.Interp, expr.InterpSlope:
		xs, ys := e.Args()[1].Points()
		y, slope := elementary.Interpolate(x, xs, ys)
		if name == expr.Interp {
			return y
		}
		return slope
	case "min":
		return Min(x, args[1])
	case "max":
		return Max(x, args[1])
	case "sign":
		b := x.Builder()
		unit := x.And(b.Bits(lanes.SignBit)).Or(b.Float(1))
		return b.Float(0).Less(x.Abs()).Select(unit, x)
	}
	return map[string]func(*lanes.Value) *lanes.Value{
		"sqrt": (*lanes.Value).Sqrt, "abs": (*lanes.Value).Abs, "exp": elementary.Exp, "log": elementary.Log,
		"tan": elementary.Tan, "sinh": elementary.Sinh, "cosh": elementary.Cosh, "tanh": elementary.Tanh,
		"asin": elementary.Asin, "acos": elementary.Acos, "atan": elementary.Atan,
		"expm1": elementary.Expm1, "exprel": elementary.Exprel, "log1p": elementary.Log1p, "log10": elementary.Log10,
		"erf": elementary.Erf, "asinh": elementary.Asinh, "atanh": elementary.Atanh, "floor": elementary.Floor,
	}[name](x)
}
