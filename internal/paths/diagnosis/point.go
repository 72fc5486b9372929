// Package diagnosis finds the operation at which formulas stop giving numbers, and says
// where the user wrote it and how to mend it.
//
// Formulas are evaluated node by node, and what is no finite number is followed back to an
// operation whose operands are. So a finding is never a guess. Where the trail ends at
// something unknown, such as an event's draw, there is none.
package diagnosis

import (
	"math"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Values gives symbols their values. One that it lacks is unknown, and counts as NaN.
type Values map[expr.Expr]float64

// point evaluates formulas at some values. A condition is 1 or 0.
type point struct {
	known Values
	// defined has the formulas behind some symbols, for a trail to go on in.
	defined map[expr.Expr]expr.Expr
	calls   calls
}

// calls holds a function for each kind of operation that is not arithmetic.
type calls map[expr.Expr]*lower.Function

func (c calls) at(values ...Values) *point {
	p := &point{known: Values{}, calls: c}
	for _, some := range values {
		for symbol, x := range some {
			p.known[symbol] = x
		}
	}
	return p
}

func (p *point) value(e expr.Expr) float64 {
	x, ok := p.known[e]
	if !ok {
		x = p.compute(e)
		p.known[e] = x
	}
	return x
}

func (p *point) holds(condition expr.Expr) bool { return p.value(condition) == 1 }

func (p *point) decides(condition expr.Expr) bool { return p.holds(expr.Decided(condition)) }

func (p *point) compute(e expr.Expr) float64 {
	args := e.Args()
	switch e.Op() {
	case expr.OpConst:
		x, _ := e.Number()
		return x
	case expr.OpSymbol:
		return math.NaN()
	case expr.OpAdd:
		return p.sum(args[0], args[1])
	case expr.OpMul, expr.OpAnd:
		return float64(p.value(args[0]) * p.value(args[1]))
	case expr.OpDiv:
		return p.value(args[0]) / p.value(args[1])
	case expr.OpLess:
		return truth(p.value(args[0]) < p.value(args[1]))
	case expr.OpLessEq:
		return truth(p.value(args[0]) <= p.value(args[1]))
	case expr.OpEqual:
		return truth(p.value(args[0]) == p.value(args[1]))
	case expr.OpOr:
		return max(p.value(args[0]), p.value(args[1]))
	case expr.OpNot:
		return 1 - p.value(args[0])
	case expr.OpTrue:
		return 1
	case expr.OpSelect:
		if !p.decides(args[0]) && (e.IsChoice() || p.unknown(args[0])) {
			return math.NaN()
		}
		return p.value(p.chosen(e))
	}
	if plain, isLimit := e.AsLimit(); isLimit {
		return p.limit(e, plain)
	}
	return p.call(e)
}

// sum fuses a product as kernels do, since beside a root or a pole the last bit decides.
func (p *point) sum(first, second expr.Expr) float64 {
	for _, terms := range [][2]expr.Expr{{second, first}, {first, second}} {
		product, sign := terms[0], 1.0
		if product.Op() == expr.OpMul && product.Args()[0].Is(-1) {
			product, sign = product.Args()[1], -1
		}
		if product.Op() == expr.OpMul && product.Varies() {
			return math.FMA(sign*p.value(product.Args()[0]), p.value(product.Args()[1]), p.value(terms[1]))
		}
	}
	return p.value(first) + p.value(second)
}

func (p *point) chosen(selection expr.Expr) expr.Expr {
	if args := selection.Args(); p.holds(args[0]) {
		return args[1]
	}
	return selection.Args()[2]
}

// unknown reports whether a formula holds a symbol that has no value.
func (p *point) unknown(e expr.Expr) bool {
	return slices.ContainsFunc(expr.Symbols(e), func(symbol expr.Expr) bool { return math.IsNaN(p.value(symbol)) })
}

func (p *point) limit(e, plain expr.Expr) float64 {
	if x := p.value(plain); !math.IsNaN(x) || p.unknown(plain) {
		return x
	}
	symbols := expr.Symbols(e)
	if p.calls[e] == nil {
		p.calls[e] = lower.NewFunction([]expr.Expr{e}, symbols)
	}
	return p.calls[e].Eval(p.values(symbols)...)[0]
}

func (p *point) call(e expr.Expr) float64 {
	args, generic := e.Args(), expr.Substitution{}
	operands := make([]expr.Expr, len(args))
	for i, arg := range args {
		// A later operand that is a number may choose the function, as an exponent does.
		if operands[i] = expr.Variable("operand " + strconv.Itoa(i)); i == 0 || arg.Op() != expr.OpConst {
			generic[arg] = operands[i]
		}
	}
	shape := generic.In(e)
	if p.calls[shape] == nil {
		p.calls[shape] = lower.NewFunction([]expr.Expr{shape}, operands)
	}
	return p.calls[shape].Eval(p.values(args)...)[0]
}

func (p *point) values(formulas []expr.Expr) []float64 {
	values := make([]float64, len(formulas))
	for i, f := range formulas {
		values[i] = p.value(f)
	}
	return values
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func isCondition(e expr.Expr) bool { return e.Op() >= expr.OpLess && e.Op() <= expr.OpTrue }

// fails reports whether a formula is no finite number, or a condition neither true nor false.
func (p *point) fails(e expr.Expr) bool {
	if isCondition(e) {
		return !p.decides(e)
	}
	return !finite(p.value(e))
}

// trail returns the operation from which one of the formulas fails, and then each that
// hands the failure on, up to the formula. It is nil if there is none to be seen.
func (p *point) trail(formulas ...expr.Expr) []expr.Expr {
	seen := map[expr.Expr]bool{}
	var follow func(e expr.Expr) []expr.Expr
	follow = func(e expr.Expr) []expr.Expr {
		if seen[e] || !p.fails(e) {
			return nil
		}
		seen[e] = true
		suspects := p.suspects(e)
		if len(suspects) == 0 && len(e.Args()) > 0 {
			return []expr.Expr{e}
		}
		for _, suspect := range suspects {
			if trail := follow(suspect); trail != nil {
				return append(trail, e)
			}
		}
		return nil
	}
	for _, f := range formulas {
		if trail := follow(f); trail != nil {
			return trail
		}
	}
	return nil
}

// suspects returns the operands from which a failing operation may have its failure.
func (p *point) suspects(e expr.Expr) []expr.Expr {
	args := e.Args()
	switch {
	case p.defined[e].Valid():
		return []expr.Expr{p.defined[e]}
	case e.Op() != expr.OpSelect:
	case p.decides(args[0]) || !e.IsChoice() && !p.unknown(args[0]):
		return []expr.Expr{p.chosen(e)}
	default:
		return args[:1]
	}
	// An infinite operand is to blame only if none is NaN.
	undefined := slices.DeleteFunc(slices.Clone(args), func(arg expr.Expr) bool { return !p.fails(arg) || math.IsInf(p.value(arg), 0) })
	if len(undefined) > 0 {
		return undefined
	}
	return slices.DeleteFunc(args, func(arg expr.Expr) bool { return !p.fails(arg) })
}
