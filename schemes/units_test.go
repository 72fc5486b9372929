package schemes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/schemes"
)

// inUnits reads a manifest whose parameters X, Y, Z and T are random units, and whose
// time runs to T. The first trial has units of 1.
func inUnits(t *testing.T, trial int, text string) *model.Experiment {
	t.Helper()
	random := rand.New(rand.NewPCG(11, uint64(trial)))
	unit := func() float64 { return math.Pow(10, float64(min(trial, 1))*(60*random.Float64()-30)) }
	time := unit()
	m, err := experiments.Parse("test.toml", fmt.Appendf(nil, `paths = 1
schemes = ["heun"]
parameters = { X = %g, Y = %g, Z = %g, T = %[4]g }
time = { end = %[4]g, step = ["%[4]g/16", "%[4]g/32"] }
%s`, unit(), unit(), unit(), time, text))
	if err != nil {
		t.Fatal(err)
	}
	return m.Model()
}

func TestNoiseAndReferenceAreTheSameInAnyUnits(t *testing.T) {
	for _, c := range []struct{ drift, first, second, noise, reference string }{
		{"0", `x = "X"`, `y = "Y*exp(-(x/X)^2)"`, "general", "strang"},
		{"0", `x = "X"`, `y = "Y*(1 + 1e-5*x/X)"`, "general", "strang"},
		{"0", `x = "X", y = "Y*sin(2*x/X)"`, `x = "X/3", y = "2*Y*sin(x/X)*cos(x/X)/3"`, "commuting", "foster"},
		{"-1e5*x", `x = "X"`, `y = "y"`, "commuting", "backward-euler"},
		{"X/25 - x", `x = "sqrt(X*max(x, 0))"`, `y = "Y"`, "commuting", "euler-maruyama"},
	} {
		perRoot := strings.NewReplacer(`= "`, `= "1/sqrt(T)*`)
		for trial := range 8 {
			e := inUnits(t, trial, fmt.Sprintf(`initial = { x = "X/2", y = 0, z = "6e23*Z" }
system = { calculus = "ito", drift = { x = "(%s)/T", y = 0, z = "-z/T" }, diffusion = [{ %s }, { %s }] }`, c.drift, perRoot.Replace(c.first), perRoot.Replace(c.second)))
			if noise := schemes.Noise(e); noise != c.noise || e.Reference.Scheme != c.reference {
				t.Errorf("%+v, trial %d: %s noise and the reference %s", c, trial, noise, e.Reference.Scheme)
			}
		}
	}
}

// The second oscillator has 1e20 times the energy of the first, which starts at rest.
func TestLagrangiansAreJudgedAlikeInAnyUnits(t *testing.T) {
	for lagrangian, order := range map[string]float64{
		"m*v1^2/2 - mid(V)":                                             2,
		"m*v1^2/2 - Z*(1 - cos((q1 + h*v1/2)/X))":                       2,
		"m*(next(q1)^2 - 2*q1*next(q1) + q1^2)/h^2/2 - (V + next(V))/2": 2,
		"m*v1^2/2 - V":                1,
		"m*v1^2/2 + mid(V)":           0,
		"m*v1^2/2 - 1.001*mid(V)":     0,
		"m*v1^2 - mid(V)":             0,
		"m*v1^2/2 - mid(V) - s/T/100": 0,
	} {
		for trial := range 6 {
			e := inUnits(t, trial, fmt.Sprintf(`initial = { q1 = "X", p1 = 0, q2 = "1e10*Y", p2 = 0 }
definitions = { m = "Z*T^2/X^2", M = "Z*T^2/Y^2", V = "Z*(1 - cos(q1/X))", U = "Z*(q2/Y)^2/2" }
system = { dimension = 2, hamiltonian = "p1^2/(2*m) + V + p2^2/(2*M) + U" }
lagrangians.mine.lagrangian = "%s + M*v2^2/2 - mid(U)"`, lagrangian))
			if got, _ := schemes.Orders(e, "mine"); got != order {
				t.Errorf("%s, trial %d: the order is %v, want %v", lagrangian, trial, got, order)
			}
		}
	}
}

func TestALargeSystemGetsAReferenceThatFits(t *testing.T) {
	for _, c := range []struct{ kinetic, scheme, want string }{
		{"p[i]^2/2", "herglotz", "contact-foster"},
		{"p[i]^2*(2 + cos(q[i+1]))", "heun", "foster"},
	} {
		m, err := experiments.Parse("ring.toml", fmt.Appendf(nil, `paths = 1
schemes = ["%s"]
indices.i = { to = 200, periodic = true }
system = { dimension = 200, hamiltonian = "sum(%s + (q[i] - q[i+1])^4, i) + s/10" }
initial = { "q[i]" = "mod(i, 3)/10", "p[i]" = 0 }
time = { end = 0.1, step = [0.02, 0.01] }`, c.scheme, c.kinetic))
		if err != nil {
			t.Fatal(err)
		}
		if got := m.Model().Reference.Scheme; got != c.want {
			t.Errorf("%s: the reference is %s", c.kinetic, got)
		}
	}
}
