package experiments_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/experiments"
)

func mistakesOf(t *testing.T, err error) []experiments.Mistake {
	t.Helper()
	var e *experiments.Error
	if !errors.As(err, &e) || len(e.Mistakes) == 0 {
		t.Fatalf("got %v, want mistakes", err)
	}
	return e.Mistakes
}

// checkRefused expects exactly one mistake, whose text holds each of the parts.
func checkRefused(t *testing.T, text string, settings []string, parts ...string) {
	t.Helper()
	_, err := experiments.Parse("m.toml", []byte(text), settings...)
	if err == nil {
		t.Errorf("accepted, want %q", parts)
		return
	}
	for _, part := range parts {
		if len(mistakesOf(t, err)) != 1 || !strings.Contains(err.Error(), part) {
			t.Errorf("got\n%.900v\nwant one mistake with %q", err, part)
		}
	}
}

func TestSeveralMistakesComeAtOnce(t *testing.T) {
	_, err := experiments.Parse("m.toml", []byte(edit(t, oscillator,
		"euler-maruyama", "euler-maruyma", "alpha*s", "alhpa*s", `"0.1*q"`, "\n\"q\",\n\"2q\"", "end =", "edn =", "0.015625", "0.3")))
	want := `m.toml:3: schemes[1]: unknown scheme "euler-maruyma"
    did you mean "euler-maruyama"?
m.toml:6: system.hamiltonian: unknown name "alhpa"
    p^2/2 + V + alhpa*s
                ^
    did you mean "alpha"?
m.toml:9: system.noise[2]: an operator is missing between "2" and "q"
    2q
     ^
    write 2*q for a product
m.toml:23: time.edn: unknown key
    did you mean "end"?
m.toml:24: time.step: 0.3 does not divide the interval from 0 to 2
    the nearest that do: 0.333333333333 and 0.285714285714; or keep the step, with time.end = 2.1`
	if diff := cmp.Diff(want, fmt.Sprint(err)); diff != "" {
		t.Error(diff)
	}
	for _, mend := range [][]string{{"time.step=0.333333333333"}, {"time.step=0.285714285714"}, {"time.step=0.3", "time.end=2.1"}} {
		parse(t, oscillator, mend...)
	}
	_, err = experiments.Parse("m.toml", []byte(edit(t, oscillator, "0.75", "0,75", "0.015625", "1/64")))
	if m := mistakesOf(t, err); len(m) != 2 || m[0].Line != 17 || m[1].Line != 22 {
		t.Errorf("two slips in the TOML give\n%v", err)
	}
}

func TestSlipsInTheText(t *testing.T) {
	for _, c := range [][]string{ // old, new, and parts of the message
		{"0.75", "0,75", ":17:", "with a point"},
		{"0.75", `"0,75"`, ":17: initial.q", "with a point"},
		{"0.75", ".75", "write 0.75"},
		{"0.75", "1.", "write 1.0"},
		{"0.75", "0.75;", "remove the ;"},
		{"0.75", "", ":17:", "value is missing"},
		{"0.75", "[1, 2]", "only [parameters]"},
		{"0.75", "nan", "finite"},
		{"0.015625", "1/64", `write "1/64"`},
		{"0.015625", "[1/64, 1/32]", "need quotes"},
		{"0.015625", "0.5, 0.25", "brackets"},
		{"0.015625", "[0,5]", "list of 0 and 1"},
		{"1_000_000", "10.000", ":2: paths", "thousands"},
		{"1_000_000", "10 000", "thousands"},
		{"1_000_000", "2.5", "whole number"},
		{`"k*q^2/2"`, "“k*q^2/2”", ":10:", "curly"},
		{`"k*q^2/2"`, `"k*q^2/2`, ":10:", "never closed"},
		{"alpha*s", `\alpha s`, ":6:", "LaTeX"},
		{"alpha*s", `\beta*s`, ":6:", "LaTeX"},
		{"alpha*s", `\theta*s`, "LaTeX"},
		{"alpha*s", `alpha \times s`, "LaTeX"},
		{"p^2/2", `\frac{p^2}{2}`, "LaTeX"},
		{"k = 3", "k = 3\nk = 4", ":12:", "twice"},
		{"k = 3", "k: 3", "key = value"},
		{"[parameters]", "[paramters]", ":13:", `"parameters"?`},
		{"[time]", "[time]\nseed = 1", ":21: time.seed", "above the first"},
		{"[time]", "[measure]\nfinal = false\n[time]", "under [output]"},
		{"[time]", "[output]\nfinal = True\n[time]", "lower case"},
		{"paths = 1_000_000", "", "paths: this key is missing"},
		{"p = -0.25", "", ":16: initial.p", "missing"},
		{"p = -0.25", "P = -0.25", ":18: initial.P", "q, p, s"},
		{"hamiltonian", "Hamiltonain", `"hamiltonian"?`},
		{"# A", "\x00\x00\x00", "not a plain text"},
	} {
		checkRefused(t, edit(t, oscillator, c[0], c[1]), nil, c[2:]...)
	}
	checkRefused(t, growth+"[[system.diffusion]]\ny = 1\n", nil, ":12: system.diffusion[2].y")
	checkRefused(t, edit(t, growth, `calculus = "Itô"`, ""), nil, "system.calculus", "missing")
}

