package elementary

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

func TestInverseSqrt(t *testing.T) {
	graph := InverseSqrt(new(lanes.Builder).Uniform(0))
	scalar := lanes.NewScalar(graph, graph.Args[0])
	random, worst := rand.New(rand.NewPCG(1, 2)), 0.0
	for range 50_000 {
		x := math.Ldexp(1+random.Float64(), random.IntN(2046)-1022)
		exact := big.NewFloat(x).SetPrec(200)
		exact.Quo(big.NewFloat(1), exact.Sqrt(exact))
		got := scalar.Eval(x)
		if !identical(got[1], 0) {
			t.Fatalf("1/√%v takes the rare side", x)
		}
		miss, _ := exact.Sub(exact, big.NewFloat(got[0])).Float64()
		worst = max(worst, math.Abs(miss)/(math.Nextafter(got[0], math.Inf(1))-got[0]))
	}
	if t.Logf("worst error: %.2f ulp", worst); !(worst <= 1) {
		t.Error("that is above 1")
	}
	exact := specialValues()[:6] // zeros and subnormals
	for n := -537; n < 512; n++ {
		exact = append(exact, math.Ldexp(1, 2*n), -math.Ldexp(1.3, 2*n))
	}
	for _, x := range append(exact, math.Inf(1), math.Inf(-1), math.NaN()) {
		if got, want := scalar.Eval(x)[0], 1/math.Sqrt(x); !identical(got, want) {
			t.Errorf("1/√%v = %v, want %v", x, got, want)
		}
	}
}
