package elementary

import (
	"math"
	"math/rand/v2"
	"sort"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

func TestInterpolationFindsItsSegment(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, place := range []func(k float64) float64{
		func(k float64) float64 { return k / 10 },
		func(k float64) float64 { return 1e-30 * math.Exp(k/10) },
		func(k float64) float64 { return -1e20 / (k + 1) },
		func(k float64) float64 { return 1 + k*0x1p-52 },
		func(k float64) float64 { return k * 1e-320 },
	} {
		for _, n := range []int{2, 3, 16, 1000} {
			xs, ys := make([]float64, n), make([]float64, n)
			for k := range xs {
				xs[k], ys[k] = place(float64(k)), 1e-20*float64(k%2)*random.Float64()
			}
			line := lanes.NewScalar(Interpolate(new(lanes.Builder).Uniform(0), xs, ys))
			arguments := []float64{math.Inf(-1), math.Inf(1)}
			for k, x := range xs {
				arguments = append(arguments, x, math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1)), place(float64(k)+random.Float64()))
			}
			for _, x := range arguments {
				k := sort.Search(n, func(k int) bool { return xs[k] > x }) - 1
				y, slope := ys[max(k, 0)], 0.0
				if k >= 0 && k < n-1 {
					slope = (ys[k+1] - ys[k]) / (xs[k+1] - xs[k])
					y += slope * (x - xs[k])
				}
				if got := line.Eval(x); !(math.Abs(got[0]-y) < 1e-35) || got[0] < 0 || got[1] != slope {
					t.Fatalf("%d points from %v: at %v got %v, want %v and %v", n, xs[0], x, got, y, slope)
				}
			}
			if y := line.Eval(math.NaN())[0]; !math.IsNaN(y) {
				t.Errorf("NaN gives %v", y)
			}
		}
	}
}

func TestEvenlySpacedPointsCostTheSameHoweverMany(t *testing.T) {
	for _, n := range []int{5, 5000} {
		xs := make([]float64, n)
		for k := range xs {
			xs[k] = float64(k) / 10
		}
		if y, _ := Interpolate(new(lanes.Builder).Load(lanes.Current, 0), xs, xs); countPrimitives(y) > 30 {
			t.Errorf("%d points take %d primitives", n, countPrimitives(y))
		}
	}
}
