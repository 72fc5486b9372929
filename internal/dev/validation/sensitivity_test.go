package validation

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/herglotz/herglotz/schemes"
)

func TestDeltaAndVegaAreThoseOfBlackAndScholes(t *testing.T) {
	t.Parallel()
	f := run(t, example(t, "greeks"), "paths=100_000", noTrajectories)
	for _, expiry := range []float64{0.5, 1} {
		d1 := (0.05 + 0.02) * math.Sqrt(expiry) / 0.2
		for parameter, want := range map[string]float64{"S0": distuv.UnitNormal.CDF(d1), "sigma": 100 * distuv.UnitNormal.Prob(d1) * math.Sqrt(expiry)} {
			r := f.table("sensitivities").one("time", expiry, "quantity", "call", "parameter", parameter)
			near(t, r.String(), r.num("mean"), want, sigmas*r.num("std_error"))
		}
	}
}

// matchesDifferences sweeps all parameters a little at once, each in its own measure, and
// compares the change of each mean with what the sensitivities in the middle predict.
func matchesDifferences(t *testing.T, text string, parameters map[string]float64, settings ...string) {
	t.Helper()
	var names []string
	change := func(name string) float64 { return 1e-7 * float64(len(name)+int(name[0])%7) }
	for name, x := range parameters {
		names, settings = append(names, name), append(settings, set("parameters."+name, fmt.Sprintf("[%v, %v, %v]", x-change(name), x, x+change(name))))
	}
	list := `["` + strings.Join(names, `","`) + `"]`
	settings = append(settings, "measure.sensitivity="+list, noFinal, noTrajectories, noContact)
	if len(names) > 1 {
		settings = append(settings, "sweep.together=["+list+"]")
	}
	f := run(t, text, settings...)
	moments, sensitivities := f.table("moments"), f.table("sensitivities")
	for _, r := range moments.where("point", 1).rows {
		same := []any{"scheme", r.text("scheme"), "time", r.num("time"), "quantity", r.text("quantity")}
		around, predicted, size := moments.where(same...).rows, 0.0, 0.0
		for _, s := range sensitivities.where(append(same, "point", 1)...).rows {
			term := s.num("mean") * change(s.text("parameter"))
			predicted, size = predicted+term, size+math.Abs(term)
		}
		near(t, fmt.Sprint(same), predicted, (around[2].num("mean")-around[0].num("mean"))/2, 1e-6*size+1e-14)
	}
}

const drivenPendulum = `
paths = 20
system = { hamiltonian = "p^2/(2*mass) + V + damping*(s + s^2/4)", noise = ["sigma*sin(q)"] }
definitions = { V = "-k*cos(q) + q*sin(omega*t)/4" }
parameters = { mass = 1, k = 1, damping = 1, sigma = 1, omega = 1, centre = 1, width = 1 }
initial = { q = { normal = ["centre", "width"] }, p = { uniform = ["-width", "centre"] }, s = "k/10" }
time = { end = 1, step = 0.1, observe_every = 0.5 }
observables = { work = "integral(V*k) + integral(p, q)", top = "running_max(q*mass)", gain = "hamiltonian - initial(hamiltonian) + sigma*W" }
lagrangians.mine.lagrangian = "mass*v^2/2 - mid(V) - damping*mid(s + s^2/4)"
splittings.thirds = { parts = { A = "p^2/(2*mass)", B = "V", O = "damping*(s + s^2/4)" }, noise = "O", sequence = "O B A B O" }
[updates.implicit]
q = "q + h*next(drift(q))"
p = "p + h*mid(drift(p)) + mid(noise(p))"
s = "s + h*mid(drift(s)) + mid(noise(s))"
`

func TestSensitivitiesMatchDifferencesUnderEveryScheme(t *testing.T) {
	t.Parallel()
	for _, name := range append(schemes.Names(), "mine", "thirds", "implicit") {
		matchesDifferences(t, drivenPendulum, map[string]float64{"mass": 1.3, "k": 0.9, "damping": 0.3, "sigma": 0.4, "omega": 2, "centre": 0.5, "width": 0.2}, withSchemes(name))
	}
}

