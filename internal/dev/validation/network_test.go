package validation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// A hundred phases, each coupled to about twenty others, fill in most of the Jacobian's factors.
func TestAnImplicitStepOfARandomNetworkSolvesItsEquations(t *testing.T) {
	long(t)
	const n, h, coupling = 100, 0.05, 0.065
	random, neighbours := rand.New(rand.NewPCG(1, 2)), make([][]int, n)
	var drift, initial []string
	for i := range n {
		terms := []string{"0"}
		for j := range n {
			if j != i && random.IntN(5) == 0 {
				neighbours[i], terms = append(neighbours[i], j), append(terms, fmt.Sprintf("sin(a%d - a%d)", j, i))
			}
		}
		drift = append(drift, fmt.Sprintf(`a%d = "%v*(%s)"`, i, coupling, strings.Join(terms, " + ")))
		initial = append(initial, fmt.Sprintf("a%d = %d", i, i%7))
	}
	end := run(t, sde(strings.Join(drift, ", "), "", strings.Join(initial, ", "), h, h)).table("final").one("status", "ok")
	middle := func(i int) float64 { return (float64(i%7) + end.num(fmt.Sprint("a", i))) / 2 }
	for i := range n {
		want := float64(i % 7)
		for _, j := range neighbours[i] {
			want += h * coupling * math.Sin(middle(j)-middle(i))
		}
		near(t, fmt.Sprint("a", i), end.num(fmt.Sprint("a", i)), want, 1e-13)
	}
}
