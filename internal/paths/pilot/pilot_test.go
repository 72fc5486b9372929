package pilot_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func load(t testing.TB, drift, diffusion, initial string, end float64, settings ...string) *model.Experiment {
	t.Helper()
	text := fmt.Sprintf(`paths = 1
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { %s }, diffusion = [%s] }
initial = { %s }
time = { end = %v, step = %v }`, drift, diffusion, initial, end, end/10)
	m, err := experiments.Parse("test.toml", []byte(text), settings...)
	if err != nil {
		t.Fatal(err)
	}
	return m.Model()
}

func last(states []pilot.State) pilot.State { return states[len(states)-1] }

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

const robertson = `a = "-0.04*a + 1e4*b*c", b = "0.04*a - 1e4*b*c - 3e7*b^2", c = "3e7*b^2"`

func TestPathsCrossAStiffSystem(t *testing.T) {
	p := pilot.Of(load(t, robertson, "", "a = 1, b = 0, c = 0", 40))
	end := last(p.States()[0])
	if !near(end.Time, 40, 1e-9) || !near(end.Variables[0], 0.7158, 0.01) || !near(p.Scales()[1], 3.65e-5, 0.05) {
		t.Errorf("the path ends in %+v, with the scales %v", end, p.Scales())
	}
	// At the end the fast eigenvalue is about 1e4·c + 6e7·b.
	if rate, decays := p.FastestMode(); !decays || !near(rate, 3393, 0.05) {
		t.Errorf("the fastest rate is %v", rate)
	}
}

func TestFastestRateOfAnOscillatorIsFreeOfUnits(t *testing.T) {
	p := pilot.Of(load(t, `q = "p/1e-15", p = "-1e-3*q", N = 0`, "", "q = 1e-9, p = 0, N = 6e23", 1e-5))
	rate, decays := p.FastestMode()
	if scales := p.Scales(); decays || !near(rate, 1e6, 0.01) || !near(scales[1], 1e-18, 0.05) {
		t.Errorf("the rate is %v, and the scales are %v", rate, scales)
	}
}

func TestScalesFromAStartOfZeroFollowTheUnits(t *testing.T) {
	scales := func(x, y, time float64) []float64 {
		drift := fmt.Sprintf(`x = "-x/%[3]v", y = "%[2]v*(x/%[1]v)^2/%[3]v"`, x, y, time)
		return pilot.Of(load(t, drift, fmt.Sprintf(`{ x = "%v/sqrt(%v)" }`, x, time), "x = 0, y = 0", 4*time)).Scales()
	}
	plain, scaled := scales(1, 1, 1), scales(1e-30, 1e25, 1e-12)
	if plain[0] < 0.5 || plain[0] > 4 || !near(scaled[0], 1e-30*plain[0], 1e-6) || !near(scaled[1], 1e25*plain[1], 1e-6) {
		t.Errorf("the scales are %v, and in other units %v", plain, scaled)
	}
}

func TestFailingPathsKeepOrdinaryStates(t *testing.T) {
	for _, drift := range []string{`x = "x^2"`, `x = "-1/x"`, `x = "sqrt(-x)"`} {
		if scale := pilot.Of(load(t, drift, "", "x = 1", 5)).Scales()[0]; !(scale >= 1 && scale < 100) {
			t.Errorf("%s: the scale is %v", drift, scale)
		}
	}
}

func TestPathsIgnoreSeedAndCount(t *testing.T) {
	states := func(settings ...string) [][]pilot.State {
		return pilot.Of(load(t, `x = "-x"`, `{ x = "x" }`, "x = { normal = [1, 0.1] }", 1, settings...)).States()
	}
	if !reflect.DeepEqual(states(), states("paths=1000", "seed=5", "time.step=0.01")) {
		t.Error("the paths differ")
	}
}

func TestComparisonsSeeSmallTermsAndForgiveRounding(t *testing.T) {
	p := pilot.Of(load(t, `x = "-x", N = 0`, "", "x = 1e-9, N = 6e23", 1))
	x, h, one := expr.Variable("x"), model.StepSize(), expr.Const(1)
	square := func(e expr.Expr) expr.Expr { return expr.Mul(e, e) }
	cancelled := expr.Sub(square(expr.Add(x, one)), expr.Add(one, square(x)))
	if !p.Agree([]expr.Expr{cancelled}, []expr.Expr{expr.Scale(2, x)}) || p.Agree([]expr.Expr{square(x)}, []expr.Expr{expr.Const(0)}) {
		t.Error("(x + 1)² − 1 − x² is 2x, and x² is not 0")
	}
	slope := expr.Div(expr.Sub(square(expr.Mul(x, expr.Add(one, h))), square(x)), h)
	got := p.CompareLimits([]expr.Expr{slope, slope}, []expr.Expr{expr.Scale(2, square(x)), expr.Scale(2.001, square(x))})
	if !got[0].Same() || !got[1].Differs() {
		t.Errorf("the limits compare as %+v", got)
	}
}

func BenchmarkRing(b *testing.B) {
	const n = 400
	var drift, initial []string
	for i := range n {
		drift = append(drift, fmt.Sprintf(`x%d = "(x%d - x%d)*x%d - x%[1]d + 8"`, i, (i+1)%n, (i+n-2)%n, (i+n-1)%n))
		initial = append(initial, fmt.Sprintf("x%d = %d", i, i%3))
	}
	for b.Loop() {
		b.StopTimer()
		e := load(b, strings.Join(drift, ", "), "{ x0 = 1 }", strings.Join(initial, ", "), 100)
		b.StartTimer()
		pilot.Of(e).FastestMode()
	}
}

func TestDefaultBoundsFollowEachVariable(t *testing.T) {
	for _, c := range []struct {
		drift, initial string
		end            float64
		want           []float64
	}{
		{`x = 0, y = "1e-30*x"`, "x = 1e60, y = 0", 2, []float64{1e110, 2e80}},
		// A switch that is off at the start, and terms that cancel, hide nothing.
		{`x = "1 - x", y = "3*exp(-1e3*x)"`, "x = 1, y = 0", 1, []float64{2e50, 3e50}},
		{`x = "x*(1 - x)"`, "x = 1e-60", 200, []float64{1e50}},
		{`x = 0, y = "diff(x*sqrt(x), x)"`, "x = 1e-40, y = 0", 1, []float64{1e10, 1.5e30}},
		{`x = "-x"`, "x = 0", 1, []float64{1e150}},
	} {
		got := pilot.Bounds(load(t, c.drift, "", c.initial, c.end), 0)
		if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return near(a, b, 0.01) }) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if got := pilot.Bounds(load(t, "x = 0", "", "x = 1e-9", 1, "stop.bound=1e50"), 0); got[0] != 1e50 {
		t.Errorf("a bound that was given became %v", got)
	}
}
