package schemes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// linearSystem has the drift (I − m)·x for x = (x0, x1, …) in the given units, so that a backward
// Euler step of 1 solves m·x′ = x. The extra text is added to each equation.
func linearSystem(m *mat.Dense, units []float64, factor, extra string) table {
	drift := table{}
	for i := range units {
		terms := []string{fmt.Sprintf("x%d", i)}
		for j := range units {
			terms = append(terms, fmt.Sprintf("(%v)*x%d", -m.At(i, j)*units[i]/units[j], j))
		}
		drift[fmt.Sprint("x", i)] = factor + "*(" + strings.Join(terms, " + ") + ")" + strings.ReplaceAll(extra, "#", fmt.Sprint(i))
	}
	return drift
}

// Each matrix has zeros, or nearly, on most of its diagonal. gonum solves it with exchanges of rows.
func TestARegularSystemIsSolvedWhateverItsDiagonalHolds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for trial := range 36 {
		n := 2 + trial%4
		m, units := mat.NewDense(n, n, uniforms(random, n*n, 2)), make([]float64, n)
		b, x := uniforms(random, n, 1), make([]float64, n)
		for i := range n {
			m.Set(i, i, []float64{0, 0, 1e-13, -1e-9, 1e-4, 1}[random.IntN(6)])
			units[i] = math.Ldexp(1, random.IntN(200)-100)
			x[i] = b[i] * units[i]
		}
		// The matrix is fixed, differs between steps, or belongs to Newton's method.
		kind := [][2]string{{"1", ""}, {"cos(t - 1)", ""}, {"1", " + 1e-99*x#*tanh(x#)"}}[trial/4%3]
		if mat.Cond(m, 2) > 100 || kind[1] != "" && mat.Det(m) < 0 {
			continue
		}
		var want mat.Dense
		if err := want.Inverse(m); err != nil {
			t.Fatal(err)
		}
		e := loadSDE(t, "ito", linearSystem(m, units, kind[0], kind[1]))
		step := build(t, e, "backward-euler")
		first := make([]expr.Expr, n)
		for i := range first {
			first[i] = expr.Const(float64(max(0, 1-i)))
		}
		got, solved := compile(e, step, append(step.Pushforward(first), step.Pullback(first)...)...).step(x, move{h: 1})
		for i := range n {
			found := []float64{got[i] / units[i], got[n+i] * units[0] / units[i], got[2*n+i] * units[i] / units[0]}
			checkClose(t, fmt.Sprintf("trial %d, solved %v: the root and its slopes", trial, solved), found,
				[]float64{mat.Dot(want.RowView(i), mat.NewVecDense(n, b)), want.At(i, 0), want.At(0, i)}, 1e-11)
		}
	}
}

func TestASingularSystemHasNoSolution(t *testing.T) {
	m := mat.NewDense(3, 3, []float64{0, 1, 1, 1, 0, 1, 1, 1, 2})
	e := loadSDE(t, "ito", linearSystem(m, []float64{1, 1, 1}, "1", ""))
	if got, solved := compile(e, build(t, e, "backward-euler")).step([]float64{1, 1, 1}, move{h: 1}); solved && got[0]-got[0] == 0 {
		t.Errorf("got %v", got)
	}
}
