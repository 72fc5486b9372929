package schemes_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/schemes"
)

// brownianPath returns 512 steps over a unit of time.
func brownianPath(random *rand.Rand) []move {
	const h = 1.0 / 512
	moves := make([]move, 512)
	for j := range moves {
		moves[j] = move{float64(j) * h, h, []float64{math.Sqrt(h) * random.NormFloat64()}, []float64{math.Sqrt(h/12) * random.NormFloat64()}, nil}
	}
	return moves
}

// coarsened joins steps in pairs until count are left.
func coarsened(moves []move, count int) []move {
	if len(moves) == count {
		return moves
	}
	var joined []move
	for pair := range slices.Chunk(moves, 2) {
		a, b := pair[0], pair[1]
		joined = append(joined, move{a.t, 2 * a.h, []float64{a.dW[0] + b.dW[0]}, []float64{(a.area[0]+b.area[0])/2 + (a.dW[0]-b.dW[0])/4}, nil})
	}
	return coarsened(joined, count)
}

// strongOrders measures each scheme's order from 8 to 64 steps, against its
// reference on the same Brownian path.
func strongOrders(t *testing.T, e *model.Experiment, paths int, reference func(scheme string) string) map[string]float64 {
	machines := map[string]*machine{}
	for _, scheme := range append(schemes.Names(), "mine") {
		if _, err := schemes.Check(e, scheme); err == nil {
			machines[scheme] = compile(e, build(t, e, scheme))
		}
	}
	follow := func(scheme string, moves []move) []float64 {
		x := paperStart()
		for _, by := range moves {
			x, _ = machines[scheme].step(x, by)
		}
		return x
	}
	random := rand.New(rand.NewPCG(5, 5))
	coarseError, fineError := map[string]float64{}, map[string]float64{}
	for range paths {
		finest := brownianPath(random)
		coarse, fine, ends := coarsened(finest, 8), coarsened(finest, 64), map[string][]float64{}
		for scheme := range machines {
			if ends[reference(scheme)] == nil {
				ends[reference(scheme)] = follow(reference(scheme), finest)
			}
			want := ends[reference(scheme)]
			coarseError[scheme] = math.Hypot(coarseError[scheme], floats.Distance(follow(scheme, coarse), want, 2))
			fineError[scheme] = math.Hypot(fineError[scheme], floats.Distance(follow(scheme, fine), want, 2))
		}
	}
	orders := map[string]float64{}
	for scheme := range machines {
		orders[scheme] = math.Log(coarseError[scheme]/fineError[scheme]) / math.Log(8)
	}
	return orders
}

func TestSchemesConvergeToTheOtherFamilysLimit(t *testing.T) {
	otherFamily := func(scheme string) string {
		if strings.HasPrefix(scheme, "contact") || scheme == "herglotz" || scheme == "mine" {
			return "foster"
		}
		return "contact-foster"
	}
	for _, s := range []system{
		{Hamiltonian: "p^2/3 + q^2/2 + s*q*cos(t)/2", Noise: []string{"sin(q + t)/2 + s/3"}, Lagrangian: "3*v^2/4 - mid(q^2/2 + s*q*cos(t)/2)"},
		{Hamiltonian: "(1 + q^2)*(1 + p^2)/2 + s*(1 + p^2/2)/5", Noise: []string{"0.4*(sin(q) + p/2 + s/4)"}},
	} {
		e := s.load(t)
		for scheme, got := range strongOrders(t, e, 200, otherFamily) {
			// With 200 paths the slope's standard error is about 0.04. An error may fall
			// faster than promised while a term of higher order leads.
			if want, _ := schemes.Orders(e, scheme); !(got > want-0.15 && got < want+0.5) {
				t.Errorf("%s has order %.2f, not %v, on %s", scheme, got, want, s.Hamiltonian)
			}
		}
	}
}

func TestOrdersWithoutNoise(t *testing.T) {
	const potential = "(q^4*(2 + sin(3*t))/4 + s^2*q/2)"
	for _, rule := range []string{"mid", "next"} {
		e := system{Hamiltonian: "p^2/3 + " + potential, Noise: []string{"0"}, Lagrangian: "3*v^2/4 - " + rule + potential}.load(t)
		for scheme, got := range strongOrders(t, e, 1, func(string) string { return "contact-gauss" }) {
			want, _ := schemes.Orders(e, scheme)
			checkClose(t, scheme, []float64{got}, []float64{want}, 0.1)
		}
	}
}
