package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/results"
)

const (
	callPrice     = 10.450584 // by Black–Scholes
	callTolerance = 0.005
	callPathLimit = 1_000_000_000
)

// A pricing is what a run of call.toml found.
type pricing struct {
	estimate
	pathSteps int64
	step      float64 // the finest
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
			found.pathSteps = table.Ints("path_steps")[0]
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
	tolerance := callTolerance / math.Sqrt(b.scale)
	base := b.job("call", callPathLimit)
	var levelled pricing
	multilevel := b.price(base.set("estimate.tolerance", tolerance), &levelled)
	// A first run chooses the step and the standard error that the plain one must match.
	if _, err := multilevel(); err != nil {
		return "", err
	}
	plain := pricing{step: levelled.step}
	single := base.set("estimate.method", `"plain"`).set("estimate.tolerance", levelled.StdError).set("time.step", plain.step)
	s, err := interleave(b.repeat, multilevel, b.price(single, &plain))
	if err != nil {
		return "", err
	}
	if err := agree(s[0], s[1]); err != nil {
		return "", fmt.Errorf("multilevel against plain: %w", err)
	}
	g := grid{{"Method", "Finest step", "Estimate", "Standard error", "Path-steps", "Time"}}
	for i, p := range []pricing{levelled, plain} {
		g.add([]string{"`multilevel`", "`plain`"}[i], fmt.Sprintf("1/%g", 1/p.step), fmt.Sprintf("%.4f", p.Mean),
			figure(p.StdError), count(p.pathSteps), seconds(s[i].Seconds))
	}
	g.add("Saving", "", "", "", figure(float64(plain.pathSteps)/float64(levelled.pathSteps))+"×", figure(s[1].Seconds/s[0].Seconds)+"×")
	method := fmt.Sprintf("A European call on geometric Brownian motion, worth %g, with `milstein` and a tolerance of %.3g. "+
		"The plain run takes the finest step that the multilevel run chose, and stops at the same standard error.", callPrice, tolerance)
	return blocks("## Multilevel Monte Carlo", method, g.String()), nil
}
