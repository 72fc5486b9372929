package schemes_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/BurntSushi/toml"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func TestKnownSteps(t *testing.T) {
	var known struct {
		Step []struct {
			system
			Name, Scheme string
			Answer       [5]float64
		}
	}
	if _, err := toml.DecodeFile("testdata/known_steps.toml", &known); err != nil || len(known.Step) == 0 {
		t.Fatal(err)
	}
	for _, c := range known.Step {
		e := c.load(t)
		next, lambda, residual := measure(t, e, build(t, e, c.Scheme), paperStart(), move{h: 0.1, dW: []float64{0.2}})
		checkClose(t, c.Name, []float64{next[0], next[1], next[2], lambda, residual}, c.Answer[:], 1e-14)
	}
}

func TestExample1EndsAtTheKnownPointWhateverTheNoise(t *testing.T) {
	e := paper43().load(t)
	m, x, random := compile(e, build(t, e, "mine")), paperStart(), rand.New(rand.NewPCG(1, 1))
	for range 200 {
		x, _ = m.step(x, move{h: 0.1, dW: []float64{random.NormFloat64()}})
	}
	checkClose(t, "q and p", x, []float64{0.04600413247897327, -0.2845464029805462}, 1e-12)
}

func TestKeplerAsPrintedIsNotContact(t *testing.T) {
	e := paper411().load(t)
	step := build(t, e, "mine")
	// The paper subtracts 2h/|q + q′| from s′(1 + βh/2), where (4.10) adds it.
	h := model.StepSize()
	term := expr.Div(expr.Scale(2, h), expr.Call("abs", expr.Add(step.Inputs[0], step.Outputs[0])))
	step.Outputs[2] = expr.Sub(step.Outputs[2], expr.Div(expr.Scale(2, term), expr.Add(expr.Const(1), expr.Scale(0.005, h))))
	_, _, residual := measure(t, e, step, paperStart(), move{h: 0.1, dW: []float64{0.2}})
	checkClose(t, "residual", []float64{residual}, []float64{0.38}, 0.005)
}

// For q̄ = (q + q′)/2 > 0, (4.11) is the cubic q̄²·(b − q̄) = h²/4. The wanted root
// lies between 2b/3 and b, and exists only while b³ ≥ 27h²/16. A path that lands
// just past the centre may have roots beyond it, on another branch.
func TestKeplerIsUnsolvedExactlyWhereItsRootEnds(t *testing.T) {
	const h, beta, gamma = 0.1, 0.01, 0.1
	e := paper411().load(t)
	m, random := compile(e, build(t, e, "mine")), rand.New(rand.NewPCG(2, 2))
	for range 3000 {
		x := paperStart()
		for j := 1; ; j++ {
			dW := math.Sqrt(h) * random.NormFloat64()
			b := x[0] + h/2*(x[1]*(1-h*beta/2)-gamma*dW)
			next, solved := m.step(x, move{h: h, dW: []float64{dW}})
			if exists := b*b*b > 27*h*h/16; solved != exists {
				t.Fatalf("from %v with dW = %v: solved is %v, giving %v", x, dW, solved, next)
			}
			if !solved {
				if j != 6 && j != 7 {
					t.Fatalf("unsolved at step %d", j)
				}
				break
			}
			if mean := (x[0] + next[0]) / 2; mean < 2*b/3 || math.Abs(mean*mean*(b-mean)-h*h/4) > 1e-15 {
				t.Fatalf("from %v with dW = %v: %v is not the wanted root", x, dW, next)
			}
			x = next
		}
	}
}

func TestExample2IsUnsolvedWithoutARealRoot(t *testing.T) {
	e := paper47().load(t)
	m := compile(e, build(t, e, "mine"))
	// At rest, s′ + αh·s′²/4 = s − αh·s²/4, which has a root while αh·s > 2 − √8.
	for s, want := range map[float64]bool{-82.8: true, -82.9: false} {
		if _, solved := m.step([]float64{0, 0, s}, move{h: 0.1}); solved != want {
			t.Errorf("from s = %v, solved is %v", s, solved)
		}
	}
}