const market = `
paths = 200
schemes = ["euler-maruyama"]
parameters = { rho = -0.5, xi = 0.3, jump = 0.1, rate = 2, K = 1, T = 1 }
initial = { S = 1, v = 0.04 }
time = { end = 1, step = 0.05, observe_every = 0.5 }
observables = { call = "max(S - K, 0)" }
[system]
calculus = "ito"
drift = { S = 0, v = "0.04 - v" }
diffusion = [{ S = "sqrt(max(v, 0))*S" }, { v = "xi*sqrt(max(v, 0))" }]
correlation = [[1, "rho"], ["rho", 1]]
`

const (
	crashes = `events=[{name="crash", rate="rate", draw={Z={normal=["-jump", "jump"]}}, set={S="S*exp(Z)"}}]`
	wall    = `events=[{name="wall", when="S < 0.9*K", set={S="1.8*K - S"}}]`
)

func TestSensitivitiesPassThroughCorrelationsRootsAndEvents(t *testing.T) {
	t.Parallel()
	matchesDifferences(t, market, map[string]float64{"rho": -0.5, "K": 0.95}, "observables.second=W2")
	matchesDifferences(t, market, map[string]float64{"xi": 0.1}, "initial.v=0")
	matchesDifferences(t, market, map[string]float64{"jump": 0.1, "rho": 0.3}, crashes)
	matchesDifferences(t, market, map[string]float64{"K": 0.95}, wall)
	matchesDifferences(t, market, map[string]float64{"K": 0.95, "xi": 0.1}, "measure.continuous=true", "observables.top=running_max(K*S)")
}

func TestAMissedJumpIsNamedAndNeverZero(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		parameter, want string
		settings        []string
	}{
		{"K", "of digital to K misses the jump of", []string{"observables.digital=1*(S > K)"}},
		{"xi", "of digital to xi misses the jump of sign", []string{"observables.digital=sign(S - 1)"}},
		{"xi", "of digital to xi misses", []string{"observables.digital=integral(floor(10*S))"}},
		{"K", "of digital to K misses", []string{"observables.digital=if(running_min(S) > K/2, 1, 0)"}},
		{"K", "of S and call to K misses the jump", []string{"system.drift.S=if(S > K, -1, 1)"}},
		{"K", "of S and call to K misses the jump", []string{"system.drift.S=1*(t > K/2)"}},
		{"K", "of S and call to K misses the jump", []string{withSchemes("mine"), `updates.mine={S="S + noise(S)*(1 + h*(S > K))", v="v + h*ito_drift(v) + noise(v)"}`}},
		{"K", "of S, v and call to K misses the change in which paths stop", []string{"stop.when=S > 1.2*K"}},
		{"rate", "of S and call to rate misses the event crash", []string{crashes}},
		{"K", "of digital to K misses the event wall", []string{wall, "observables.digital=count(wall)"}},
		{"T", "of S, v and call to T misses its part in the times", []string{"time.end=T"}},
		{"rho", "misses a singular system.correlation", []string{"parameters.rho=1"}},
		{"xi", "of side to xi misses the jump of abs", []string{"observables.side=(S - 1)/abs(S - 1)"}},
		{"xi", "of angle to xi misses the jump of atan2", []string{"observables.angle=atan2(S - 1, v - 0.04)"}},
		{"xi", "", []string{"observables.smooth=atan2(S - 1, 1 + v^2)", "observables.kink=abs(S - 1)"}},
		{"rho", "", nil},
		{"jump", "", []string{crashes, "observables.digital=count(crash)"}},
		{"K", "", []string{wall, "observables.put=(S < K)*(K - S)", "observables.late=K*(t > 0.5)"}},
		{"K", "", []string{"observables.low=1*(v < 0.02)", "stop.when=S > 100*K"}},
		{"K", "", []string{"system.drift.S=if(S > 100*K, -1, 0)", "initial.S=K"}},
		{"K", "of S and call to K misses the jump", []string{"system.drift.S=if(S > K + 99, -1, 0)", "observables.call=S^2"}},
	} {
		settings := append(c.settings, "measure.sensitivity="+c.parameter, noFinal, noTrajectories)
		got := warningsOf(t, market, settings...)
		if !strings.Contains(got, c.want) || c.want == "" && strings.Contains(got, "sensitivity") {
			t.Errorf("%v: want the warning %q, got %q", settings, c.want, got)
		}
		if strings.Contains(c.want, "digital") {
			agrees(t, run(t, market, settings...).table("sensitivities").one("time", 1, "quantity", "digital"), "mean", math.NaN())
		}
	}
}
