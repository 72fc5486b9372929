package noise

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

func TestNormalQuantileInvertsTheDistribution(t *testing.T) {
	quantile := lanes.NewScalar(NormalQuantile(new(lanes.Builder).Uniform(0)))
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		u := float64(random.Uint64N(1<<(1+random.IntN(52)))|1) * 0x1p-53
		z := quantile.Eval(u)[0]
		miss := math.Erfc(-z/math.Sqrt2)/2 - u
		if u > 0.25 {
			miss = math.Erf(z/math.Sqrt2)/2 - (u - 0.5)
		}
		density := math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
		if mirrored := quantile.Eval(1 - u)[0]; !(math.Abs(miss/density/z) < 1e-14) || mirrored != -z {
			t.Fatalf("%v gives %v, which is off by %g; its mirror image gives %v", u, z, miss/density, mirrored)
		}
	}
}
