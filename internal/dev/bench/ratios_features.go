package main

import (
	"errors"
	"fmt"

	"github.com/herglotz/herglotz/results"
)

// The ratios here compare a run that uses a feature with one that does not.

// aroundDefaults compares two changes of defaults.toml. Its noise moves only s, and what is the
// same on all paths is cheap to measure. So a second row has noise that moves every variable.
func (t *ratioTable) aroundDefaults(what string, over, under func(job) job) error {
	j := t.job("defaults", t.scaled(1_000_000))
	if err := t.jobs(what, over(j), under(j)); err != nil {
		return err
	}
	j = j.set("system.noise", `["0.02*q"]`)
	return t.jobs(what+", with noise on every variable", over(j), under(j))
}

func unchanged(j job) job { return j }

func (t *ratioTable) defaults() error {
	return t.aroundDefaults("Defaults, against no contact measures, `final`, trajectories or inner observations", unchanged, func(j job) job {
		return j.set("measure.contact", false).set("output.final", false).set("output.trajectories", 0).set("time.observe_every", 20)
	})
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
	with := func(j job) job { return j.set("distributions.of", `["q", "p", "s"]`) }
	return t.aroundDefaults("Distributions of all variables, against the defaults", with, unchanged)
}

func (t *ratioTable) sensitivity() error {
	with := func(j job) job { return j.set("measure.sensitivity", `["alpha"]`) }
	return t.aroundDefaults("One sensitivity, against the defaults", with, unchanged)
}

func (t *ratioTable) stationary() error {
	with := func(j job) job {
		return j.set("stationary.after", 0).set("stationary.of", `["q"]`).set("stationary.max_lag", 10)
	}
	return t.aroundDefaults("Stationary measures with 100 lags of one quantity, against the defaults", with, unchanged)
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
