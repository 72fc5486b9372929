package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

const (
	wantedError = 1e-4
	errorPaths  = 4096
	// The reference has order 1.5, and at least these steps and this many times a scheme's.
	referenceScheme                 = "foster"
	referenceSteps, referenceFactor = 4096, 4
)

// stepsToReach finds a step count whose measured error is just within the wanted one,
// by following the slope between its last two tries.
func stepsToReach(wanted float64, measure func(steps int) (float64, error)) (int, float64, error) {
	const tries, mostSteps, closeEnough = 8, 1 << 18, 0.95
	steps, order := 32, 1.0
	var lastSteps, bestSteps int
	var lastError, bestError float64
	for range tries {
		rms, err := measure(steps)
		if err != nil {
			return 0, 0, err
		}
		if rms <= wanted && (bestSteps == 0 || steps < bestSteps) {
			bestSteps, bestError = steps, rms
		}
		if rms <= wanted && rms >= closeEnough*wanted || math.IsNaN(rms) {
			break
		}
		// Near tries differ by sampling noise as much as by their steps.
		if growth := float64(steps) / float64(lastSteps); lastSteps > 0 && (growth > 2 || growth < 0.5) {
			order = min(max(math.Log(lastError/rms)/math.Log(growth), 0.5), 4)
		}
		next := math.Ceil(float64(steps) * math.Pow(rms/(wanted*(1+closeEnough)/2), 1/order))
		lastSteps, lastError, steps = steps, rms, int(min(max(next, 1), mostSteps))
		if steps == lastSteps {
			break
		}
	}
	if bestSteps == 0 {
		return 0, 0, fmt.Errorf("the error is still %.2g with %d steps", lastError, lastSteps)
	}
	return bestSteps, bestError, nil
}

func (b *bench) accuracy(scheme string, steps, paths int) job {
	return b.job("accuracy", paths).scheme(scheme).set("time.step", fmt.Sprintf(`"1/%d"`, steps))
}

func (b *bench) rmsError(scheme string, steps int) (float64, error) {
	fine := steps * max(referenceFactor, (referenceSteps+steps-1)/steps)
	j := b.accuracy(scheme, steps, max(256, b.scaled(errorPaths))).
		set("reference.scheme", `"`+referenceScheme+`"`).
		set("reference.step", fmt.Sprintf(`"1/%d"`, fine))
	s, err := b.herglotz(j, map[string]source{"mse": stateError()})()
	return math.Sqrt(s.Means["mse"].Mean), err
}

func (b *bench) schemes() (string, error) {
	const timedPathSteps = 200_000_000
	type row struct {
		scheme       string
		steps        int
		rms, perPath float64
	}
	var rows []row
	var sides []side
	for _, scheme := range []string{
		"herglotz", "contact-midpoint", "contact-gauss", "contact-foster",
		"euler-maruyama", "milstein", "heun", "midpoint", "foster",
	} {
		progress("finding the step of " + scheme)
		steps, rms, err := stepsToReach(wantedError, func(steps int) (float64, error) { return b.rmsError(scheme, steps) })
		if err != nil {
			return "", fmt.Errorf("%s: %w", scheme, err)
		}
		rows = append(rows, row{scheme: scheme, steps: steps, rms: rms})
		sides = append(sides, b.herglotz(b.accuracy(scheme, steps, b.scaled(timedPathSteps/steps)), nil))
	}
	progress("timing the schemes")
	samples, err := interleave(b.repeat, sides...)
	if err != nil {
		return "", err
	}
	for i, s := range samples {
		rows[i].perPath = s.secondsPerPath()
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.perPath, b.perPath) })
	g := grid{{"Scheme", "Steps", "Measured error", "Time per step", "Time per path", "Against the fastest"}}
	for _, r := range rows {
		g.add("`"+r.scheme+"`", count(r.steps), fmt.Sprintf("%.2e", r.rms),
			seconds(r.perPath/float64(r.steps)), seconds(r.perPath), figure(r.perPath/rows[0].perPath)+"×")
	}
	method := fmt.Sprintf("Example 2 at T = 1. Each scheme takes a step at which its root-mean-square error in the state, "+
		"measured over %s paths, is just within %.0e. The reference is `%s` with at least %s steps, and at least %d times "+
		"as many as the scheme. The time is that of a separate run at that step, with no reference and no contact measures.",
		count(max(256, b.scaled(errorPaths))), wantedError, referenceScheme, count(referenceSteps), referenceFactor)
	return blocks("## Time to a given error", method, g.String()), nil
}
