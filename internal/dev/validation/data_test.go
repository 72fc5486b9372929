package validation

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// A table of a smooth function, fine enough, must give the paths of the function itself.
func TestAFineTableActsAsItsFormula(t *testing.T) {
	t.Parallel()
	const points = 5000
	var xs, ys []string
	for k := range points {
		x := 3 * math.Sinh(4*float64(k)/points-2)
		xs, ys = append(xs, fmt.Sprint(x)), append(ys, fmt.Sprint(math.Sin(x)))
	}
	final := func(function string) []row {
		return run(t, wiener, "paths=70", "time.step=1/32", "system.calculus=stratonovich", withSchemes("milstein", "midpoint"), noTrajectories,
			"arrays.xs=["+strings.Join(xs, ",")+"]", "arrays.ys=["+strings.Join(ys, ",")+"]", "definitions.f(u)="+function,
			"system.drift.x=f(5*t) - f(x)", "system.diffusion=[{x='1 + f(x)/2'}]").table("final").rows
	}
	want := final("sin(u)")
	for i, r := range final("interp(u, xs, ys)") {
		// Milstein's term has the table's slope, whose error is of the order of its spacing.
		near(t, "x", r.num("x"), want[i].num("x"), 5e-4)
	}
}
