package validation

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/schemes"
)

var unitSystems = flag.Int("unit-systems", 8, "the number of random systems to run in other units")

// unitless is a system written in capitals, which stand for its variables and its time over their units.
type unitless struct {
	contact bool
	// The drift is H0 for a contact system, and each noise is then a single Hamiltonian.
	drift []string
	noise [][]string
	start []float64
}

// randomUnitless takes turns among the kinds of system and of noise. Some start at
// exactly 0, and some have roots that paths reach, or paths that run off.
func randomUnitless(number int, random *rand.Rand) unitless {
	// fill gives each # a random coefficient, in one of the choices.
	fill := func(choices ...string) string {
		return regexp.MustCompile("#").ReplaceAllStringFunc(choices[random.IntN(len(choices))], func(string) string {
			return fmt.Sprintf("%.3f", 0.2+0.8*random.Float64())
		})
	}
	u := unitless{contact: number%2 == 1, start: []float64{0, 0, 0}}
	if number%3 != 2 {
		u.start = []float64{0.2 + random.Float64(), random.Float64() - 0.5, random.Float64() - 0.5}
	}
	kind := number / 2 % 4
	if u.contact {
		u.drift = []string{fill("Y^2/2", "Y^2/2", "sqrt(1 + Y^2)") + fill(" + #*X^4", " - #*cos(X)", " + #*X^2 - #*X^3") +
			fill(" + #*Z", " + #*Z^2", " + #*sin(Z)*X") + fill(" + #*X*cos(T)")}
		u.noise = [][][]string{
			{{fill("#*sin(X) + #*X")}},
			{{fill("#*X")}, {fill("#*Y + #*Z")}},
			{},
			{{fill("#*(X^2 + Y^2)", "3*#*X")}},
		}[kind]
		return u
	}
	u.drift = []string{
		fill("# - #*X^3 + #*Y", "# - #*X*sqrt(X^2 + Y^2)", "# - 5*#*X + #*tanh(Z)"),
		fill("#*sin(X) - #*Y*Z + #*cos(T)", "#/(1 + exp(-3*X)) - #*Y - #*Z"),
		fill("#*X*Y - #*Z", "#*Y - #*Z*abs(Z)", "#*X + 2*#*Z^3"),
	}
	u.noise = [][][]string{
		{{fill("#"), "0", fill("#*T")}},
		{{fill("#*cos(X)"), "0", "0"}, {"0", fill("#*Y"), "0"}},
		{{fill("#*sin(Y)"), "0", "0"}, {"0", fill("#"), fill("#*X")}},
		{{fill("2*#*sqrt(X)", "2*#*sqrt(max(X, 0))", "2*#*abs(X)^0.75"), "0", "0"}},
	}[kind]
	return u
}

// units holds those of the variables, and of time.
type units struct {
	variables [3]float64
	time      float64
	bystander bool
}

func (u unitless) randomUnits(random *rand.Rand) units {
	// Half of all units lie at an end of the range.
	draw := func() float64 { return math.Pow(10, max(-30, min(30, 120*random.Float64()-60))) }
	in := units{[3]float64{draw(), draw(), draw()}, draw(), true}
	if u.contact {
		in.variables[2] = in.variables[0] * in.variables[1]
	}
	return in
}

func (u unitless) names(in units) []string {
	switch {
	case !u.contact:
		return []string{"x", "y", "z"}
	case in.bystander:
		return []string{"q1", "p1", "s"}
	}
	return []string{"q", "p", "s"}
}

