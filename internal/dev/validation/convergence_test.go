package validation

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// orderTolerance is how far a fitted order may be from the theory's.
const orderTolerance = 0.15

func allSchemes() []string {
	return []string{"herglotz", "contact-midpoint", "contact-gauss", "contact-foster", "euler-maruyama", "milstein", "heun", "midpoint", "foster"}
}

func schemesBut(names ...string) string {
	return withSchemes(slices.DeleteFunc(allSchemes(), func(name string) bool { return slices.Contains(names, name) })...)
}

const oscillator = `
seed = 1
paths = 2000
schemes = ["herglotz"]

[system]
hamiltonian = "p^2/2 + q^2/2 + s/2"

[initial]
q = 0.75
p = -0.25
s = 0.08

[time]
end = 1
step = 0.125
observe_every = 1

[measure]
contact = false

[output]
final = false
trajectories = 0
`

// hasOrders checks the fitted orders of the state against the table's expected
// ones, but for schemes that are known to do better on the system.
func hasOrders(t *testing.T, out finished, kind string, better map[string]float64) {
	t.Helper()
	for _, r := range out.table("orders").where("quantity", "state", "kind", kind).rows {
		t.Logf("%-16s %s %.3f [%.3f, %.3f], expected %v %s", r.text("scheme"), kind, r.num("estimate"), r.num("ci_low"), r.num("ci_high"), r.num("expected"), r.text("note"))
		near(t, r.text("scheme")+": the order", r.num("estimate"), max(r.num("expected"), better[r.text("scheme")]), orderTolerance)
		if r.num("levels") < 3 {
			t.Errorf("too few levels in %v", r)
		}
	}
}

// A solution is a formula of t and W only where the drift commutes with the noise.
// Then a step of order 4 in the noise leaves an error of order 2.
func TestStrongOrdersAgainstClosedForms(t *testing.T) {
	long(t)
	better := map[string]float64{"contact-gauss": 2, "contact-foster": 2, "foster": 2}
	turning := []string{schemesBut("herglotz"), `system.hamiltonian="H"`, `definitions.H="(p^2 + q^2)/2"`,
		`definitions.Q="shrink*(0.75*cos(angle) - 0.25*sin(angle))"`, `definitions.P="shrink*(-0.25*cos(angle) - 0.75*sin(angle))"`,
		`reference.exact={q = "Q", p = "P", s = "P*Q/2 + shrink^2*(0.08 + 0.75*0.25/2)"}`}
	free := []string{schemesBut(), `system.hamiltonian="p^2/2 + s/2"`}
	for name, settings := range map[string][]string{
		"scalar multiplicative": append(free, `system.noise="0.7*s"`, `reference.exact.p="-0.25*exp(-t/2 - 0.7*W)"`),
		"two multiplicative":    append(free, `system.noise=["0.6*s", "0.4*s"]`, `reference.exact.p="-0.25*exp(-t/2 - 0.6*W1 - 0.4*W2)"`),
		"Kubo":                  append(turning, `system.noise="H"`, `definitions.angle="t + W"`, "definitions.shrink=1"),
		"turning and shrinking": append(turning, `system.noise=["0.8*H", "(s - p*q/2)/2"]`, `definitions.angle="t + 0.8*W1"`, `definitions.shrink="exp(-W2/4)"`),
	} {
		t.Run(name, func(t *testing.T) {
			hasOrders(t, run(t, oscillator, append(settings, halvings(5, 9))...), "strong", better)
		})
	}
}

