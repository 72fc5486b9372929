package schemes_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/schemes"
)

func noisy(t *testing.T, noise ...string) *model.Experiment {
	return system{Hamiltonian: example1, Noise: noise}.load(t)
}

func plane(t *testing.T, diffusion ...table) *model.Experiment {
	return loadSDE(t, "ito", table{"x": "-x", "y": "x"}, diffusion...)
}

// star returns a central force in n dimensions, which couples all coordinates.
func star(n int) system {
	var q, p []string
	for i := 1; i <= n; i++ {
		q, p = append(q, fmt.Sprintf("q%d^2", i)), append(p, fmt.Sprintf("p%d^2", i))
	}
	return system{Dimension: n, Hamiltonian: fmt.Sprintf("%s - 1/sqrt(%s)", strings.Join(p, "+"), strings.Join(q, "+"))}
}

func TestNoiseDecidesOrdersAndReference(t *testing.T) {
	for i, c := range []struct {
		e                *model.Experiment
		noise, reference string
		euler, heun      float64
	}{
		{noisy(t), "none", "contact-gauss", 1, 2},
		{noisy(t, "0"), "none", "contact-gauss", 1, 2},
		{noisy(t, "epsilon*cos(t)"), "additive", "contact-foster", 1, 1},
		{noisy(t, "sin(q)", "q^2"), "commuting", "contact-foster", 1, 1},
		{noisy(t, "p^2 + q^2"), "commuting", "contact-foster", 0.5, 1},
		{noisy(t, "p^2 + q^2", "exp(-(p^2 + q^2))"), "commuting", "contact-foster", 0.5, 1},
		// Shifts of q and of p commute in the plane, but their bracket moves s.
		{noisy(t, "q", "p"), "general", "contact-strang", 0.5, 0.5},
		{noisy(t, "1", "s"), "general", "contact-strang", 0.5, 0.5},
		{plane(t), "none", "foster", 1, 2},
		{plane(t, table{"x": 1}, table{"x": "t", "y": "alpha"}), "additive", "foster", 1, 1},
		{plane(t, table{"x": "sqrt(x)"}, table{"y": "log(y)"}), "commuting", "euler-maruyama", 0.5, 1},
		{plane(t, table{"x": "x", "y": "y"}, table{"x": "-y", "y": "x"}), "commuting", "foster", 0.5, 1},
		{plane(t, table{"x": 1}, table{"y": "1e-12*x"}), "general", "strang", 0.5, 0.5},
		{plane(t, table{"x": 1}, table{"y": "max(x, 1.5)"}), "general", "strang", 0.5, 0.5},
		// No path goes where these fail to commute.
		{plane(t, table{"x": 1}, table{"y": "max(x, 100)"}), "commuting", "foster", 0.5, 1},
	} {
		noise, reference := schemes.Noise(c.e), schemes.DefaultReference(c.e, 0.01)
		euler, _ := schemes.Orders(c.e, "euler-maruyama")
		heun, _ := schemes.Orders(c.e, "heun")
		if noise != c.noise || reference != c.reference || euler != c.euler || heun != c.heun {
			t.Errorf("case %d: got %s, %s, %v, %v; want %s, %s, %v, %v", i, noise, reference, euler, heun, c.noise, c.reference, c.euler, c.heun)
		}
		if _, err := schemes.Check(c.e, reference); err != nil {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestRefusalsNameASchemeThatSuits(t *testing.T) {
	for _, c := range []struct {
		e                       *model.Experiment
		scheme, reason, instead string
	}{
		{plane(t), "herglotz", "needs Hamiltonians", "heun"},
		{plane(t), "contact-gauss", "needs Hamiltonians", "heun"},
		{plane(t, table{"x": 1}, table{"y": "x"}), "milstein", "do not commute", "heun"},
		{plane(t, table{"x": 1}, table{"y": "x"}), "foster", "do not commute", "heun"},
		{noisy(t, "q", "p"), "contact-foster", "do not commute", "contact-midpoint"},
		{noisy(t, "p"), "herglotz", "depends on p", "contact-midpoint"},
		{system{Hamiltonian: example1, Noise: []string{"p"}, Lagrangian: "v^2"}.load(t), "mine", "depends on p", "contact-midpoint"},
		{system{Hamiltonian: "p^2*(1 + q^2)"}.load(t), "herglotz", "constant masses", "contact-midpoint"},
		{system{Hamiltonian: "p^2 + p*s"}.load(t), "herglotz", "constant masses", "contact-midpoint"},
		{system{Hamiltonian: "q*s"}.load(t), "herglotz", "constant masses", "contact-midpoint"},
		{system{Dimension: 2, Hamiltonian: "p1^2 + p1*p2 + p2^2"}.load(t), "herglotz", "constant masses", "contact-midpoint"},
		{star(60).load(t), "contact-gauss", "so many unknowns", "heun"},
	} {
		_, err := schemes.Check(c.e, c.scheme)
		if err == nil || !strings.Contains(err.Error(), c.reason) || !strings.Contains(err.Error(), "use "+c.instead) {
			t.Errorf("%s: got %v, want %q and %s", c.scheme, err, c.reason, c.instead)
		}
		if _, err := schemes.Check(c.e, c.instead); err != nil {
			t.Error(err)
		}
	}
}

func TestLagrangiansAreComparedWithTheSystem(t *testing.T) {
	const right = "v^2/2 - mid(q^2/2 + alpha*s)"
	for _, c := range []struct {
		system
		doubt string
	}{
		{paper43(), ""},
		{paper47(), ""},
		{paper411(), ""},
		{system{Hamiltonian: example1, Lagrangian: "(next(q) - q)^2/(2*h^2) - q*next(q)/2 - alpha*next(s)"}, ""},
		{system{Hamiltonian: "sqrt(1 + p^2)", Lagrangian: "-sqrt(1 - v^2)"}, ""},
		{system{Hamiltonian: example1, Noise: []string{"s*q"}, Lagrangian: right}, ""},
		{system{Hamiltonian: example1, Lagrangian: "v^2/2 - q^2/2 + alpha*s"}, "Legendre"},
		{system{Hamiltonian: example1, Lagrangian: "v^2/2 - q^2/2 - beta*s"}, "Legendre"},
		{system{Hamiltonian: example1, Noise: []string{"q"}, Lagrangian: right, DiscreteNoise: []string{"-q"}}, "does not tend"},
		{system{Hamiltonian: example1, Noise: []string{"s"}, Lagrangian: right, DiscreteNoise: []string{"s"}}, "mid(s)"},
		{system{Hamiltonian: example1, Lagrangian: "q*s"}, "neither v nor next(q)"},
	} {
		e := c.load(t)
		doubts, err := schemes.Check(e, "mine")
		if err != nil {
			doubts = append(doubts, err.Error())
		}
		said := strings.Join(doubts, "\n")
		if strong, _ := schemes.Orders(e, "mine"); !strings.Contains(said, c.doubt) || (said == "") != (c.doubt == "") || (strong > 0) != (c.doubt == "") {
			t.Errorf("%+v: order %v, doubts %q", c, strong, said)
		}
	}
}

// One step of geometric Brownian motion tells the calculi apart by h·σ²/2.
func TestEverySchemeFollowsTheSystemsCalculus(t *testing.T) {
	const h = 1e-4
	for calculus, growth := range map[string]float64{"ito": 0.5 - 0.18, "stratonovich": 0.5} {
		e := loadSDE(t, calculus, table{"x": "0.5*x"}, table{"x": "0.6*x"})
		for _, scheme := range []string{"euler-maruyama", "milstein", "heun", "midpoint", "foster"} {
			got, _ := compile(e, build(t, e, scheme)).step([]float64{1}, move{h: h, dW: []float64{math.Sqrt(h)}})
			checkClose(t, calculus+" "+scheme, got, []float64{math.Exp(growth*h + 0.6*math.Sqrt(h))}, h/100)
		}
	}
}
