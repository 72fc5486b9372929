package main

import (
	"errors"
	"fmt"

	"github.com/herglotz/herglotz/results"
)

// The ratios here compare a run that uses a feature with one that does not.

func (t *ratioTable) withDefaults() job { return t.job("defaults", t.scaled(500_000)) }

func (t *ratioTable) defaults() error {
	j := t.job("defaults", t.scaled(1_000_000))
	bare := j.set("measure.contact", false).set("output.final", false).set("output.trajectories", 0).set("time.observe_every", 20)
	return t.jobs("Defaults, against no contact measures, `final`, trajectories or inner observations", j, bare)
}

func (t *ratioTable) contactMeasures() error {
	for _, w := range yardsticks() {
		j := t.job(w.name, t.scaled(w.paths/8))
		if err := t.jobs(w.title+" with λ, residual and histogram, against without", j.set("measure.contact", true), j); err != nil {
			return err
		}
	}
	return nil
}

func (t *ratioTable) distributions() error {
	j := t.withDefaults()
	return t.jobs("Distributions of all variables, against the defaults", j.set("distributions.of", `["q", "p", "s"]`), j)
}

func (t *ratioTable) sensitivity() error {
	j := t.withDefaults()
	return t.jobs("One sensitivity, against the defaults", j.set("measure.sensitivity", `["alpha"]`), j)
}

func (t *ratioTable) stationary() error {
	j := t.withDefaults()
	lagged := j.set("stationary.after", 0).set("stationary.of", `["q"]`).set("stationary.max_lag", 10)
	return t.jobs("Stationary measures with 100 lags of one quantity, against the defaults", lagged, j)
}

// The step of exit.toml and well.toml, and the steps of a path in the latter.
const wellStep, wellSteps = 0.01, 4100

// exits compares with a run that makes the same test at each step, but never meets it.
func (t *ratioTable) exits() error {
	const what = "A live step where paths exit, against one where none does"
	j := t.job("exit", t.scaled(100_000))
	var liveSteps float64
	exiting := func() (sample, error) {
		return t.run(j, func(run *results.Run) error {
			table, err := run.Table("exits")
			if err != nil {
				return err
			}
			if table.Ints("n")[0] != int64(j.paths) {
				return errors.New("some paths did not exit")
			}
			liveSteps = float64(j.paths) * table.Floats("mean_time")[0] / wellStep
			return nil
		})
	}
	s, err := t.time(what, exiting, t.herglotz(t.job("well", j.paths).set("stop.when", `"x > 100"`), nil))
	if err == nil {
		t.addTimes(what, s[0].Seconds/liveSteps, s[1].secondsPerPath()/wellSteps)
	}
	return err
}

func (t *ratioTable) seldomEvent() error {
	j := t.job("well", t.scaled(100_000))
	reset := j.set("events", `[{ name = "reset", when = "x > 1", set = { x = -1 } }]`)
	return t.jobs(fmt.Sprintf("A reset that fires once in about %s steps, against no event", count(wellSteps)), reset, j)
}

func (t *ratioTable) typedScheme() error {
	j := t.job("typed-heun", t.scaled(1_000_000))
	return t.sameMeans("`heun` typed as an update, against the built-in", t.herglotz(j, meanOfS()), t.herglotz(j.scheme("heun"), meanOfS()))
}

func (t *ratioTable) sweep() error {
	const points, step = 2048, 0.01
	steps := t.scaled(400_000)
	long := func(paths int) job {
		end := fmt.Sprintf(`"%d*%g"`, steps, step)
		return t.job("bifurcation", paths).set("time.end", end).set("time.observe_every", end)
	}
	what := fmt.Sprintf("A sweep of %s points with one path each, against one point with as many: %s steps", count(points), count(steps))
	return t.jobs(what, long(1).set("parameters.c", fmt.Sprintf("{ from = 2.5, to = 6, count = %d }", points)), long(points))
}
