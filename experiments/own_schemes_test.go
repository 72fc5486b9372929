package experiments_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const ownSchemes = oscillator + `
[updates.verlet]
half = "p - h/2*diff(V, q) - h*alpha*p - 0.1*dW"
q = "q + h*half"
p = "half - h/2*next(diff(V, q))"
s = "s + h*(half^2 - V - next(V))/2 - h*alpha*s - 0.1*q*dW"

[splittings.obabo]
parts = { A = "p^2/2", B = "V", O = "alpha*s" }
noise = "O"
sequence = "O B A B O"
`

const bothSchemes = `schemes=["verlet", "obabo"]`

func TestMistakesInOwnSchemes(t *testing.T) {
	for _, c := range [][]string{ // old, new, and parts of the message
		{`B = "V"`, `B = "V/2"`, "splittings.obabo.parts", "do not add up", "by 0.75*q^2"},
		{`O = "alpha*s"`, `O = "0"`, "do not add up", "by alpha*s"},
		{`B = "V"`, `B = "V + h"`, "cannot depend on h"},
		{`noise = "O"`, ``, "splittings.obabo.noise", "missing"},
		{`noise = "O"`, `noise = "C"`, `no part "C"`, "A, B"},
		{`"O B A B O"`, `"O B X B O"`, `no part "X"`},
		{`"O B A B O"`, `"B A B"`, "O is never taken"},
		{`"O B A B O"`, `""`, "A is never taken"},
		{`"O B A B O"`, `3`, "must be text"},
		{`"O B A B O"`, "\"O B A\"\nweights = [1, 0.75, 1]", "weights of B sum to 0.75", "by -0.25"},
		{`"O B A B O"`, "\"O B A\"\nweights = [1, \"alpha\", 1]", "weights of B sum to 0.1"},
		{`"O B A B O"`, "\"O B A\"\nweights = [1, \"q\", 1]", "a weight cannot depend on q"},
		{`"O B A B O"`, "\"O B A\"\nweights = [1, 1]", "2 weights", "3 pieces"},
		{`"O B A B O"`, "\"O B A\"\norder = 4", "only a symmetric sequence"},
		{`"O B A B O"`, "\"OBABO\"\norder = 3", "give 4 or 6"},
		{"splittings.obabo", "splittings.baoab", `already a scheme "baoab"`},
		{"splittings.obabo", "splittings.Verlet", "already a scheme"},
		{`q = "q + h*half"`, `qq = "q + h*half"`, "updates.verlet", "no key for q"},
		{`q = "q + h*half"`, `q = "next(q)"`, "q' cancels"},
		{"h*half\"", "h*hlaf\"", `unknown name "hlaf"`},
		{"h*half\"", "h*half\"\nalpha = 1", "alpha is already a parameter"},
		{"h*half\"", "h*half\"\ndW = 1", "built-in meaning"},
		{"k = 3", "k = 3\nh = 1", "h is a definition", "h_"},
		{"h*half\"", "h*drift(V)\"", "name of a variable"},
		{"h*half\"", "h*at(V, q)\"", "names with their values"},
		{"h*half\"", "h*at(V, k = 1)\"", "at replaces a variable"},
		{"h*half\"", "h*at(V, q = 1, q = 2)\"", "replaced twice"},
		{"h*half\"", "h*next(mid(p))\"", "cannot stand within next"},
		{"h*half\"", "h*diff(next(V), q)\"", "cannot stand within diff"},
		{"h*half\"", "h*mid(half*q)\"", "whether the stage half keeps its value"},
		{"h*half\"", "h*half\"\nK = \"next(K)\"", "since it is implicit"},
		{"h*half\"", "h*W\"", "cannot depend on W"},
	} {
		text := edit(t, ownSchemes, c[0], c[1])
		checkRefused(t, text, []string{`schemes=["verlet"]`}, c[2:]...)
	}
	checkRefused(t, growth+"[splittings.a]\nsequence = \"A\"", nil, "needs a contact system")
}

func TestAnInconsistentUpdateRunsWithAWarning(t *testing.T) {
	if warnings := parse(t, ownSchemes, bothSchemes).Warnings; len(warnings) > 0 {
		t.Errorf("got the warnings %q", warnings)
	}
	undamped := edit(t, ownSchemes, " - h*alpha*p", "")
	if warnings := parse(t, undamped, bothSchemes).Warnings; len(warnings) != 1 || !strings.HasPrefix(warnings[0], "updates.verlet: the step of p is not consistent") {
		t.Errorf("got the warnings %q", warnings)
	}
}

func TestOnlyTheSchemesInUseEnterTheMeaning(t *testing.T) {
	if diff := cmp.Diff(parse(t, oscillator).Meaning, parse(t, ownSchemes).Meaning); diff != "" {
		t.Error(diff)
	}
	used := parse(t, ownSchemes, bothSchemes).Meaning
	for setting, same := range map[string]bool{
		`updates.verlet.q="q+h * half"`: true, `splittings.obabo.weights=[0.5, "1/2", 1, 0.5, 0.5]`: true, `splittings.obabo.sequence="OBABO"`: true,
		`updates.verlet.q="q + h*p"`: false, `splittings.obabo.weights=[0.25, 0.5, 1, 0.5, 0.75]`: false,
		`splittings.obabo.noise="B"`: false, `splittings.obabo.order=4`: false,
	} {
		if cmp.Equal(used, parse(t, ownSchemes, bothSchemes, setting).Meaning) != same {
			t.Errorf("after %s, the meaning is the same: %v", setting, !same)
		}
	}
}

func TestOlderNamesKeepTheirMeaning(t *testing.T) {
	e := parse(t, oscillator+"[lagrangians.Strang]\nlagrangian = \"v^2/2 - V - alpha*s\"", `schemes=["strang"]`)
	if e.Schemes[0] != "Strang" || e.Meaning["lagrangians.Strang.lagrangian"] == "" {
		t.Errorf("the built-in scheme took the Lagrangian's place: %v", e.Schemes)
	}
	parse(t, edit(t, growth, "h = [1, 2]", "h = [1, 2], dW = 1, noise = 2, at = 3", "h*x", "h*dW*noise*at"))
}

func TestMultilevelEstimatesRefuseAreasBetweenProcesses(t *testing.T) {
	settings := []string{`schemes=["contact-strang"]`, `estimate={quantity = "q", tolerance = 0.01, method = "multilevel"}`}
	parse(t, oscillator, append(settings, `system.noise=["q", "q^2"]`)...)
	checkRefused(t, oscillator, append(settings, `system.noise=["q", "p"]`), "estimate.method", "differ in law", "use contact-midpoint")
}
