package schemes_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/schemes"
)

// withUpdate returns a contact system of dimension 1 with the scheme "mine".
func (s system) withUpdate(t *testing.T, update table) *model.Experiment {
	t.Helper()
	return load(t, table{
		"system": table{"hamiltonian": s.Hamiltonian, "noise": append([]string{}, s.Noise...)}, "definitions": table{"V": "q^2/2"},
		"initial": table{"q": 0.75, "p": -0.25, "s": 0.08}, "updates": table{"mine": update},
	})
}

// forEach returns the keys with # replaced by each variable in turn.
func forEach(variables string, keys table) table {
	update := table{}
	for x := range strings.FieldsSeq(variables) {
		for key, f := range keys {
			update[strings.ReplaceAll(key, "#", x)] = strings.ReplaceAll(f.(string), "#", x)
		}
	}
	return update
}

func checkDoubts(t *testing.T, e *model.Experiment, want ...string) {
	t.Helper()
	build(t, e, "mine")
	doubts := schemes.UpdateDoubts(e, "mine")
	if len(doubts) != len(want) {
		t.Errorf("%v: got the doubts %q, want %q", e.Updates["mine"], doubts, want)
		return
	}
	for i := range want {
		if !strings.Contains(doubts[i], want[i]) {
			t.Errorf("got the doubt %q, want %q", doubts[i], want[i])
		}
	}
	if strong, weak := schemes.Orders(e, "mine"); strong != 0 || weak != 0 {
		t.Errorf("an update is promised the orders %v and %v", strong, weak)
	}
}

func TestThePapersSchemesTypedAsUpdates(t *testing.T) {
	kepler := func(sign string) *model.Experiment {
		return paper411().withUpdate(t, table{
			"q": "q + h/2*((1 + beta*h/2)*next(p) + (1 - beta*h/2)*p - gamma*dW)",
			"p": "((next(q) - q)/h - 2*h/(next(q) + q)^2)/(1 + beta*h/2)",
			"s": "s + (next(q) - q)^2/(2*h) " + sign + " 2*h/abs(next(q) + q) - beta*h/2*(next(s) + s) - gamma*q*dW",
		})
	}
	oscillator := paper43().withUpdate(t, table{
		"q": "q + h*(1 - h*alpha)*p - h^2/2*diff(V, q)",
		"p": "(1 - h*alpha)*p - h/2*(diff(V, q) + next(diff(V, q)))",
		"s": "s + (next(q) - q)^2/(2*h) - h/2*(next(V) + V) - alpha*h*s - epsilon*dW",
	})
	by := move{h: 0.1, dW: []float64{0.2}}
	for e, want := range map[*model.Experiment][]float64{
		oscillator:  {0.7215, -0.321075, 0.05218469375, 0.99, 0},
		kepler("+"): {0.71367695829303348, -0.45635765531167447, 0.20809494221982526, 0.99900049975012494, 0},
	} {
		next, lambda, residual := measure(t, e, build(t, e, "mine"), paperStart(), by)
		checkClose(t, "q, p, s, λ and the residual", append(next, lambda, residual), want, 1e-14)
		checkDoubts(t, e)
	}
	printed := kepler("-")
	_, _, residual := measure(t, printed, build(t, printed, "mine"), paperStart(), by)
	checkClose(t, "the residual as printed", []float64{residual}, []float64{0.38}, 0.005)
	checkDoubts(t, printed, "the step of s is")
}

func TestTypedCopiesTakeTheBuiltInSteps(t *testing.T) {
	s := system{Hamiltonian: "p^2/2 + cos(q*t) + s^2*p/5", Noise: []string{"sin(q + t)*p", "s*q"}}
	const all = "q = Xq, p = Xp, s = Xs"
	for _, c := range []struct {
		builtIn string
		keys    table
	}{
		{"euler-maruyama", table{"#": "# + h*ito_drift(#) + noise(#)"}},
		{"backward-euler", table{"#": "# + h*next(ito_drift(#)) + noise(#)"}},
		{"midpoint", table{"#": "# + mid(h*drift(#) + noise(#))"}},
		{"midpoint", table{"K#": "at(h*drift(#) + noise(#), " + all + ", t = t + h/2)", "X#": "# + K#/2", "#": "# + K#"}},
		{"heun", table{"D#": "h*drift(#) + noise(#)", "X#": "# + D#", "#": "# + (D# + at(D#, " + all + ", t = t + h))/2"}},
	} {
		e, by := s.withUpdate(t, forEach("q p s", c.keys)), move{t: 0.3, h: 0.1, dW: []float64{0.2, -0.1}}
		typed, builtIn := build(t, e, "mine"), build(t, e, c.builtIn)
		got, lambda, residual := measure(t, e, typed, paperStart(), by)
		want, wantLambda, wantResidual := measure(t, e, builtIn, paperStart(), by)
		checkClose(t, c.builtIn, append(got, lambda, residual), append(want, wantLambda, wantResidual), 1e-14)
		checkDoubts(t, e)
		if c.builtIn == "heun" && !slices.Equal(typed.Outputs, builtIn.Outputs) {
			t.Error("a typed heun has other formulas than the built-in one, and so another cost")
		}
	}
}

