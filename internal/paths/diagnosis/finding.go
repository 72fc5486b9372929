package diagnosis

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Finding is what went wrong, as a clause, and what to do, as sentences. Either may be empty.
type Finding struct {
	Problem, Mend string
	// Place is the same for findings about one operation, whatever its operands were.
	Place string
}

// Text returns the finding as the end of a warning.
func (f Finding) Text() string {
	if f.Mend == "" {
		return f.Problem
	}
	return f.Problem + ". " + f.Mend
}

// explain puts a trail into words.
func (p *point) explain(trail []expr.Expr, in *sources) Finding {
	operation, subject, where := trail[0], "", ", which is derived from your formulas,"
	if written, found := in.of(trail); found && written.derived {
		operation, where = written.operation, " in the equations of "+written.String()
	} else if found {
		operation, where = written.operation, " in "+written.String()
	} else if shrunk := in.atStart.In(operation); shrunk.Op() == operation.Op() && shrunk.Name() == operation.Name() {
		operation = shrunk
	} else {
		subject, where = "a term of the step", ""
	}
	if subject == "" {
		subject = show(operation)
	}
	did, mend := judge(operation, p.values(trail[0].Args()), where != "")
	return Finding{subject + where + " " + did, mend, subject + where}
}

func show(e expr.Expr) string { return model.Clipped(e.String()) }

func number(x float64) string { return fmt.Sprintf("%.3g", x) }

// judge says what an operation did with finite operands. The mend quotes them only if they can be shown.
func judge(operation expr.Expr, operands []float64, shown bool) (did, mend string) {
	args, x, last := operation.Args(), operands[0], operands[len(operands)-1]
	operand := func(i int) string {
		const longest = 40
		if text := args[i].String(); shown && len(text) <= longest {
			return text
		}
		return "x"
	}
	const smaller = "take a smaller time.step"
	switch op, name := operation.Op(), operation.Name(); {
	case op == expr.OpDiv && last == 0 && x == 0:
		return "is 0/0", atZero(args[1], operand(1))
	case op == expr.OpDiv && last == 0:
		return "divides by 0", atZero(args[1], operand(1))
	case op == expr.OpPow && x == 0:
		return "raises 0 to a negative power", atZero(args[0], operand(0))
	case name == "sqrt", op == expr.OpPow && x < 0 && last != math.Trunc(last):
		return "takes a root of a negative number, " + number(x),
			fmt.Sprintf("If only the steps go below 0, and not the process, write max(%[1]s, 0) for %[1]s there", operand(0))
	case (name == "log" || name == "log10") && x == 0, name == "log1p" && x == -1:
		return "takes the logarithm of 0", atZero(args[0], operand(0))
	case name == "log", name == "log10", name == "log1p":
		if name == "log1p" {
			x++
		}
		return "takes the logarithm of a negative number, " + number(x),
			"If only the steps go below 0, " + smaller + ", or make the logarithm the variable. In a condition, compare without the logarithm"
	case name == "asin", name == "acos", name == "atanh":
		return "is outside its domain, at " + number(x), "Keep the argument between -1 and 1 with min and max, or " + smaller
	case name == "mod" && last == 0:
		return "divides by 0", atZero(args[1], operand(1))
	case name == "mod", name == "sin", name == "cos", name == "tan":
		return "has no value for so large an argument, " + number(x), "If the path has run away, " + smaller
	case op == expr.OpCall:
		return "overflows, at " + number(x), "If the path has run away, " + smaller + ". Otherwise write the formula so that no part passes 1e308"
	}
	return "overflows", "If the path has run away, " + smaller + ". Otherwise write the formula so that no part passes 1e308"
}

// atZero returns the mend for an operand that must not be 0.
func atZero(operand expr.Expr, text string) string {
	switch nodes := expr.Nodes(operand); {
	case !operand.Varies():
		return "Change the parameters, or give the formula another value there with if(…)"
	case ofTimeAlone(operand):
		return "Use a scheme that does not evaluate it at that time, as midpoint does not at either end of a step, or move that end of the interval"
	case slices.ContainsFunc(nodes, func(e expr.Expr) bool { return e.Name() == "exp" || e.Name() == "expm1" }):
		return "If it has a limit there, write it with exprel(x), which is (exp(x) - 1)/x and 1 at 0: x/(1 - exp(-x)) is 1/exprel(-x)"
	}
	return fmt.Sprintf("If the formula has a limit there, give it, as in if(%s == 0, LIMIT, FORMULA). Otherwise keep paths away from that place", text)
}

func ofTimeAlone(e expr.Expr) bool {
	return e.Varies() && !slices.ContainsFunc(expr.Symbols(e), func(s expr.Expr) bool { return s.Varies() && s != model.Time() })
}

// Where names a sweep point by the parameters that are swept, as the end of a clause.
func Where(e *model.Experiment, point int) (text string) {
	for i, x := range e.Point(point) {
		if p := e.Parameters[i]; len(p.Values) > 1 {
			text += fmt.Sprintf(", %s = %v", p.Symbol.Name(), x)
		}
	}
	return text
}

func parameters(e *model.Experiment, point int) Values {
	values := Values{}
	for i, x := range e.Point(point) {
		values[e.Parameters[i].Symbol] = x
	}
	return values
}

func coefficients(e *model.Experiment) []expr.Expr {
	return slices.Concat(e.System.Drift, model.Coefficients(e.System.Diffusion...))
}
