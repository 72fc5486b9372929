package elementary

import (
	"testing"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// usualSide returns what a kernel computes while no lane needs a rare side.
func usualSide(results ...value) map[value]bool {
	seen := map[value]bool{}
	var visit func(v value)
	visit = func(v value) {
		if v == nil || seen[v] {
			return
		}
		seen[v] = true
		for i, arg := range v.Args {
			if v.Op != lanes.OpRare || i != 1 {
				visit(arg)
			}
		}
	}
	for _, v := range results {
		visit(v)
	}
	return seen
}

func countPrimitives(results ...value) (count int) {
	for v := range usualSide(results...) {
		if v.Varies == lanes.PerLane && v.Op != lanes.OpLoad && v.Op != lanes.OpRare {
			count++
		}
	}
	return count
}

// The counts are those in the package comment.
func TestPrimitiveCounts(t *testing.T) {
	b := new(lanes.Builder)
	x, y := b.Load(lanes.Current, 0), b.Load(lanes.Current, 1)
	check := func(name string, got, want int) {
		if got != want {
			t.Errorf("%s takes %d primitives, want %d", name, got, want)
		}
	}
	for _, f := range functions() {
		check(f.name, countPrimitives(f.build(x, y)), f.primitives)
	}
	check("sin with cos", countPrimitives(SinCos(x)), 30)
	check("pow with a uniform exponent", countPrimitives(Pow(x, b.Uniform(0))), 80)
}

func TestCommonArgumentsNeedNoRareSide(t *testing.T) {
	for name, arguments := range map[string][][2]float64{
		"exp":   {{-800}, {-720}, {800}},
		"log":   {{1e-307}, {1}, {1e307}},
		"sin":   {{0}, {3.141592653589793}, {-0x1p30}},
		"tan":   {{0}, {0x1p30}},
		"sinh":  {{0}, {-700}},
		"tanh":  {{50}, {-1e300}},
		"atan2": {{0, 0}, {1, 0}, {0, -1}},
		"pow":   {{0, 1.5}, {-2, 3}, {1, 0}, {0.5, 5000}, {1e-307, 0.1}},
	} {
		for v := range usualSide(named(name).graph()) {
			if v.Op != lanes.OpRare {
				continue
			}
			mask := lanes.NewScalar(v.Args[0])
			for _, a := range arguments {
				if !identical(mask.Eval(a[:]...)[0], 0) {
					t.Errorf("%s%v takes a rare side", name, a)
				}
			}
		}
	}
}
