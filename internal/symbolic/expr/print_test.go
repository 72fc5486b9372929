package expr

import (
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// read evaluates a printed formula by the grammar of manifests.
func read(t *testing.T, text string, names map[string]float64) float64 {
	t.Helper()
	root, err := formula.Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	var value func(n *formula.Node) float64
	value = func(n *formula.Node) float64 {
		var args []float64
		for _, arg := range n.Args {
			args = append(args, value(arg))
		}
		switch {
		case n.Kind == formula.Number:
			return n.Value
		case n.Kind == formula.Name:
			if _, ok := names[n.Text]; !ok {
				t.Fatalf("%s uses %s before its definition", text, n.Text)
			}
			return names[n.Text]
		case n.Kind == formula.Unary && n.Text == "-":
			return -args[0]
		}
		return operate(n.Text, args)
	}
	return value(root)
}

func TestPrintedFormulasReadBack(t *testing.T) {
	spell := strings.NewReplacer("#", "part").Replace
	eachTrial(t, func(t *testing.T, tr *trial) {
		names := map[string]float64{}
		for _, s := range tr.symbols {
			names[s.Name()] = tr.at[s]
		}
		var formulas []Expr
		for _, s := range tr.last() {
			formulas = append(formulas, s.Expr, Derivative(s.Expr, tr.symbols[0]))
		}
		printer := NewPrinter(formulas...)
		for _, e := range formulas {
			text, definitions := printer.Print(e)
			for _, definition := range definitions {
				name, body, _ := strings.Cut(spell(definition), " = ")
				names[name] = read(t, body, names)
			}
			// Numbers are printed to ten digits.
			if got, want := read(t, spell(text), names), evaluate(e, tr.at); !near(got, want, 1e-7) {
				t.Errorf("%s reads as %v, want %v", text, got, want)
			}
		}
	})
}

func TestPrintingIsPlain(t *testing.T) {
	x, y, a := Variable("x"), Variable("y"), Parameter("a")
	long := Call("atan2", Call("sinh", x), Call("cosh", y))
	for e, want := range map[Expr]string{
		Sub(y, Mul(a, x)):            "y - a*x",
		Neg(Pow(x, Const(2))):        "-x^2",
		Pow(Sub(x, a), Const(2)):     "(x - a)^2",
		Pow(Neg(x), Neg(a)):          "(-x)^(-a)",
		Div(a, Mul(x, x)):            "a/x^2",
		Pow(long, Call("exp", long)): "#1^exp(#1) where #1 = atan2(sinh(x), cosh(y))",
	} {
		if got := e.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