func TestMistakesOfMeaning(t *testing.T) {
	const lagrangian = "lagrangians.x.lagrangian="
	for _, c := range [][]string{ // settings, and parts of the message
		{"time.ned=5", "m.toml: time.ned", "--set", `"end"?`},
		{"time.end", "KEY=VALUE"},
		{"alpha=1", "parameters.alpha"},
		{"parameters.alfa=1", "no such parameter", `"alpha"?`},
		{"time=5;time.end=1", "time.step"},
		{"definitions.k=V", "circular: V → k → V"},
		{"observables.a=b;observables.b=integral(a)", "circular"},
		{"definitions.unused=zeta", "unknown name"},
		{"definitions.k=ln(2)", "log(x)"},
		{"definitions.k=sin(1, 2)", "one argument"},
		{"definitions.k=max(q)", "running_max"},
		{"definitions.k=alpha(1 + q)", "alpha*("},
		{"definitions.k=qp", "q*p"},
		{"definitions.k=q1", "system.dimension"},
		{"definitions.k=q/0", "zero"},
		{"definitions.k=sqrt(-1)", "NaN"},
		{"definitions.k=sin(0,1)", "decimal comma"},
		{"definitions.k=max(q, 0,5)", "decimal comma"},
		{"definitions.k=if(q, 1, 2)", "needs a condition"},
		{"definitions.k=if(q = 1, 1, 2)", "=="},
		{"definitions.k=if(q > 1, 1)", "three arguments, not 2"},
		{"observables.a=diff(q, V)", "a variable, a parameter or t"},
		{"observables.a=diff(integral(alpha*q), alpha)", "whole path"},
		{"definitions.k=h", ":6: system.hamiltonian", "h (which V uses)"},
		{"definitions.k=integral(q)", "[observables]"},
		{"definitions.k=E;observables.E=q", "[definitions]"},
		{"definitions.t=1", "built-in"},
		{"definitions.alpha=1", "already a parameter"},
		{"definitions.a-b=1", "cannot be a name"},
		{"observables.time=t", "result tables"},
		{"observables.dW1=t", "result tables"},
		{"observables.state=t", "result tables"},
		{"definitions.k=W", "reference.exact"},
		{"definitions.k=initial(q)", "[observables]"},
		{"reference.exact.q=initial(integral(q))", "integral"},
		{"observables.a=diff(initial(q), alpha)", "look into initial"},
		{lagrangian + "p*v", "cannot depend on p", "contact-midpoint"},
		{lagrangian + "next(v)", "whole step"},
		{lagrangian + "next(next(q))", "two ends"},
		{lagrangian + "v^2/h;definitions.h=1", "h is a definition", "another name"},
		{lagrangian + "v^2;lagrangians.x.noise=[1, 2]", "system.noise has 1"},
		{"lagrangians.Heun.lagrangian=v^2", "already a scheme"},
		{"schemes=['heun', 'HEUN']", "twice"},
		{"schemes=[]", "empty"},
		{"schemes=milstein;system.noise=['q', 'p']", "do not commute"},
		{"reference.scheme=milstein;system.noise=['q', 'p']", "reference.scheme", "do not commute"},
		{"system.calculus=ito", "Stratonovich"},
		{"system.drift.x=1", "both"},
		{"parameters.alpha=[1, '2/2']", "twice"},
		{"parameters.alpha=[1, 0];initial.q=1/alpha", "+Inf when alpha = 0"},
		{"parameters.alpha=[1, -1];initial.q={normal=[0, 'alpha']}", "deviation is -1"},
		{"parameters.alpha=[1, 2];time.end=alpha", "swept"},
		{"initial.q={uniform=[1, 0]}", "above the high end"},
		{"initial.q={gauss=[1, 0]}", "unknown distribution"},
		{"initial.q=p", "cannot depend on p"},
		{"stop.bound=0.5", "initial.q", "beyond stop.bound"},
		{"stop.when=q", "not a condition"},
		{"time.end=0", "after the start"},
		{"time.start=3", "write -t for t"},
		{"time.step=[0.5, '1/2']", "twice"},
		{"time.step=[0.1, 0.25];time.observe_every=0.75", "0.5 and 1"},
		{"time.start=1e16;time.end=1.0000000000000008e16", "lost in rounding"},
		{"reference.step=0.5", "coarser"},
		{"reference.exact.q=q", "initial(x)"},
		{"reference.exact.q=W;definitions.W=1", "W is a definition"},
		{"reference.exact.q=t;reference.step=0.001", "both"},
		{"output.format=csv", "parquet, arrow"},
		{"estimate={quantity='V', tolerance=1}", "[observables]"},
	} {
		checkRefused(t, oscillator, strings.Split(c[0], ";"), c[1:]...)
	}
	checkRefused(t, growth, []string{"measure.contact=true"}, "no contact form")
	checkRefused(t, growth, []string{lagrangian + "x"}, "needs a contact system")
}

