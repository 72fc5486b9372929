package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

const (
	errorPaths = 4096
	// The reference has at least these steps, and this many times a scheme's.
	referenceSteps, referenceFactor = 4096, 4
)

// A contest is a system on which schemes are timed to the same error.
type contest struct {
	title, manifest, reference string
	wantedError                float64
	schemes                    []string
}

func contests() []contest {
	return []contest{
		{"Example 2, where `typed-heun` is `heun` written as an update", "accuracy", "foster", 1e-4, []string{
			"herglotz", "contact-midpoint", "contact-gauss", "contact-foster", "baoab",
			"euler-maruyama", "milstein", "heun", "typed-heun", "midpoint", "foster", "strang",
		}},
		{"Two noises that do not commute, sin(q)/2 and p·cos(q)/2 + s/5, on a damped oscillator", "areas", "strang", 2e-3, []string{
			"contact-midpoint", "contact-strang", "euler-maruyama", "heun", "strang",
		}},
	}
}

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

func (b *bench) accuracy(c contest, scheme string, steps, paths int) job {
	return b.job(c.manifest, paths).scheme(scheme).set("time.step", fmt.Sprintf(`"1/%d"`, steps))
}

func (b *bench) rmsError(c contest, scheme string, steps int) (float64, error) {
	fine := steps * max(referenceFactor, (referenceSteps+steps-1)/steps)
	j := b.accuracy(c, scheme, steps, max(256, b.scaled(errorPaths))).
		set("reference.scheme", `"`+c.reference+`"`).
		set("reference.step", fmt.Sprintf(`"1/%d"`, fine))
	s, err := b.herglotz(j, map[string]source{"mse": stateError()})()
	return math.Sqrt(s.Means["mse"].Mean), err
}

func (b *bench) schemes() (string, error) {
	parts := []string{"## Time to a given error", fmt.Sprintf("Each scheme takes a step at which its root-mean-square error in the state at T = 1, "+
		"measured over %s paths, is just within the given one. The reference has at least %s steps, and at least %d times "+
		"as many as the scheme. The time is that of a separate run at that step, with no reference and no contact measures.",
		count(max(256, b.scaled(errorPaths))), count(referenceSteps), referenceFactor)}
	for _, c := range contests() {
		table, err := b.timeToError(c)
		if err != nil {
			return "", err
		}
		parts = append(parts, fmt.Sprintf("%s, to an error of %.0e against `%s`:", c.title, c.wantedError, c.reference), table)
	}
	return blocks(parts...), nil
}

func (b *bench) timeToError(c contest) (string, error) {
	const timedPathSteps = 200_000_000
	type row struct {
		scheme       string
		steps        int
		rms, perPath float64
	}
	var rows []row
	var sides []side
	for _, scheme := range c.schemes {
		progress("finding the step of " + scheme)
		steps, rms, err := stepsToReach(c.wantedError, func(steps int) (float64, error) { return b.rmsError(c, scheme, steps) })
		if err != nil {
			return "", fmt.Errorf("%s: %w", scheme, err)
		}
		rows = append(rows, row{scheme: scheme, steps: steps, rms: rms})
		sides = append(sides, b.herglotz(b.accuracy(c, scheme, steps, b.scaled(timedPathSteps/steps)), nil))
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
	for _, entry := range rows {
		g.add("`"+entry.scheme+"`", count(entry.steps), fmt.Sprintf("%.2e", entry.rms),
			seconds(entry.perPath/float64(entry.steps)), seconds(entry.perPath), figure(entry.perPath/rows[0].perPath)+"×")
	}
	return g.String(), nil
}
