package lower

import (
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	// A probe puts 2^-infinitesimal for 0. In any units, that is as good as the limit.
	infinitesimal = 0x1p24
	// Probes that differ by more than this share have found no limit.
	agreement = 0x1p-30
)

// limit translates a formula that is continued by its limit. Where it is no number, it
// is computed again with exponents that cannot overflow, and with each exact 0 a little
// off. That is done in two ways, and unless both agree it stays no number.
func (s *Scope) limit(plain expr.Expr) *lanes.Value {
	v := s.Value(plain)
	if s.skipsLimits {
		return v
	}
	return v.Equal(v).Not().RarelyMended(func() *lanes.Value {
		if s.probes == nil {
			s.probes = []*probe{newProbe(s, false), newProbe(s, true)}
		}
		first, second := s.probes[0].value(plain).float(), s.probes[1].value(plain).float()
		agree := first.Sub(second).Abs().LessEq(first.Abs().Mul(s.builder.Float(agreement))).Or(first.Equal(second))
		return agree.Select(first, v)
	}, v)
}

// probe computes formulas beside the point that a scope is at.
type probe struct {
	scope  *Scope
	values map[expr.Expr]wide
	// A skewed probe comes from another direction. It also lets what has cancelled
	// vanish more slowly than the variables, since nothing is known of that rate.
	skewed bool
	nudges map[expr.Expr]float64
}

func newProbe(s *Scope, skewed bool) *probe {
	return &probe{s, map[expr.Expr]wide{}, skewed, map[expr.Expr]float64{}}
}

// nudged returns x, which is the value of e, with an infinitesimal in the lanes of the mask.
func (p *probe) nudged(e expr.Expr, x wide, mask *lanes.Value) wide {
	if p.nudges[e] == 0 {
		p.nudges[e] = -infinitesimal
		if p.skewed && e.Op() != expr.OpSymbol {
			p.nudges[e] /= 4
		}
		if p.skewed {
			p.nudges[e] -= float64(4 * len(p.nudges))
		}
	}
	f := p.scope.builder.Float
	return choose(mask, wide{f(1), f(p.nudges[e])}, x)
}

func (p *probe) value(e expr.Expr) wide {
	x, ok := p.values[e]
	if !ok {
		x = p.compute(e)
		p.values[e] = x
	}
	return x
}

func (p *probe) compute(e expr.Expr) wide {
	if plain, ok := e.AsLimit(); ok {
		return p.value(plain)
	}
	if product, ok := e.AsProduct(); ok {
		return p.value(product)
	}
	if !e.Varies() {
		return widen(p.scope.Value(e))
	}
	args := e.Args()
	switch e.Op() {
	case expr.OpSymbol:
		x := widen(p.scope.Value(e))
		return p.nudged(e, x, x.isZero())
	case expr.OpAdd:
		sum := p.value(args[0]).add(p.value(args[1]))
		return p.nudged(e, sum, sum.isZero().And(sum.exponent.Abs().Less(p.scope.builder.Float(infinitesimal/16))))
	case expr.OpMul:
		return p.value(args[0]).mul(p.value(args[1]))
	case expr.OpDiv:
		return p.value(args[0]).div(p.value(args[1]))
	case expr.OpPow:
		return p.base(args[0]).pow(p.value(args[1]).float())
	case expr.OpSelect:
		chosen := choose(p.scope.Value(args[0]), p.value(args[1]), p.value(args[2]))
		if e.IsChoice() {
			return choose(p.scope.Value(expr.Decided(args[0])), chosen, widen(p.scope.Value(e)))
		}
		return chosen
	}
	return p.call(e, p.value(args[0]))
}

// base returns the base of a root or a power, which is never quite 0.
func (p *probe) base(e expr.Expr) wide {
	x := p.value(e)
	if !e.Varies() {
		return x
	}
	return p.nudged(e, x, x.isZero())
}

func (p *probe) call(e expr.Expr, x wide) wide {
	f, args := p.scope.builder.Float, e.Args()
	switch e.Name() {
	case "sqrt":
		return p.base(args[0]).sqrt()
	case "exp":
		return exponential(x.float())
	case "log":
		log := widen(x.log())
		return p.nudged(e, log, log.isZero())
	case "abs":
		return wide{x.fraction.Abs(), x.exponent}
	case "sign":
		return widen(call(e, []*lanes.Value{x.fraction}))
	case "min", "max":
		y := p.value(args[1])
		gap := x.add(wide{y.fraction.Neg(), y.exponent}).fraction
		if e.Name() == "max" {
			gap = gap.Neg()
		}
		return choose(gap.Equal(gap), choose(gap.Less(f(0)), x, y), widen(gap))
	}

	floats := []*lanes.Value{x.float()}
	for _, arg := range args[1:] {
		floats = append(floats, p.value(arg).float())
	}
	y := widen(call(e, floats))
	if len(args) == 1 && e.Name() != "floor" {
		// A function that passes through 0 takes an infinitesimal along its tangent.
		const short = 0x1p-100
		tangent := x.mul(widen(call(e, []*lanes.Value{f(short)}).Mul(f(1 / short))))
		y = choose(y.isZero().And(floats[0].Equal(f(0))), tangent, p.nudged(e, y, y.isZero()))
	}
	return choose(f(overflowing).Less(floats[0].Abs()), growth(e, floats[0], y), y)
}

// overflowing is an argument from which exp(−x) is nothing beside 1, and exp(x) nears the largest float.
const overflowing = 700

// growth returns the value of the call e for a large argument x, where floats gave y.
func growth(e expr.Expr, x *lanes.Value, y wide) wide {
	f := x.Builder().Float
	rising := f(0).Less(x)
	switch e.Name() {
	case "sinh":
		return exponential(x.Abs()).mul(widen(rising.Select(f(0.5), f(-0.5))))
	case "cosh":
		return exponential(x.Abs()).mul(widen(f(0.5)))
	case "expm1":
		return choose(rising, exponential(x), y)
	case "exprel", expr.ExprelDerivative:
		// Derivative n of exprel is (eˣ − n·derivative n−1)/x.
		order, _ := append(e.Args(), expr.Const(0))[1].Number()
		share := f(1).Div(x)
		for n := 1.0; n <= order; n++ {
			share = share.NegMulAdd(f(n), f(1)).Div(x)
		}
		return choose(rising, exponential(x).mul(widen(share)), y)
	}
	return y
}
