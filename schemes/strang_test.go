package schemes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

// polygon joins straight pieces of a path of m processes into one step, with the areas that they enclose.
func polygon(pieces []move, m int) move {
	whole := move{t: pieces[0].t, dW: make([]float64, m), area: make([]float64, m), pairs: make([]float64, m*(m-1)/2)}
	for _, piece := range pieces {
		pair := 0
		for j := range m {
			for k := j + 1; k < m; k++ {
				whole.pairs[pair] += (whole.dW[j]*piece.dW[k] - whole.dW[k]*piece.dW[j]) / 2
				pair++
			}
		}
		floats.Add(whole.dW, piece.dW)
		whole.h += piece.h
	}
	return whole
}

// heun knows nothing of areas or brackets. At a fine step it follows the polygon itself.
func TestStrangSchemesHaveOrder1AgainstASchemeWithoutAreas(t *testing.T) {
	const finest, paths = 1024, 150
	two := []string{"sin(q)/2", "p*cos(q)/2 + s/5"}
	for _, c := range []struct {
		e       *model.Experiment
		schemes []string
	}{
		{system{Hamiltonian: example1, Noise: two}.load(t), []string{"strang", "contact-strang"}},
		{system{Hamiltonian: example2, Noise: append(two, "(p^2*cos(t) + q*s)/5")}.load(t), []string{"strang", "contact-strang"}},
		{loadSDE(t, "ito", table{"x": "y - x", "y": "sin(t)*z", "z": "-x"}, table{"x": "y/2"}, table{"y": "cos(x)/2", "z": "t"}, table{"x": "z/3", "z": "y/3"}), []string{"strang"}},
	} {
		m, random := c.e.System.Processes(), rand.New(rand.NewPCG(6, 6))
		machines := map[string]*machine{}
		for _, scheme := range append(c.schemes, "heun") {
			machines[scheme] = compile(c.e, build(t, c.e, scheme))
		}
		errors := map[string][2]float64{}
		for range paths {
			pieces := make([]move, finest)
			for i := range pieces {
				pieces[i] = move{t: float64(i) / finest, h: 1.0 / finest, dW: make([]float64, m)}
				for k := range m {
					pieces[i].dW[k] = random.NormFloat64() / math.Sqrt(finest)
				}
			}
			follow := func(scheme string, steps int) []float64 {
				x := paperStart()
				for chunk := range slices.Chunk(pieces, finest/steps) {
					x, _ = machines[scheme].step(x, polygon(chunk, m))
				}
				return x
			}
			want := follow("heun", finest)
			for scheme := range machines {
				sums := errors[scheme]
				for level, steps := range []int{8, 64} {
					sums[level] = math.Hypot(sums[level], floats.Distance(follow(scheme, steps), want, 2))
				}
				errors[scheme] = sums
			}
		}
		for scheme, sums := range errors {
			// The slope's standard error is about 0.04.
			want, _ := schemes.Orders(c.e, scheme)
			if order := math.Log(sums[0]/sums[1]) / math.Log(8); (want == 1) == (scheme == "heun") || math.Abs(order-want) > 0.2 {
				t.Errorf("%s has order %.2f, and expects %v, with %d processes", scheme, order, want, m)
			}
		}
	}
}

// With linear fields B_k the mean follows exp((A + ½·Σ B_k²)·t). A step's mean is taken by
// quadrature, without sampling error: three points are exact for a normal up to degree 5.
func TestAStrangStepHasTheRightMeanToThirdOrder(t *testing.T) {
	fields := [][]float64{{0, 0, -1, 0}, {1, 0, 0, -1}, {0, 1, 0, 0}}
	for m := 2; m <= 3; m++ {
		e := system{Hamiltonian: "p^2/2 + 2*q^2 + s/2", Noise: []string{"q^2/2", "q*p", "p^2/2"}[:m]}.load(t)
		drift := mat.NewDense(2, 2, []float64{0, 1, -4, -0.5})
		for _, entries := range fields[:m] {
			var square mat.Dense
			square.Pow(mat.NewDense(2, 2, entries), 2)
			square.Scale(0.5, &square)
			drift.Add(drift, &square)
		}
		for _, scheme := range []string{"strang", "contact-strang"} {
			machine := compile(e, build(t, e, scheme))
			bias := func(h float64) float64 {
				var flow mat.Dense
				flow.Scale(h, drift)
				flow.Exp(mat.DenseCopyOf(&flow))
				gap := []float64{-flow.At(0, 0) - flow.At(0, 1), -flow.At(1, 0) - flow.At(1, 1)}
				// To this order the areas need only their variance h²/4, and no correlation.
				for _, digits := range combin.Cartesian(slices.Repeat([]int{3}, m+m*(m-1)/2)) {
					z, weight := make([]float64, len(digits)), 1.0
					for i, digit := range digits {
						z[i], weight = float64(digit-1)*math.Sqrt(3), weight*[]float64{1, 4, 1}[digit]/6
					}
					floats.Scale(math.Sqrt(h), z[:m])
					floats.Scale(h/2, z[m:])
					x, _ := machine.step([]float64{1, 1, 0}, move{h: h, dW: z[:m], area: make([]float64, m), pairs: z[m:]})
					floats.AddScaled(gap, weight, x[:2])
				}
				return floats.Norm(gap, 2)
			}
			checkClose(t, scheme+": the local order", []float64{math.Log2(bias(0.002) / bias(0.001))}, []float64{3}, 0.02)
		}
	}
}