// With additive noise in s, u = s − p·q/2 obeys du = −u/2 dt − 3 dW, which variation
// of constants solves from the increments of a far finer step.
func TestStrongOrdersWithAdditiveNoise(t *testing.T) {
	long(t)
	const paths, fine = 256, 1.0 / 2048
	common := []string{set("paths", paths), "system.noise=3", "initial={q = 0.1, p = 0}"}
	omega := math.Sqrt(1 - 1.0/16)
	q, p := 0.1*math.Exp(-0.25)*(math.Cos(omega)+math.Sin(omega)/(4*omega)), -0.1*math.Exp(-0.25)*math.Sin(omega)/omega
	var exact []float64
	for _, path := range run(t, oscillator, append(common, set("time.step", fine), set("output.trajectories", paths))...).table("trajectories").paths() {
		s := p * q / 2
		for _, r := range path[1:] {
			s -= 3 * math.Exp(-(1-r.num("time")+fine/2)/2) * r.num("dW1")
		}
		exact = append(exact, s)
	}

	out := run(t, oscillator, append(common, schemesBut(), halvings(1, 6), set("reference.step", fine), "output.final=true")...)
	// The drift is linear in u, so the term that holds Foster's schemes to 1.5 vanishes.
	hasOrders(t, out, "strong", map[string]float64{"contact-foster": 2, "foster": 2})
	final := out.table("final")
	for _, cell := range out.table("errors").where("time", 1, "quantity", "state").rows {
		var distances []float64
		for k, r := range final.inCell(cell).rows {
			distances = append(distances, math.Hypot(math.Hypot(r.num("q")-q, r.num("p")-p), r.num("s")-exact[k]))
		}
		// The sum above lacks the fine step's areas, which is an error below 1.5·fine/√12.
		near(t, cell.text("scheme")+": the error", math.Sqrt(cell.num("mse")), describe(distances).rms, 1.5*fine/math.Sqrt(12))
	}
}

// Here q = 0.75 + W and p = −0.25 + ∫ sin q dt, which is taken over a far finer step.
// The force is not linear, so no scheme does better than it promises.
func TestStrongOrdersWithAdditiveNoiseInANonlinearForce(t *testing.T) {
	long(t)
	const paths, fine = 256, 1.0 / 2048
	common := []string{set("paths", paths), `system.hamiltonian="cos(q)"`, `system.noise="p"`, withSchemes("heun")}
	var exact []float64
	for _, path := range run(t, oscillator, append(common, set("time.step", fine), set("output.trajectories", paths))...).table("trajectories").paths() {
		q, p := 0.75, -0.25
		for _, increment := range column(path[1:], "dW1") {
			q, p = q+increment, p+fine*(math.Sin(q)+math.Sin(q+increment))/2
		}
		exact = append(exact, p)
	}

	out := run(t, oscillator, append(common, schemesBut("herglotz"), halvings(2, 5), set("reference.step", fine), "output.final=true")...)
	steps, final := []float64{0.25, 0.125, 0.0625, 0.03125}, out.table("final")
	for _, r := range out.table("orders").where("quantity", "p", "kind", "strong").rows {
		var sizes []float64
		for _, h := range steps {
			differences := column(final.filter("scheme", r.text("scheme"), "step_size", h), "p")
			floats.Sub(differences, exact)
			sizes = append(sizes, describe(differences).rms)
		}
		t.Logf("%-16s %.3f, expected %v", r.text("scheme"), slope(steps, sizes), r.num("expected"))
		near(t, r.text("scheme")+": the order", slope(steps, sizes), r.num("expected"), orderTolerance)
	}
}

func TestOrdersFallToAHalfWhereNoisesDoNotCommute(t *testing.T) {
	long(t)
	out := run(t, oscillator, "paths=1000", `system.noise=["q", "s/2"]`, schemesBut("contact-foster", "foster", "milstein"), halvings(4, 8))
	for _, r := range out.table("orders").where("kind", "strong").rows {
		agrees(t, r, "expected", 0.5)
	}
	hasOrders(t, out, "strong", nil)
}

func TestSchemesConvergeToTheLimitOfAnotherFamily(t *testing.T) {
	long(t)
	example2 := []string{`system.hamiltonian="p^2/2 + q^2/2 + s^2/20"`, `system.noise="sin(q)"`}
	nonSeparable := []string{`system.hamiltonian="(1 + q^2)*(1 + p^2)/2 + s*(1 + p^2/2)/5"`, `system.noise="0.6*(sin(q) + p/2 + s/4)"`, "initial={q = 0.25, p = 0.25}"}
	for name, settings := range map[string][]string{
		"contact schemes on Example 2":  append(example2, withSchemes(allSchemes()[:4]...), "reference.scheme=foster"),
		"standard schemes on Example 2": append(example2, withSchemes(allSchemes()[4:]...), "reference.scheme=contact-foster"),
		"contact schemes, noise in all": append(nonSeparable, withSchemes(allSchemes()[1:4]...), "reference.scheme=foster"),
	} {
		t.Run(name, func(t *testing.T) {
			hasOrders(t, run(t, oscillator, append(settings, "paths=1000", halvings(5, 9))...), "strong", nil)
		})
	}
}

