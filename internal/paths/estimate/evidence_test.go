package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/stats"
)

func TestAVarianceNeedsEvidence(t *testing.T) {
	m := method(1e-5, false)
	if m.Combine([]Level{{Moments: sample(5, 1, 1e-20)}}).Converged {
		t.Error("five paths are enough")
	}
	if r := m.Combine([]Level{{Moments: sample(1<<40, 0, 0)}}); r.Converged || r.Doubt != NoVariety {
		t.Errorf("nothing but zeros, of a quantity without bounds, gives %+v", r)
	}
	zeros := func(_ int, n int64) stats.Moments { return sample(n, 0, 0) }
	m.Width = 1
	if paths, r := finish(t, m, zeros); !r.Converged || paths[0] < 800_000 || paths[0] > 800_064 {
		t.Errorf("a probability that no path meets ends with %v paths and %+v", paths, r)
	}
	m.Random = false
	if paths, r := finish(t, m, zeros); !r.Converged || paths[0] != pilotPaths {
		t.Errorf("without randomness it ends with %v paths and %+v", paths, r)
	}
}

// drawn returns a population that really samples, and keeps its paths from round to round.
func drawn(seed uint64, value func(random *rand.Rand, level int) float64) population {
	random, levels := rand.New(rand.NewPCG(seed, 0)), map[int]stats.Moments{}
	return func(level int, paths int64) stats.Moments {
		sum := levels[level]
		for sum.N < paths {
			var block [64]float64
			for i := range block {
				block[i] = value(random, level)
			}
			sum.Merge(stats.Of(block[:]))
		}
		levels[level] = sum
		return sum
	}
}

// rareJumps has levels whose means add up to 1 − 0.1/(√2 − 1), from jumps that a pilot often misses.
func rareJumps(random *rand.Rand, level int) float64 {
	if level == 0 {
		return 1 + 20*random.NormFloat64()
	}
	value := math.Ldexp(random.NormFloat64(), -level)
	if random.Float64() < 0.002*math.Exp2(-float64(level)/2) {
		value -= 50
	}
	return value
}

func TestLevelsThatMissedARareJumpAreNotBelieved(t *testing.T) {
	const tolerance, seeds = 0.08, 20
	squares := 0.0
	for seed := range uint64(seeds) {
		m := method(tolerance, true)
		m.Jumps = true
		_, r := finish(t, m, drawn(seed, rareJumps))
		miss := (r.Mean - 1 + 0.1/(math.Sqrt2-1)) / tolerance
		squares += miss * miss
	}
	if rms := math.Sqrt(squares / seeds); rms > 1.3 {
		t.Errorf("the root-mean-square error is %.2f tolerances", rms)
	}
}

func TestRoundsDoNotDependOnUnits(t *testing.T) {
	for name, value := range map[string]func(*rand.Rand, int) float64{
		"rare jumps": rareJumps,
		"a heavy tail, and exact levels": func(random *rand.Rand, level int) float64 {
			return float64(1-min(level, 1)) * math.Exp(2*random.NormFloat64()-2)
		},
	} {
		in := func(unit float64) []int64 {
			paths, _ := finish(t, method(0.1*unit, true), drawn(1, func(random *rand.Rand, level int) float64 { return unit * value(random, level) }))
			return paths
		}
		if plain, tiny, huge := in(1), in(0x1p-100), in(0x1p100); !slices.Equal(plain, tiny) || !slices.Equal(plain, huge) {
			t.Errorf("%s: %v paths, but %v and %v in other units", name, plain, tiny, huge)
		}
	}
}

func TestHeavyTailsAreDoubtedAndLightOnesAreNot(t *testing.T) {
	const seeds, paths = 40, 4096
	for _, c := range []struct {
		name           string
		value          func(*rand.Rand, int) float64
		doubts, warned [2]int // the least and the most
	}{
		{"normal", func(r *rand.Rand, _ int) float64 { return r.NormFloat64() }, [2]int{0, 0}, [2]int{0, 0}},
		{"exponential", func(r *rand.Rand, _ int) float64 { return r.ExpFloat64() }, [2]int{0, 0}, [2]int{0, 0}},
		{"lognormal", func(r *rand.Rand, _ int) float64 { return math.Exp(5*r.NormFloat64() - 12.5) }, [2]int{seeds, seeds}, [2]int{36, seeds}},
		{"shifted and negative", func(r *rand.Rand, _ int) float64 { return -1e3 - math.Exp(5*r.NormFloat64()-12.5) }, [2]int{seeds, seeds}, [2]int{36, seeds}},
	} {
		doubts, warned := 0, 0
		for seed := range uint64(seeds) {
			s := drawn(seed, c.value)(0, paths)
			if method(0.3, false).Combine([]Level{{Moments: s}}).Doubt == HeavyTail {
				doubts++
			}
			if FewPathsDominate(s) {
				warned++
			}
		}
		if doubts < c.doubts[0] || doubts > c.doubts[1] || warned < c.warned[0] || warned > c.warned[1] {
			t.Errorf("%s: of %d samples, %d were doubted and %d get a warning", c.name, seeds, doubts, warned)
		}
	}
}

func TestWhatAFormulaShowsOfItsQuantity(t *testing.T) {
	unbounded := math.Inf(1)
	for formula, want := range map[string]struct {
		width float64
		jumps bool
	}{
		"x":                   {unbounded, false},
		"max(x - 6, 0)":       {unbounded, false},
		"1/x":                 {unbounded, false},
		"x*sign(t - a)":       {unbounded, false},
		"x*sign(x)":           {unbounded, true},
		"max(sign(x - 3), 0)": {1, true},
		"a*(x > 3)":           {5, true},
		"exp(-t)*(x > 3)/a":   {0.5, true},
		"min(abs(x), a)":      {5, false},
		"t + cos(x)":          {4, false},
	} {
		text := `paths = 1
schemes = ["heun"]
system = { calculus = "ito", drift = { x = "-a*x" }, diffusion = [{ x = 1 }] }
parameters = { a = [2, 5] }
initial = { x = 0 }
time = { end = 2, step = 1 }
estimate = { quantity = "f", tolerance = 1 }
observables = { f = "` + formula + `" }`
		e, mistakes := manifest.Parse("test", []byte(text), nil)
		if len(mistakes) > 0 {
			t.Fatal(mistakes)
		}
		if m := For(e, model.Job{}); m.Width != want.width || m.Jumps != want.jumps {
			t.Errorf("%s has the width %v, and jumps: %v", formula, m.Width, m.Jumps)
		}
	}
}
