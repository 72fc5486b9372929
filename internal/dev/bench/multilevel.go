package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/results"
)

const (
	callPrice      = 10.450584 // by Black–Scholes
	callTolerance  = 0.005
	asianPrice     = 5.546662 // the geometric mean is lognormal
	asianTolerance = 0.001
	asianStep      = 1.0 / 64
	callPathLimit  = 1_000_000_000
)

// A pricing is what a run of call.toml or asian.toml found.
type pricing struct {
	estimate
	paths, pathSteps int64
	step             float64 // the finest
}

// price returns a side that also keeps its findings, which are the same in every run.
func (b *bench) price(j job, found *pricing) side {
	return func() (sample, error) {
		s, err := b.run(j, func(run *results.Run) error {
			table, err := run.Table("estimates")
			if err != nil {
				return err
			}
			if !slices.Equal(table.Bools("converged"), []bool{true}) {
				return errors.New("the estimate did not converge")
			}
			found.estimate = estimate{table.Floats("estimate")[0], table.Floats("std_error")[0]}
			found.paths, found.pathSteps = table.Ints("paths")[0], table.Ints("path_steps")[0]
			if found.step > 0 {
				return nil
			}
			if table, err = run.Table("levels"); err != nil {
				return err
			}
			found.step = slices.Min(table.Floats("step_size"))
			return nil
		})
		s.Means = map[string]estimate{"call": found.estimate}
		return s, err
	}
}

func (b *bench) multilevel() (string, error) {
	progress("multilevel")
	levels, err := b.levels()
	if err != nil {
		return "", err
	}
	sampling, err := b.sampling()
	return blocks("## Multilevel and quasi-random estimates", levels, sampling), err
}

func (b *bench) levels() (string, error) {
	tolerance := callTolerance / math.Sqrt(b.scale)
	base := b.job("call", callPathLimit).set("estimate.tolerance", tolerance)
	var levelled, quasi pricing
	multilevel := b.price(base, &levelled)
	// A first run chooses the step and the standard error that the plain one must match.
	if _, err := multilevel(); err != nil {
		return "", err
	}
	plain := pricing{step: levelled.step}
	single := base.set("estimate.method", `"plain"`).set("estimate.tolerance", levelled.StdError).set("time.step", plain.step)
	s, err := interleave(b.repeat, b.price(single, &plain), multilevel, b.price(base.set("estimate.sampling", `"quasi"`), &quasi))
	if err != nil {
		return "", err
	}
	table, err := savings([]string{"`plain`", "`multilevel`", "`multilevel`, `quasi`"}, []pricing{plain, levelled, quasi}, s)
	method := fmt.Sprintf("A European call on geometric Brownian motion, worth %g, with `milstein` and a tolerance of %.3g. "+
		"The plain run takes the finest step that the multilevel run chose, and stops at the same standard error.", callPrice, tolerance)
	return blocks(method, table), err
}

func (b *bench) sampling() (string, error) {
	tolerance := asianTolerance / math.Sqrt(b.scale)
	base := b.job("asian", callPathLimit).set("estimate.tolerance", tolerance)
	random, quasi := pricing{step: asianStep}, pricing{step: asianStep}
	s, err := interleave(b.repeat, b.price(base, &random), b.price(base.set("estimate.sampling", `"quasi"`), &quasi))
	if err != nil {
		return "", err
	}
	table, err := savings([]string{"`random`", "`quasi`"}, []pricing{random, quasi}, s)
	return blocks(fmt.Sprintf("An Asian call on the geometric mean of the price, worth %g, with a tolerance of %.3g.", asianPrice, tolerance), table), err
}

// savings checks that some ways to one price agree, and compares them with the first.
func savings(names []string, found []pricing, timed []sample) (string, error) {
	g := grid{{"Method", "Finest step", "Estimate", "Standard error", "Paths", "Path-steps", "Time", "Saving in steps", "Saving in time"}}
	for i, p := range found {
		if err := agree(timed[i], timed[0]); err != nil {
			return "", fmt.Errorf("%s against %s: %w", names[i], names[0], err)
		}
		g.add(names[i], fmt.Sprintf("1/%g", 1/p.step), fmt.Sprintf("%.4f", p.Mean), figure(p.StdError), count(p.paths), count(p.pathSteps), seconds(timed[i].Seconds),
			figure(float64(found[0].pathSteps)/float64(p.pathSteps))+"×", figure(timed[0].Seconds/timed[i].Seconds)+"×")
	}
	return g.String(), nil
}
