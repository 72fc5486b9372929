package validation

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
)

const drifting = `
paths = 200
schemes = ["euler-maruyama"]
initial = { x = 1 }
time = { end = 2, step = 0.125 }
system = { calculus = "ito", drift = { x = -1 } }
`

// saysInOne wants a warning that holds all the parts.
func saysInOne(t *testing.T, warnings []string, parts ...string) {
	t.Helper()
	if !slices.ContainsFunc(warnings, func(w string) bool {
		return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(w, part) })
	}) {
		t.Errorf("no warning has all of %q in\n%s", parts, strings.Join(warnings, "\n"))
	}
}

// In each case x = 1 − t until something fails, so the time and the operands are known.
func TestAFailureIsTracedToItsOperation(t *testing.T) {
	t.Parallel()
	beside := func(drift string) []string { return []string{"initial.y=0", set("system.drift.y", drift)} }
	for name, c := range map[string]struct{ settings, want []string }{
		"root":      {beside("2*sqrt(x)"), []string{"path 0 of euler-maruyama (h = 0.125)", "from t = 1.125", "y is not a number", `sqrt(x) in system.drift.y = "2*sqrt(x)" takes a root of a negative number, -0.125`, "max(x, 0)"}},
		"power":     {beside("x^0.3"), []string{"from t = 1.125", "x^0.3 in system.drift.y", "root of a negative number"}},
		"logarithm": {beside("log(x + 0.2)"), []string{"from t = 1.25", "logarithm of a negative number, -0.05"}},
		"log of 0":  {beside("log(x)"), []string{"from t = 1:", "y is infinite", "logarithm of 0"}},
		"0/0":       {beside("sin(x)/x"), []string{"from t = 1:", "sin(x)/x in", "is 0/0", "if(x == 0, "}},
		"pole":      {beside("1/x"), []string{"from t = 1:", "divides by 0"}},
		"domain":    {beside("acos(2*x - 1)"), []string{"from t = 1.125", "outside its domain, at -1.25"}},
		"overflow":  {beside("exp(-1e4*x)/(1 + exp(-1e4*x))"), []string{"from t = 1.125", "exp(-10000*x) in", "overflows, at 1.25e+03"}},
		"bound":     {[]string{"system.drift.x=-24*x", "stop.bound=100"}, []string{"from t = 0.75", "x passed stop.bound", "from 64 to -128, and the bound is 100", `system.drift.x = "-24*x"`, "smaller time.step"}},
		"no root":   {[]string{withSchemes("backward-euler"), "system.drift.x=3*x^2"}, []string{"from t = 0:", "had no root", "x = 1", "smaller time.step"}},
		"stage":     {append(beside("sqrt(x)"), withSchemes("heun")), []string{"of heun", "from t = 1:", "sqrt(x) in system.drift.y", "-0.125"}},
		"guarded twin": {append(beside("if(x > 0, sqrt(x), 0) + z"), "initial.z=0", "system.drift.z=sqrt(x)"),
			[]string{"z is not a number", "system.drift.z"}},
		"like twin": {append(beside("sqrt(x + 3) + sqrt(y + 1)"), "initial.z=0", "system.drift.z=sqrt(x)", withSchemes("foster")),
			[]string{"sqrt(x) in system.drift.z"}},
		"update": {[]string{withSchemes("own"), `updates.own={half = "x - h/2", x = "x - h + 0.001*h*log(half)"}`}, []string{"log(half) in updates.own.x", "logarithm"}},
		"sweep":  {append(beside("sqrt(x + a)"), "parameters={a = [5, 0.25], b = 2}"), []string{"(h = 0.125, a = 0.25)", "from t = 1.375"}},
		"indices": {[]string{"indices.i={to = 3}", `system.drift={"x[i]" = -1, "y[i]" = "sqrt(x[i])"}`, `initial={"x[i]" = "4 - i", "y[i]" = 0}`},
			[]string{"y3 is not a number", `system.drift.y[i] = "sqrt(x[i])" (where i = 3)`}},
		"reset":         {[]string{`events=[{name = "turn", when = "x < 0", set = {x = "sqrt(x)"}}]`}, []string{"from t = 1:", `events[1].set.x = "sqrt(x)"`, "-0.125"}},
		"draw":          {[]string{`events=[{name = "kick", when = "x < 0", draw = {Z = {uniform = [-2, -1]}}, set = {x = "sqrt(Z)"}}]`}, []string{"from t = 1:", `the event kick set it by events[1].set.x = "sqrt(Z)"`}},
		"beyond a root": {append(beside("sqrt(x)"), "system.drift.x=-1 + sin(x)/1000", withSchemes("backward-euler")), []string{"y is not a number", "sqrt(x) in system.drift.y", "-0.12"}},
		"rate":          {[]string{`events=[{name = "tick", rate = "x"}]`}, []string{"from t = 1:", "rate of the event tick is negative", "-0.125"}},
		"stop":          {[]string{"stop.when=sqrt(x) > 2"}, []string{"from t = 1:", `sqrt(x) in stop.when = "sqrt(x) > 2"`}},
		"running":       {[]string{"stop.when=area > 9", "observables.area=integral(sqrt(x))"}, []string{"from t = 1:", "sqrt(x)", "root of a negative number"}},
		"condition":     {beside("if(log(x + 0.2) > 0, 1, 2)"), []string{"from t = 1.25", "y is not a number", "log(0.2 + x) in system.drift.y"}},
		"start":         {[]string{"initial.x={normal = [0, 1]}", "stop.bound=1"}, []string{"failed at the start, t = 0: x passed stop.bound"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			saysInOne(t, run(t, drifting, c.settings...).Record().Warnings, c.want...)
		})
	}
}