func TestWeakOrdersWhereDriftAndNoiseDoNotCommute(t *testing.T) {
	long(t)
	hasOrders(t, run(t, oscillator, "paths=100_000", `system.hamiltonian="p^2/2 + q^2/2 + s^2/20"`, `system.noise="sin(q)"`,
		withSchemes("contact-foster", "foster", "euler-maruyama"), halvings(2, 5), "reference.scheme=foster", `reference.step="1/256"`), "weak", nil)
}

// q = sin 2t solves q″ + q′/t + q = 2·cos(2t)/t − 3·sin 2t, in which damping and force both vary.
func TestOrdersWithoutNoiseOnATimeDependentSystem(t *testing.T) {
	t.Parallel()
	out := run(t, oscillator, "paths=1", `system.hamiltonian="p^2/2 + q^2/2 + s/t - q*(2*cos(2*t)/t - 3*sin(2*t))"`, "time.start=1", "time.end=3",
		`initial={q = "sin(2)", p = "2*cos(2)"}`, `reference.exact={q = "sin(2*t)", p = "2*cos(2*t)"}`, schemesBut(), halvings(4, 7))
	hasOrders(t, out, "strong", nil)
	for scheme, want := range map[string]float64{"euler-maruyama": 1, "contact-midpoint": 2, "herglotz": 2, "contact-gauss": 4} {
		agrees(t, out.table("orders").one("scheme", scheme, "quantity", "state", "kind", "strong"), "expected", want)
	}
}

// The chain is linear, so its mean stays in the normal mode that it starts in.
func TestAChainOfTwentyOscillatorsFollowsItsNormalMode(t *testing.T) {
	t.Parallel()
	const n, mode, damping, end, h = 20, 7, 0.1, 2.0, 0.01
	shape := func(i int) float64 { return math.Sin(math.Pi * mode * float64(i) / (n + 1)) }
	terms, initial := []string{fmt.Sprintf("q1^2/2 + q%d^2/2 + %v*s", n, damping)}, []string{}
	for i := 1; i <= n; i++ {
		terms, initial = append(terms, fmt.Sprintf("p%d^2/2", i)), append(initial, fmt.Sprintf("q%d = %v, p%d = 0", i, shape(i), i))
		if i > 1 {
			terms = append(terms, fmt.Sprintf("(q%d - q%d)^2/2", i, i-1))
		}
	}
	out := run(t, oscillator, "paths=256", set("system.dimension", n), `system.hamiltonian="`+strings.Join(terms, " + ")+`"`, `system.noise="q1/5"`,
		"initial={"+strings.Join(initial, ", ")+"}", set("time.end", end), set("time.step", h), withSchemes("herglotz", "contact-midpoint"), "measure.contact=true")
	omega := math.Sqrt(math.Pow(2*math.Sin(math.Pi*mode/(2*(n+1))), 2) - damping*damping/4)
	amplitude := math.Exp(-damping*end/2) * (math.Cos(omega*end) + damping/(2*omega)*math.Sin(omega*end))
	for _, cell := range out.table("summary").rows {
		agrees(t, cell, "ok", 256)
		near(t, cell.text("scheme")+": the residual", cell.num("residual_max"), 0, 1e-13)
		moments := out.table("moments").inCell(cell)
		for i := 1; i <= n; i++ {
			r := moments.one("time", end, "quantity", fmt.Sprint("q", i))
			near(t, cell.text("scheme")+": "+r.text("quantity"), r.num("mean"), amplitude*shape(i), sigmas*r.num("std_error")+h*h)
		}
	}
}