func TestIndexedKeysInAnUpdate(t *testing.T) {
	const n = 150
	ring := func(update table) *model.Experiment {
		return load(t, table{
			"indices": table{"i": table{"to": n, "periodic": true}, "j": table{"to": n}}, "initial": table{"x[i]": "sin(i)"}, "updates": table{"mine": update},
			"system": table{"calculus": "ito", "drift": table{"x[i]": "(x[i+1] - x[i-2])*x[i-1] - x[i]"}, "diffusion": []table{{"each": "i", "x[i]": "x[i]/4"}}},
		})
	}
	heun := table{"D[i]": "h*drift(x[i]) + x[i]/4*dW[i]", "x[i]": "x[i] + (D[i] + at(D[i], x[j] = x[j] + D[j]))/2"}
	e, x, by := ring(heun), make([]float64, n), move{h: 0.1, dW: make([]float64, n)}
	for i := range x {
		x[i], by.dW[i] = float64(i%7)/3, float64(i%5-2)/10
	}
	got, _ := compile(e, build(t, e, "mine")).step(x, by)
	want, _ := compile(e, build(t, e, "heun")).step(x, by)
	checkClose(t, "the state", got, want, 1e-14)
	checkDoubts(t, e)
	slip := maps.Clone(heun)
	slip["x140"] = "x140 + D140"
	checkDoubts(t, ring(slip), "the step of x140 is")
}

func TestConsistencyIsJudgedInAnyUnits(t *testing.T) {
	for _, unit := range [][2]float64{{1, 1}, {1e25, 1e-12}, {1e-25, 1e12}} {
		for _, c := range []struct{ x, doubt string }{
			{"x + h*ito_drift(x) + noise(x)", ""},
			{"x + h*ito_drift(x)/(1 + h*abs(ito_drift(x))/L) + noise(x)", ""},
			{"x + h*drift(x) + noise(x) + (at(noise(x), x = x + noise(x)) - noise(x))/2", ""},
			{"x + h*next(ito_drift(x)) + noise(x)", ""},
			{"x + h*drift(x) + noise(x)", "mean rate of change"},
			{"x + h*ito_drift(x) + next(noise(x))", "mean rate of change"},
			{"x + 1.001*h*ito_drift(x) + noise(x)", "mean rate of change"},
			{"x + h*ito_drift(x) - noise(x)", "term in dW"},
			{"x + h*ito_drift(x)", "term in dW"},
			{"h*ito_drift(x) + noise(x)", "value at the start"},
		} {
			t.Run(fmt.Sprint(unit, c.x), func(t *testing.T) {
				e := loadTimed(t, unit[1], table{
					"definitions": table{"L": unit[0], "T": unit[1]}, "initial": table{"x": 0, "huge": 1e40},
					"system":  table{"calculus": "ito", "drift": table{"x": "(L - x^3/L^2)/T", "huge": "1/T"}, "diffusion": []table{{"x": "(L + x)/(2*sqrt(T))"}}},
					"updates": table{"mine": table{"x": c.x, "huge": "huge + h/T"}},
				})
				if c.doubt == "" {
					checkDoubts(t, e)
				} else if checkDoubts(t, e, c.doubt); !strings.Contains(schemes.UpdateDoubts(e, "mine")[0], "the step of x is") {
					t.Error("the doubt does not name x alone")
				}
			})
		}
	}
}

// RATTLE for a pendulum. A key that cancels from its own equation is a multiplier for the rest of it.
func TestAnUpdateMayHaveConstraints(t *testing.T) {
	e := load(t, table{
		"system":  table{"calculus": "ito", "drift": table{"x": "u", "y": "v", "u": "-(u^2 + v^2 - y)*x", "v": "-1 - (u^2 + v^2 - y)*y"}},
		"initial": table{"u": 0, "v": 0, "x": 1, "y": 0},
		"updates": table{"mine": table{
			"U": "u - h/2*lam*x", "V": "v - h/2*(1 + lam*y)", "x": "x + h*U", "y": "y + h*V", "lam": "lam + next(x^2 + y^2) - 1",
			"u": "U - h/2*mu*next(x)", "v": "V - h/2*(1 + mu*next(y))", "mu": "mu + next(x*u + y*v)",
		}},
	})
	m, state := compile(e, build(t, e, "mine")), []float64{0, 0, 1, 0}
	for range 100 {
		state, _ = m.step(state, move{h: 0.01})
	}
	u, v, x, y := state[0], state[1], state[2], state[3]
	checkClose(t, "the constraints", []float64{x*x + y*y, x*u + y*v}, []float64{1, 0}, 1e-14)
	checkClose(t, "the energy and the height", []float64{(u*u+v*v)/2 + y, y}, []float64{0, -0.4758}, 1e-4)
}

func TestAnUpdateTakesTheCorrelatedIncrements(t *testing.T) {
	e := load(t, table{
		"system":  table{"calculus": "ito", "drift": table{"x": 0, "y": 0}, "diffusion": []table{{"x": "x"}, {"y": "x"}}, "correlation": [][]float64{{1, 0.6}, {0.6, 1}}},
		"initial": table{"x": 1, "y": 0}, "updates": table{"mine": table{"x": "x + x*dW1", "y": "y + x*dW2"}},
	})
	got, _ := compile(e, build(t, e, "mine")).step([]float64{1, 0}, move{h: 0.1, dW: []float64{0.5, 0.25}})
	checkClose(t, "x and y", got, []float64{1.5, 0.6*0.5 + 0.8*0.25}, 1e-15)
	checkDoubts(t, e)
}