const population = `
paths = 1000
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { M = "5 - M" }, diffusion = [{ M = "sqrt(5)" }, { M = "-sqrt(M)" }] }
initial = { M = 5 }
time = { end = 5, step = 0.05 }
`

func TestTheExplainedPathIsTheFirstOfTheTable(t *testing.T) {
	t.Parallel()
	out := run(t, population)
	first := out.table("failures").one("cause", "not-a-number", "variable", "M")
	kept := out.table("final").one("path", first.num("first_path"), "time", first.num("first_time"))
	saysInOne(t, out.Record().Warnings, fmt.Sprintf("path %v of", first.num("first_path")), fmt.Sprintf("from t = %v:", first.num("first_time")),
		fmt.Sprintf(`sqrt(M) in system.diffusion[2].M = "-sqrt(M)" takes a root of a negative number, %.3g`, kept.num("M")))
}

// A stage's operand depends on the noise, so this needs the very increments that the path had.
func TestEverySchemeAndSamplingIsReplayed(t *testing.T) {
	t.Parallel()
	for _, settings := range [][]string{
		{withSchemes("heun")}, {withSchemes("strang"), "time.step=[0.1, 0.05]", noErrors},
		{withSchemes("heun"), `estimate={quantity = "M", tolerance = 0.1, sampling = "quasi"}`},
		{withSchemes("heun"), "system.correlation=[[1, 0.5], [0.5, 1]]"},
		{withSchemes("heun"), "time={end = 1, step = 1}", "paths=20000", `system={calculus = "stratonovich", drift = {M = 0, y = "sqrt(2 + M*t*(1 - t))"}, diffusion = [{M = 8}]}`, "initial={M = 0, y = 0}",
			`estimate={quantity = "y", tolerance = 0.1, method = "multilevel"}`},
	} {
		saysInOne(t, run(t, population, settings...).Record().Warnings, "sqrt(", " in system.d", "takes a root of a negative number")
	}
}

func TestAPoleAtTheEndFailsOnlyTheSchemeThatMeetsIt(t *testing.T) {
	t.Parallel()
	out := run(t, drifting, "initial.x=0", "time={end = 1, step = 0.01}", `system.drift.x="(1 - x)/(1 - t)"`, "system.diffusion=[{x = 1}]", withSchemes("euler-maruyama", "heun", "midpoint", "foster"))
	near(t, "rows of failures", float64(len(out.table("failures").rows)), 1, 0)
	out.table("failures").one("scheme", "heun", "n", 200, "first_time", 0.99)
	saysInOne(t, out.Record().Warnings, "of heun", "(1 - x)/(1 - t) in system.drift.x", "divides by 0", "midpoint")
}

func warningsOnLoading(t *testing.T, text string, settings ...string) []string {
	t.Helper()
	manifest, err := experiments.Parse("test.toml", []byte(text), settings...)
	if err != nil {
		t.Fatal(err)
	}
	return manifest.Model().Warnings
}

func TestWhatFailsAtTheStartIsFoundBeforeTheRun(t *testing.T) {
	t.Parallel()
	saysInOne(t, warningsOnLoading(t, drifting, "initial.x=0", "system.drift.x=0.3*x*log(1/x)"), "at the start (t = 0)", `1/x in system.drift.x = "0.3*x*log(1/x)" divides by 0`)
	saysInOne(t, run(t, drifting, "initial.x=0", "system.drift.x=0.3*x*log(1/x)").Record().Warnings, "from t = 0: x is not a number; the warning about the start says why")
	saysInOne(t, warningsOnLoading(t, drifting, "initial.x={normal = [0, 1]}", "system.drift.x=x/sqrt(t)"), "at the start", "midpoint")
	saysInOne(t, warningsOnLoading(t, drifting, "initial.x={normal = [1, 1]}", "system.drift.x=sqrt(x)"), "some of the random initial values", "root of a negative number")
	saysInOne(t, warningsOnLoading(t, drifting, "stop.when=integral(x)/t > 1"), "stop.when", "0/0", "not met")
	saysInOne(t, warningsOnLoading(t, drifting, `events=[{name = "up", crossing = "log(-x)"}]`), "events[1].crossing", "not met")
	saysInOne(t, warningsOnLoading(t, example(t, "kepler"), "initial.q=0"), "at the start", "system.hamiltonian", "divides by 0")
	for _, sound := range [][]string{
		{"initial.x=0", "system.drift.x=if(x > 0, x*log(1/x), 0)"},
		{"initial.x={uniform = [1, 2]}", "system.drift.x=if(x > 0, log(x), 1/t)"},
		{"initial={x = {uniform = [1, 2]}, y = {uniform = [1, 2]}}", `system.drift={x = "exp(-x/t)", y = "log(abs(x - y))/1000"}`},
		{"initial.x=0", "system.drift.x=1/x", "stop.when=x <= 0"},
		{"system.drift.x=-x/sqrt(t)", withSchemes("midpoint")},
	} {
		if out := run(t, drifting, sound...); len(out.Record().Warnings) > 0 {
			t.Errorf("%q: %q", sound, out.Record().Warnings)
		}
	}
}