func TestContactStrangIsContact(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for _, s := range []system{
		{Dimension: 1, Hamiltonian: randomHamiltonian(random, 1), Noise: []string{"sin(q + t)", "p*cos(q) + s/5", "(p^2 + q*s)/4"}},
		{Dimension: 2, Hamiltonian: randomHamiltonian(random, 2), Noise: []string{"p1*sin(q2) + s^2", "q1*p2^2 + s*t"}},
	} {
		n, m := s.Dimension, len(s.Noise)
		e := s.load(t)
		by := move{t: 0.4, h: 0.1, dW: uniforms(random, m, 0.3), area: make([]float64, m), pairs: uniforms(random, m*(m-1)/2, 0.05)}
		if _, _, residual := measure(t, e, build(t, e, "contact-strang"), uniforms(random, 2*n+1, 1), by); !(residual < 1e-14) {
			t.Errorf("the residual is %g on %+v", residual, s)
		}
	}
}

func pairsOf(t *testing.T, e *model.Experiment, scheme string) (pairs []string) {
	for _, symbol := range expr.Symbols(build(t, e, scheme).Formulas()...) {
		if j, k, ok := model.AsPairArea(symbol); ok {
			pairs = append(pairs, fmt.Sprint(j+1, k+1))
		}
	}
	slices.Sort(pairs)
	return pairs
}

func TestOnlyBracketsThatAreProvablyZeroLoseTheirAreas(t *testing.T) {
	for i, c := range []struct {
		e     *model.Experiment
		pairs string
	}{
		{noisy(t, "sin(q)", "q^2"), ""},
		{noisy(t, "p^2 + q^2", "exp(-(p^2 + q^2))"), ""},
		{noisy(t, "q", "q^2", "p"), "1 3,2 3"},
		{noisy(t, "1", "s"), "1 2"},
		{plane(t, table{"x": "x", "y": "y"}, table{"x": "-y", "y": "x"}, table{"x": 1}), "1 3,2 3"},
		{plane(t, table{"x": "alpha*x/(1 + x^2)"}, table{"x": "beta/(1/x + x)"}), ""},
		// These are small, or zero wherever the paths go, but are not zero.
		{plane(t, table{"x": 1}, table{"y": "1e-200*x"}), "1 2"},
		{plane(t, table{"x": 1}, table{"y": "max(x, 1e9)"}), "1 2"},
		{plane(t, table{"x": "x", "y": "y"}, table{"x": "x", "y": "y + 2^-61*x^2"}), "1 2"},
	} {
		if got := strings.Join(pairsOf(t, c.e, "strang"), ","); got != c.pairs || schemes.UsesPairAreas(c.e, "strang") != (c.pairs != "") {
			t.Errorf("case %d has the areas %q, want %q", i, got, c.pairs)
		}
	}
}

func TestAreasFollowTheLinksBetweenFields(t *testing.T) {
	ring := func(n int, coefficient string) *model.Experiment {
		return load(t, table{
			"indices": table{"i": table{"to": n, "periodic": true}}, "initial": table{"x[i]": 1},
			"system": table{"calculus": "ito", "drift": table{"x[i]": "-x[i]"}, "diffusion": []table{{"each": "i", "x[i]": coefficient}}},
		})
	}
	if got := len(pairsOf(t, ring(300, "x[i+1]"), "strang")); got != 300 {
		t.Errorf("a ring of 300 has %d areas", got)
	}
	_, err := schemes.Check(ring(140, "sum(x[i], i)"), "strang")
	if err == nil || !strings.Contains(err.Error(), "too many pairs") || !strings.Contains(err.Error(), "use heun") {
		t.Errorf("with 9,730 pairs: %v", err)
	}
}
