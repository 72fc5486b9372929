package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/stats"
)

func method(tolerance float64, multilevel bool) Method {
	return Method{Estimate: model.Estimate{Tolerance: tolerance, Multilevel: multilevel}, Steps: 2, WeakOrder: 1, Random: true, Width: math.Inf(1)}
}

// population gives a level's sample of so many started paths, free of sampling noise.
type population func(level int, paths int64) stats.Moments

func sample(n int64, mean, variance float64) stats.Moments {
	deviation := math.Sqrt(variance)
	return stats.Moments{N: n, Mean: mean, M2: variance * float64(n-1), Min: mean - deviation, Max: mean + deviation}
}

// halving has means that add up to 2, and variances that fall fourfold.
func halving(level int, paths int64) stats.Moments {
	return sample(paths, math.Ldexp(1, -level), math.Ldexp(1, -2*level))
}

func finish(t *testing.T, m Method, draw population) ([]int64, Result) {
	t.Helper()
	round := m.First()
	for range 200 {
		var levels []Level
		for level, paths := range round.Wanted {
			levels = append(levels, Level{Moments: draw(level, paths)})
		}
		next, more := m.Next(round, levels)
		if !more {
			return round.Wanted, m.Combine(levels)
		}
		for level, had := range round.Wanted {
			if next.Had[level] != had || next.Wanted[level] < had || next.Wanted[level] > mostGrowth*had {
				t.Fatalf("%+v follows %+v", next, round)
			}
		}
		round = next
	}
	t.Fatalf("still going at %+v", round)
	return nil, Result{}
}

func TestPlainTakesVarianceOverToleranceSquared(t *testing.T) {
	for _, survival := range []int64{1, 4} {
		paths, r := finish(t, method(1e-3, false), func(_ int, paths int64) stats.Moments { return sample(paths/survival, 5, 4) })
		if least := 4e6 * float64(survival); !r.Converged || r.Mean != 5 || !math.IsNaN(r.Bias) || float64(paths[0]) < least || float64(paths[0]) > 1.03*least {
			t.Errorf("with one path in %d surviving: %v paths, %+v", survival, paths, r)
		}
	}
}

func TestMultilevelIsNearTheLeastCost(t *testing.T) {
	const tolerance = 1e-3
	m := method(tolerance, true)
	paths, r := finish(t, m, halving)
	// 2^-11 is the first bias below half the tolerance.
	if len(paths) != 12 || !r.Converged || math.Abs(r.Bias/(2-r.Mean)-1) > 1e-9 {
		t.Fatalf("%v paths give %+v", paths, r)
	}
	var cost, pilots, root float64
	for level, n := range paths {
		steps := 2 * math.Ldexp(min(1.5, float64(level+1)), level)
		cost, pilots, root = cost+float64(n)*steps, pilots+pilotPaths*steps, root+math.Sqrt(steps)*math.Ldexp(1, -level)
	}
	if least := root * root / (0.75 * tolerance * tolerance); cost < least || cost > 1.05*least+pilots {
		t.Errorf("%v paths cost %g steps, and the least is %g", paths, cost, least)
	}
}

func TestBiasIsTheSumOfTheLevelsLeftOut(t *testing.T) {
	for _, c := range []struct{ order, believed, ratio float64 }{
		{0.5, 1, 1}, {1, 1, 1}, {1, 2, 1}, {2, 2, 1},
		{2, 1, 12}, // a faster fall than the scheme promises is not believed
	} {
		m := method(1, true)
		m.WeakOrder = c.believed
		decay := math.Exp2(c.order)
		var levels []Level
		for level := range 5 {
			levels = append(levels, Level{Moments: sample(1<<40, -math.Pow(decay, -float64(level)), math.Ldexp(1, -level))})
		}
		want := c.ratio * math.Pow(decay, -4) / (decay - 1)
		if got := m.Combine(levels).Bias; math.Abs(got/want-1) > 1e-9 {
			t.Errorf("%+v: the bias is %v, want %v", c, got, want)
		}
	}
}

func TestALevelWhoseMeanCrossesZeroDoesNotEndTheSearch(t *testing.T) {
	_, r := finish(t, method(1e-3, true), func(level int, paths int64) stats.Moments {
		s := halving(level, paths)
		if level == 2 {
			s.Mean = 0
		}
		return s
	})
	if !r.Converged || math.Abs(r.Mean-1.75) > 0.5e-3 {
		t.Errorf("got %+v, want 1.75", r)
	}
}

func TestHopelessEstimatesEndWithoutConverging(t *testing.T) {
	for name, draw := range map[string]population{
		"all paths fail":       func(int, int64) stats.Moments { return stats.Moments{} },
		"no number":            func(_ int, n int64) stats.Moments { return sample(n, math.NaN(), math.NaN()) },
		"infinite variance":    func(_ int, n int64) stats.Moments { return sample(n, 1, math.Inf(1)) },
		"the bias never falls": func(_ int, n int64) stats.Moments { return sample(n, 1, 1e-12) },
	} {
		if _, r := finish(t, method(0.01, true), draw); r.Converged {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestTargetsKeepToTheLimitAndRiseWithIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var (
			round       Round
			had, wanted int64
		)
		scale := int64(4) << random.IntN(40)
		for range 1 + random.IntN(5) {
			old, more := 1+random.Int64N(scale), random.Int64N(scale)
			round.Had, round.Wanted = append(round.Had, old), append(round.Wanted, old+more)
			had, wanted = had+old, wanted+old+more
		}
		limits := []int64{had, had + random.Int64N(wanted-had+1), had + random.Int64N(wanted-had+1), wanted}
		slices.Sort(limits)
		before := round.Had
		for _, limit := range limits {
			targets, cut := round.Targets(limit)
			spare := limit
			for level, n := range targets {
				if spare -= n; n < before[level] || n > round.Wanted[level] {
					t.Fatalf("%+v with the limit %d gives %v, after %v", round, limit, targets, before)
				}
			}
			if cut != (limit < wanted) || spare < 0 || spare >= int64(len(targets)) {
				t.Fatalf("%+v with the limit %d gives %v, %v", round, limit, targets, cut)
			}
			before = targets
		}
	}
}
