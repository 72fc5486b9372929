package transform

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// withRunningOf returns the step that also updates running values, inner ones first.
func (s Step) withRunningOf(e *model.Experiment) Step {
	for _, r := range e.Running {
		switch r.Kind {
		case model.Integral:
			s = s.withIntegral(r)
		case model.RunningMin:
			s = s.withExtreme(e, r, "min", -1)
		case model.RunningMax:
			s = s.withExtreme(e, r, "max", 1)
		case model.LineIntegral:
			s = s.withLineIntegral(r)
		case model.InitialValue:
			s = s.Carry(r.Symbol).StartWith(Assignment{r.Symbol, r.Of})
		case model.Total:
			s = s.Carry(r.Symbol).Meanwhile(Assignment{r.Symbol, expr.Add(r.Symbol, r.Of)})
		}
	}
	return s
}

// withIntegral takes the trapezoid rule, and carries the integrand from step to step.
func (s Step) withIntegral(r model.Running) Step {
	before, now := expr.Variable("integrand of "+r.Symbol.Name()), expr.Variable("new integrand of "+r.Symbol.Name())
	sum := expr.Add(r.Symbol, expr.Mul(expr.Scale(0.5, model.StepSize()), expr.Add(before, now)))
	return s.Carry(r.Symbol, before).StartWith(Assignment{before, r.Of}).
		Then(Assignment{now, r.Of}).Then(Assignment{r.Symbol, sum}, Assignment{before, now})
}

// withLineIntegral takes the trapezoid rule too, which tends to the Stratonovich integral.
func (s Step) withLineIntegral(r model.Running) Step {
	named := func(what string) expr.Expr { return expr.Variable(what + " of " + r.Symbol.Name()) }
	f, x, newF, newX := named("integrand"), named("place"), named("new integrand"), named("new place")
	sum := expr.Add(r.Symbol, expr.Mul(expr.Scale(0.5, expr.Add(f, newF)), expr.Sub(newX, x)))
	return s.Carry(r.Symbol, f, x).StartWith(Assignment{f, r.Of}, Assignment{x, r.Along}).
		Then(Assignment{newF, r.Of}, Assignment{newX, r.Along}).
		Then(Assignment{r.Symbol, sum}, Assignment{f, newF}, Assignment{x, newX})
}

func (s Step) withExtreme(e *model.Experiment, r model.Running, function string, outward float64) Step {
	reached := r.Of
	if e.Continuous {
		reached = furthest(e, r.Of, outward)
	}
	return s.Carry(r.Symbol).StartWith(Assignment{r.Symbol, r.Of}).Then(Assignment{r.Symbol, expr.Call(function, r.Symbol, reached)})
}
