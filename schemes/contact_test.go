package schemes_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

// randomHamiltonian returns a smooth formula of t and all variables, in which each is coupled to others.
func randomHamiltonian(random *rand.Rand, n int) string {
	variables := model.ContactVariables(n)
	shapes := []string{"%s*%s", "sin(%s + %s)", "%s^2*cos(%s - t)", "tanh(%s)*%s", "exp(%s/3)/(1 + %s^2)", "sqrt(2 + %s^2 + %s^4)"}
	var terms []string
	for _, x := range slices.Repeat(variables, 2) {
		term := fmt.Sprintf(shapes[random.IntN(len(shapes))], x.Name(), variables[random.IntN(len(variables))].Name())
		terms = append(terms, fmt.Sprintf("%.3f*%s", random.Float64()-0.5, term))
	}
	return strings.Join(terms, " + ")
}

func uniforms(random *rand.Rand, n int, reach float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = reach * (2*random.Float64() - 1)
	}
	return values
}

func TestOnlyContactSchemesAreContactOnRandomHamiltonians(t *testing.T) {
	for seed := range 9 {
		random, n := rand.New(rand.NewPCG(3, uint64(seed))), 1+seed%3
		s := system{Dimension: n, Hamiltonian: randomHamiltonian(random, n), Noise: []string{randomHamiltonian(random, n)}}
		e := s.load(t)
		x, by := uniforms(random, 2*n+1, 1), move{t: 0.4, h: 0.1, dW: []float64{0.3}, area: uniforms(random, 1, 0.1)}
		for _, scheme := range []string{"contact-midpoint", "contact-gauss", "contact-foster", "heun", "midpoint", "euler-maruyama"} {
			_, _, residual := measure(t, e, build(t, e, scheme), x, by)
			if contact := strings.HasPrefix(scheme, "contact"); contact && !(residual < 1e-14) || !contact && !(residual > 1e-9) {
				t.Errorf("%s has the residual %g on %+v", scheme, residual, s)
			}
		}
	}
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	general := system{Dimension: 2, Hamiltonian: randomHamiltonian(random, 2), Noise: []string{randomHamiltonian(random, 2)}}
	for _, s := range []system{paper47(), paper411(), general} {
		e := s.load(t)
		size := len(e.System.Variables)
		x := append(paperStart(), 0.3, -0.6)[:size]
		by := move{t: 0.4, h: 0.1, dW: []float64{0.2}, area: []float64{-0.05}}
		for _, scheme := range append(schemes.Names(), "mine") {
			if s.Lagrangian == "" && (scheme == "mine" || scheme == "herglotz" || scheme == "baoab") {
				continue
			}
			step := build(t, e, scheme)
			vector := uniforms(random, size, 1)
			var constants []expr.Expr
			for _, value := range vector {
				constants = append(constants, expr.Const(value))
			}
			m := compile(e, step, append(step.Pullback(constants), step.Pushforward(constants)...)...)
			jacobian := mat.NewDense(size, size, nil)
			fd.Jacobian(jacobian, func(y, x []float64) {
				results, _ := m.step(x, by)
				copy(y, results)
			}, x, &fd.JacobianSettings{Formula: fd.Central})
			var back, forth mat.VecDense
			back.MulVec(jacobian.T(), mat.NewVecDense(size, vector))
			forth.MulVec(jacobian, mat.NewVecDense(size, vector))
			results, _ := m.step(x, by)
			checkClose(t, scheme+" on "+s.Hamiltonian, results[size:], append(back.RawVector().Data, forth.RawVector().Data...), 1e-8)
		}
	}
}
