package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// longestChain is how many equations a size is passed through, from variables that
// have one to those that start at 0.
const longestChain = 12

// sizer finds the variables' sizes by dimensional analysis, without integrating:
// a variable is as large as its start, or as what its terms add over a time.
type sizer struct {
	e *model.Experiment
	// laws gives A and B of each initial value, from the parameters.
	laws *function
	// rates gives the size of each drift and then of each diffusion, from the arguments' sizes.
	rates *function
}

type sizerKey struct{}

func sizerOf(e *model.Experiment) *sizer {
	return model.Remember(e, sizerKey{}, func() *sizer {
		n := len(e.System.Variables)
		laws := slices.Repeat([]expr.Expr{expr.Const(1)}, 2*n)
		for i, initial := range e.Initial {
			for j, formula := range []expr.Expr{initial.A, initial.B} {
				if formula.Valid() {
					laws[2*i+j] = formula
				}
			}
		}
		size := sizes(slices.Concat(e.System.Drift, model.Coefficients(e.System.Diffusion...)))
		rates := slices.Repeat([]expr.Expr{expr.Const(0)}, 2*n)
		for i, f := range e.System.Drift {
			rates[i] = size[f]
		}
		for _, g := range e.System.Diffusion {
			for _, entry := range g {
				rates[n+entry.Index] = expr.Add(rates[n+entry.Index], size[entry.Coefficient])
			}
		}
		return &sizer{e, newFunction(laws, e.ParameterSymbols()), newFunction(rates, arguments(e))}
	})
}

// sizes maps each part of the formulas to its size when the variables stand for
// theirs. No terms cancel, and a function without units counts as 1, so that
// neither an equilibrium nor a switch that is off hides what a formula can give.
func sizes(formulas []expr.Expr) map[expr.Expr]expr.Expr {
	size := map[expr.Expr]expr.Expr{}
	for _, e := range expr.Nodes(formulas...) {
		args := e.Args()
		_, isLimit := e.AsLimit()
		switch op, name := e.Op(), e.Name(); {
		case op >= expr.OpLess && op <= expr.OpTrue:
		case !e.Varies():
			size[e] = expr.Call("abs", e)
		case op == expr.OpSymbol:
			size[e] = e
		case op == expr.OpAdd, op == expr.OpSelect, name == "min", name == "max", name == "mod":
			size[e] = expr.Add(size[args[len(args)-2]], size[args[len(args)-1]])
		case op == expr.OpMul:
			size[e] = expr.Mul(size[args[0]], size[args[1]])
		case op == expr.OpDiv:
			size[e] = expr.Div(size[args[0]], size[args[1]])
		case op == expr.OpPow && !args[1].Varies():
			size[e] = expr.Pow(size[args[0]], args[1])
		case name == "sqrt":
			size[e] = expr.Call("sqrt", size[args[0]])
		case name == "abs", isLimit:
			size[e] = size[args[0]]
		case name == "floor":
			size[e] = expr.Add(size[args[0]], expr.Const(1))
		case name == expr.Interp, name == expr.InterpSlope:
			xs, ys := args[1].Points()
			height := max(slices.Max(ys), -slices.Min(ys))
			if name == expr.InterpSlope && len(xs) > 1 {
				height /= xs[len(xs)-1] - xs[0]
			}
			size[e] = expr.Const(height)
		default:
			size[e] = expr.Const(1)
		}
	}
	return size
}

func (s *sizer) distribution(i int) model.Distribution {
	if i >= len(s.e.Initial) {
		return model.Fixed
	}
	return s.e.Initial[i].Distribution
}

// draw returns initial values.
func (s *sizer) draw(parameters []float64, d dice) []float64 {
	laws := s.laws.eval(parameters...)
	x := make([]float64, len(laws)/2)
	for i := range x {
		a, b := laws[2*i], laws[2*i+1]
		switch own := d.named(s.e.System.Variables[i].Name()); s.distribution(i) {
		case model.Normal:
			x[i] = a + float64(b*own.normal())
		case model.Uniform:
			x[i] = a + float64((b-a)*own.uniform())
		default:
			x[i] = a
		}
	}
	return x
}

func (s *sizer) atStart(parameters []float64) []float64 {
	laws := s.laws.eval(parameters...)
	x := make([]float64, len(laws)/2)
	for i := range x {
		x[i] = math.Abs(laws[2*i])
		if s.distribution(i) != model.Fixed {
			x[i] += math.Abs(laws[2*i+1])
		}
	}
	return x
}

func (s *sizer) ratesAt(x, parameters []float64) (drift, diffusion []float64) {
	rates := s.rates.eval(State{math.Abs(s.e.Clock.Start) + span(s.e), x, parameters}.values()...)
	return rates[:len(x)], rates[len(x):]
}

// gains returns what each variable's terms add over a duration, where x holds the sizes.
func (s *sizer) gains(duration float64, x, parameters []float64) []float64 {
	drift, diffusion := s.ratesAt(x, parameters)
	return combine(duration, drift, math.Sqrt(duration), diffusion)
}

// after returns each variable's size at the start or, if that is 0, after a
// duration. It is 0 where nothing is known.
func (s *sizer) after(duration float64, parameters []float64) []float64 {
	x := s.atStart(parameters)
	for round, grown := 0, true; round < longestChain && grown && slices.Contains(x, 0); round++ {
		grown = false
		for i, gain := range s.gains(duration, x, parameters) {
			if x[i] == 0 && gain > 0 && finite(gain) {
				x[i], grown = gain, true
			}
		}
	}
	return x
}

// overall returns each variable's size over the whole interval.
func (s *sizer) overall(parameters []float64) []float64 {
	x := s.after(span(s.e), parameters)
	for i, gain := range s.gains(span(s.e), x, parameters) {
		if gain > x[i] {
			x[i] = gain
		}
	}
	return x
}

// Sizes returns each variable's size over the interval at a sweep point, were none of its terms to cancel.
func Sizes(e *model.Experiment, point int) []float64 { return sizerOf(e).overall(e.Point(point)) }

// shortestTime returns how soon a variable can change by as much as its start, or
// the interval's length if that is less.
func (s *sizer) shortestTime(parameters []float64) float64 {
	x, shortest := s.atStart(parameters), span(s.e)
	drift, diffusion := s.ratesAt(x, parameters)
	for i := range x {
		root := x[i] / diffusion[i]
		for _, time := range []float64{x[i] / drift[i], root * root} {
			if time > 0 && time < shortest {
				shortest = time
			}
		}
	}
	return shortest
}