// manifest writes the system in some units. The bystander is a stock that decays, or a body at rest far away.
func (u unitless) manifest(in units) string {
	names := u.names(in)
	var text strings.Builder
	line := func(format string, args ...any) { text.WriteString(fmt.Sprintf(format, args...) + "\n") }
	line("paths = 64\noutput.trajectories = 0\nschemes = ['heun']\nparameters.tau = %v", in.time)
	line("time = { end = '2*tau', step = ['tau/8', 'tau/16'], observe_every = 'tau' }\ndefinitions.T = 't/tau'")
	for i, name := range names {
		line("definitions.%c = '%s/%v'\ninitial.%[2]s = %[4]v", 'X'+i, name, in.variables[i], u.start[i]*in.variables[i])
	}
	var noise []string
	for _, field := range u.noise {
		var entries []string
		for i, g := range field {
			entries = append(entries, fmt.Sprintf("%s = '%v/sqrt(tau)*(%s)'", names[i], in.variables[i], g))
		}
		if noise = append(noise, "{"+strings.Join(entries, ", ")+"}"); u.contact {
			noise[len(noise)-1] = fmt.Sprintf("'%v/sqrt(tau)*(%s)'", in.variables[2], field[0])
		}
	}
	if u.contact {
		hamiltonian := fmt.Sprintf("%v/tau*(%s)", in.variables[2], u.drift[0])
		if in.bystander {
			hamiltonian += " + p2^2/2"
			line("system.dimension = 2\ninitial.q2 = 6e40\ninitial.p2 = 0")
		}
		line("system.hamiltonian = '%s'\nsystem.noise = [%s]", hamiltonian, strings.Join(noise, ", "))
		return text.String()
	}
	line("system.calculus = 'ito'\nsystem.diffusion = [%s]", strings.Join(noise, ", "))
	for i, f := range u.drift {
		line("system.drift.%s = '%v/tau*(%s)'", names[i], in.variables[i], f)
	}
	if in.bystander {
		line("system.drift.stock = '-0.1*stock/tau'\ninitial.stock = 6e40")
	}
	return text.String()
}

// judgements returns the schemes that suit a system, and all that is decided before a run.
func judgements(t *testing.T, text string) (suited []string, decided string) {
	t.Helper()
	manifest, err := experiments.Parse("test.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	e := manifest.Model()
	decided = fmt.Sprintf("%s noise, the reference %s", schemes.Noise(e), e.Reference.Scheme)
	for _, name := range schemes.Names() {
		if _, err := schemes.Check(e, name); err == nil {
			strong, weak := schemes.Orders(e, name)
			suited, decided = append(suited, name), fmt.Sprintf("%s, %s of orders %v and %v", decided, name, strong, weak)
		}
	}
	return suited, decided
}

// wording returns the warnings without their numbers and formulas, which have units.
func wording(out finished) []string {
	word := regexp.MustCompile(`\b[a-z]{4,}\b`)
	var worded []string
	for _, warning := range out.Record().Warnings {
		worded = append(worded, strings.Join(word.FindAllString(warning, -1), " "))
	}
	return worded
}

func TestNothingDependsOnUnitsOrOnABystander(t *testing.T) {
	t.Parallel()
	for number := range *unitSystems {
		t.Run(fmt.Sprint(number), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(11, uint64(number)))
			system := randomUnitless(number, random)
			plain, other := units{[3]float64{1, 1, 1}, 1, false}, system.randomUnits(random)
			defer func() {
				if t.Failed() {
					t.Log(system.manifest(other))
				}
			}()
			suited, decided := judgements(t, system.manifest(plain))
			if _, got := judgements(t, system.manifest(other)); got != decided {
				t.Fatalf("got %s\nwant %s", got, decided)
			}
			want, got := run(t, system.manifest(plain), withSchemes(suited...)), run(t, system.manifest(other), withSchemes(suited...))
			system.samePaths(t, got.table("final").rows, want.table("final").rows, other)
			for k, r := range got.table("summary").rows {
				// Bins are up to 6.1% wide. Below 1e-14 there is only rounding, and so there is on paths that run off.
				if plain := want.table("summary").rows[k]; system.contact && math.Abs(plain.num("factor_mean")) < 1e10 {
					typical := plain.num("residual_relative")
					near(t, r.text("scheme")+"'s relative residual", r.num("residual_relative"), typical, 1e-14+0.07*typical)
				}
			}
			if !slices.Equal(wording(got), wording(want)) {
				t.Errorf("the warnings are\n%s\nwant\n%s", strings.Join(got.Record().Warnings, "\n"), strings.Join(want.Record().Warnings, "\n"))
			}
		})
	}
}

func (u unitless) samePaths(t *testing.T, got, want []row, in units) {
	t.Helper()
	for k, r := range got {
		same := r.text("status") == want[k].text("status") && math.Abs(r.num("time")/in.time-want[k].num("time")) < 1e-12
		// A path that runs off magnifies its rounding without limit, and its equations come to have many roots.
		size := 1.0
		for _, name := range u.names(units{}) {
			size += math.Abs(want[k].num(name))
		}
		same = same || size > 100 && slices.Contains([]string{r.text("status"), want[k].text("status")}, "unsolved")
		for i, name := range u.names(in) {
			same = same && (size > 100 || math.Abs(r.num(name)/in.variables[i]-want[k].num(u.names(units{})[i])) <= 1e-9*size)
		}
		if !same {
			t.Fatalf("got %v\nwant %v", r, want[k])
		}
	}
}
