package transform

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// WithRunning returns the step that also updates running values, inner ones first.
func (s Step) WithRunning(running []model.Running) Step {
	for _, r := range running {
		switch r.Kind {
		case model.Integral:
			s = s.withIntegral(r)
		case model.RunningMin:
			s = s.withExtreme(r, "min")
		case model.RunningMax:
			s = s.withExtreme(r, "max")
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

func (s Step) withExtreme(r model.Running, function string) Step {
	return s.Carry(r.Symbol).StartWith(Assignment{r.Symbol, r.Of}).Then(Assignment{r.Symbol, expr.Call(function, r.Symbol, r.Of)})
}
