package validation

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestAnIndexedManifestHasThePathsOfItsTwin(t *testing.T) {
	t.Parallel()
	const n = 12
	short := []string{"paths=70", "time.end=1", set("parameters.N", n), noTrajectories, "observables={}", "stationary={after=0}", withSchemes("heun", "euler-maruyama")}
	indexed := run(t, example(t, "heated-chain"), append(short, "system.diffusion=[{each='i', 'p[i]'='i/10'}]",
		"system.drift.p[i]=force(q[i] - q[i-1]) - force(q[i+1] - q[i])", "definitions.force(r)=-r - r^3")...)

	var drift, diffusion, initial []string
	for i := 1; i <= n; i++ {
		left, right := fmt.Sprintf("(q%d - q%d)", i, i-1), fmt.Sprintf("(q%d - q%d)", i+1, i)
		drift = append(drift, fmt.Sprintf("q%[1]d='p%[1]d', p%[1]d='(-%[2]s - %[2]s^3) - (-%[3]s - %[3]s^3)'", i, left, right))
		diffusion = append(diffusion, fmt.Sprintf("{p%d=%v}", i, float64(i)/10))
		initial = append(initial, fmt.Sprintf("q%[1]d=0, p%[1]d={normal=[0, 1.4]}", i))
	}
	twin := run(t, example(t, "heated-chain"), append(short, "indices={}", fmt.Sprintf("definitions={q0=0, q%d=0}", n+1),
		"system.drift={"+strings.Join(drift, ", ")+"}", "system.diffusion=["+strings.Join(diffusion, ", ")+"]", "initial={"+strings.Join(initial, ", ")+"}")...)
	sameRows(t, "final", indexed.table("final").rows, twin.table("final").rows)
}

func TestTheHeatedChain(t *testing.T) {
	t.Parallel()
	text := example(t, "heated-chain")
	if lines := strings.Count(text, "\n"); lines >= 25 {
		t.Errorf("the example has %d lines", lines)
	}
	// Between baths of one temperature it is in equilibrium, and otherwise heat flows from the hot one.
	moments := run(t, text, "paths=2000", "parameters.N=6", "parameters.cold=[1.5, 0.25]", "time.end=100", "stationary.after=50", noFinal).table("moments").where("time", 100)
	for _, r := range moments.where("point", 0).rows {
		if name := r.text("quantity"); name[0] == 'T' {
			near(t, name, r.num("mean"), 1.5, sigmas*r.num("std_error"))
		}
	}
	still, flowing := moments.one("point", 0, "quantity", "current"), moments.one("point", 1, "quantity", "current")
	near(t, "the current in equilibrium", still.num("mean"), 0, sigmas*still.num("std_error"))
	if flowing.num("mean") < sigmas*flowing.num("std_error") {
		t.Errorf("no heat flows: %v", flowing)
	}
}

const oscillators = `
paths = 64
schemes = ["heun"]
parameters = { N = 1000, K = 2, D = 0.5 }
indices = { i = { to = "N" } }
initial = { "x[i]" = 0 }
time = { end = 10, step = 0.025, observe_every = 10 }
definitions = { C = "sum(cos(x[i]), i)/N", S = "sum(sin(x[i]), i)/N" }
observables = { order = "sqrt(C^2 + S^2)" }

[system]
calculus = "ito"
drift = { "x[i]" = "K*(S*cos(x[i]) - C*sin(x[i]))" }
diffusion = [{ each = "i", "x[i]" = "sqrt(2*D)" }]
`

func TestAThousandOscillatorsSynchronise(t *testing.T) {
	long(t)
	// The stationary phases have the density exp(K·r·cos x/D), whose mean cosine is r again.
	want := 1.0
	for range 100 {
		var total, cosines float64
		for k := range 64 {
			c := math.Cos(2 * math.Pi * float64(k) / 64)
			total, cosines = total+math.Exp(4*want*c), cosines+c*math.Exp(4*want*c)
		}
		want = cosines / total
	}
	r := run(t, oscillators, noFinal, noTrajectories).table("moments").one("time", 10, "quantity", "order")
	near(t, "the order parameter", r.num("mean"), want, sigmas*r.num("std_error"))
}