func TestARemovableSingularityIsNamedAndItsMendWorks(t *testing.T) {
	t.Parallel()
	gate := []string{"paths=1", "initial={U = \"held\", x = 0}", "parameters={held = [-50, -40, -30]}", "time={end = 1, step = 0.01}", "system.drift.U=0", withSchemes("heun", "midpoint", "foster")}
	saysInOne(t, warningsOnLoading(t, drifting, append(gate, "system.drift.x=0.1*(U + 40)/(1 - exp(-(U + 40)/10))*(1 - x)")...), "held = -40", "is 0/0", "1/exprel(-x)")
	for _, r := range run(t, drifting, append(gate, "system.drift.x=(1 - x)/exprel(-(U + 40)/10)")...).table("final").where("param_held", -40).rows {
		near(t, "the gate", r.num("x"), 1-math.Exp(-1), 1e-4)
	}
}

func TestTimeRunsBackwardsAsTheRefusalSays(t *testing.T) {
	t.Parallel()
	_, err := experiments.Parse("test.toml", []byte(drifting), "time={start = 1, end = 0.5, step = 0.0625}", "system.drift.x=x")
	saysInOne(t, []string{fmt.Sprint(err)}, "write -t for t", "change the signs of time.start, time.end and the drift")
	end := run(t, drifting, "paths=1", withSchemes("heun"), "time={start = -1, end = -0.5, step = 0.0625}", "system.drift.x=-x").table("final").one()
	near(t, "x", end.num("x"), math.Exp(-0.5), 3e-4)
}

func TestTimeAveragesShareOneWarning(t *testing.T) {
	t.Parallel()
	warnings := run(t, drifting, `observables={a = "integral(x)/t", b = "integral(x^2)/t", c = "sqrt(x)"}`).Record().Warnings
	near(t, "the number of warnings", float64(len(warnings)), 2, 0)
	saysInOne(t, warnings, "a and b have no value at t = 0 only")
	saysInOne(t, warnings, "c is not a finite number", "first at t = 1.125")
}

func TestACollapsedTangentLeavesTheOtherExponents(t *testing.T) {
	t.Parallel()
	for _, drift := range []string{`{x = "-10*x", y = "-y"}`, `{x = "-x", y = "-10*y"}`, `{x = "y - 10*x", y = "-y"}`} {
		out := run(t, drifting, set("system.drift", drift), "initial.y=1", "system.diffusion=[{x = 1, y = 1}]", "time={end = 10, step = 0.1}", "measure.lyapunov=true")
		near(t, "the first exponent", out.table("lyapunov").one("rank", 1).num("mean"), math.Log(0.9)/0.1, 1e-3)
		// A fused product may leave the rounding of 10·0.1 in place of 0.
		if last := out.table("lyapunov").one("rank", 2).num("mean"); last > math.Log(1e-14)/0.1 {
			t.Errorf("the last exponent is %v", last)
		}
		hasWarning(t, out, "minus infinity")
	}
}

func TestAResetMayTakeAVariableFarFromItsStart(t *testing.T) {
	t.Parallel()
	out := run(t, drifting, "paths=1", "initial={x = 1e-40, y = 1e-40}", `system.drift={x = 0, y = "x"}`, `events=[{name = "fill", when = "t == 1", set = {x = 1e30}}]`)
	near(t, "y", out.table("final").one("status", "ok").num("y"), 1e30, 1e18)
}

func TestARoughPlaceHasTheKeyThatWasTyped(t *testing.T) {
	t.Parallel()
	for _, correlation := range []string{"i == j", "0.5^abs(i - j)"} {
		out := run(t, drifting, withSchemes("heun"), "indices={i = {to = 3}, j = {to = 3}}", `initial={"x[i]" = "5*(3 - i)"}`,
			`system={calculus = "ito", drift = {"x[i]" = 0}, diffusion = [{each = "i", "x[i]" = "0.1 + 0.1*if(i == 3, x[i] > 0, 0)"}]}`, set("system.correlation", correlation))
		saysInOne(t, out.Record().Warnings, "in system.diffusion[1].x[i] (where i = 3)")
	}
}