// repeat fills in a format, which may use [1] for i and [2] for i+1, for each i below n.
func repeat(format string, n int) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.NewReplacer("[1]", fmt.Sprint(i), "[2]", fmt.Sprint(i+1)).Replace(format))
	}
	return b.String()
}

func TestLimits(t *testing.T) {
	for _, c := range [][]string{
		{"paths=1e15", "70368744177664"},
		{"system.dimension=2048", "to 2047"},
		{"system.noise=[" + repeat("1,", 4097) + "]", "limit of 4096"},
		{"time.step=1e-13", "number of steps"},
		{"time.step=['2/9973', '2/9967']", "share no grid", "multiples of the finest"},
		{"time.step=1e-9", "output.trajectories"},
		{"time.step=1e-7;time.observe_every=1e-7", "rows in moments"},
		{"parameters.alpha=[" + repeat("[1],", 2000) + "];time.step=[" + repeat("'2/([2])',", 8) + "];schemes=['heun', 'midpoint', 'foster', 'milstein', 'herglotz', 'contact-gauss', 'euler-maruyama']", "cells"},
	} {
		checkRefused(t, oscillator, strings.Split(c[0], ";"), c[1:]...)
	}
	checkRefused(t, oscillator+strings.Repeat("#\n", 1<<19), nil, "1 MiB")
	checkRefused(t, "a = "+strings.Repeat("[", 1e5), nil, "nested")
	checkRefused(t, strings.Repeat("a.", 1e5)+"a = 1", nil, "nested")
	checkRefused(t, edit(t, oscillator, "k = 3", "k = 'd0'\nd5500 = 1\n"+repeat("d[1] = 'd[2]'\n", 5500)), nil, "chain of definitions")
	checkRefused(t, edit(t, oscillator, "k = 3", "k = '"+strings.Repeat("q+p+", 55_000)+"1'"), nil, "limit of 100000")
	checkRefused(t, edit(t, oscillator, "k = 3", "k = '"+strings.Repeat("1+", 200_000)+"1'"), nil, "limit of 300000")

	_, err := experiments.Parse("m.toml", []byte(repeat("key[1] = 1\n", 1000)+oscillator))
	if len(mistakesOf(t, err)) != 50 || !strings.HasSuffix(err.Error(), "stopped after 50 mistakes") {
		t.Errorf("a thousand mistakes give %d", len(mistakesOf(t, err)))
	}
}

func TestDefinitionsThatDoubleStayShared(t *testing.T) {
	e := parse(t, edit(t, oscillator, "k = 3", "k = 'd0'\nd200 = 'q'\n"+repeat("d[1] = 'sin(d[2]) + d[2]*d[2]'\n", 200)))
	if !e.System.Hamiltonian.Valid() {
		t.Error("a formula of 3^200 written terms has no graph")
	}
}

func TestUnreadableFileIsAMistake(t *testing.T) {
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent.toml")} {
		_, err := experiments.Load(path)
		if mistakesOf(t, err); !strings.HasPrefix(err.Error(), path+": the manifest cannot be read") {
			t.Error(err)
		}
	}
}

func TestLongFormulasAreCutAroundTheCaret(t *testing.T) {
	padding := strings.Repeat("alpha + ", 50)
	_, err := experiments.Parse("m.toml", []byte(oscillator), "definitions.k="+padding+"\x1b"+padding)
	lines := strings.Split(fmt.Sprint(err), "\n")
	if excerpt := []rune(lines[1]); len(excerpt) > 110 || strings.Contains(lines[1], "\x1b") || string(excerpt[len(lines[2])-3:][:8]) != "+  alpha" {
		t.Error(err)
	}
}
