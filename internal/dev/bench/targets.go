package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

// A scorecard collects the rows of the table of targets.
type scorecard struct {
	*bench
	rows grid
}

func (b *bench) targets() (string, error) {
	c := &scorecard{b, grid{{"What", "Measured", "Against", "Result", "Target", "Verdict"}}}
	for _, measure := range []func() error{
		c.againstC, c.contactMeasures, c.observation, c.twoWorkers, c.tenfold,
		c.startUp, c.portable, c.finalMemory, c.chains,
	} {
		if err := measure(); err != nil {
			return "", err
		}
	}
	return blocks("## Targets", c.rows.String()), nil
}

// ratio adds a row for the time of one side over that of another, and returns both samples.
func (c *scorecard) ratio(what string, target bound, over, under side) ([]sample, error) {
	progress(what)
	s, err := interleave(c.repeat, over, under)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	c.add(what, seconds(s[0].Seconds), seconds(s[1].Seconds), target, s[0].Seconds/s[1].Seconds)
	return s, nil
}

func (c *scorecard) jobs(what string, target bound, over, under job) ([]sample, error) {
	return c.ratio(what, target, c.herglotz(over, nil), c.herglotz(under, nil))
}

// againstLoop compares herglotz with a loop written by hand, which must find the same mean.
func (c *scorecard) againstLoop(what string, target bound, w workload, j job, program string) error {
	s, err := c.ratio(what, target, c.herglotz(j, w.means), c.loop(program, w.name, j.paths))
	if err != nil {
		return err
	}
	if err := agree(s[1], s[0]); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	return nil
}

func (c *scorecard) add(what, measured, against string, target bound, value float64) {
	c.rows.add(append([]string{what, measured, against}, target.judge(value)...)...)
}

func (c *scorecard) skip(what string, target bound, why any) {
	c.rows.add(what, "", "", "", target.String(), fmt.Sprint(why))
}

func mebibytes(s sample) float64 { return float64(s.peakBytes) / (1 << 20) }

// sameMemory allows a tenth, for the garbage collector's timing.
func (c *scorecard) sameMemory(what string, s []sample) {
	target := atMost(1.1)
	if s[0].peakBytes == 0 {
		c.skip(what, target, errAbsent)
		return
	}
	large, small := mebibytes(s[0]), mebibytes(s[1])
	c.add(what, figure(large)+" MiB", figure(small)+" MiB", target, large/small)
}

func (c *scorecard) againstC() error {
	target := atMost(1.25)
	for _, backend := range []string{"", "avx2"} {
		program, err := c.limit(backend)
		for _, w := range yardsticks() {
			what, paths := w.title+", against limit.c", w.paths
			if backend != "" {
				what, paths = w.title+" on `avx2`, against limit.c for AVX2", w.paths/2
			}
			if errors.Is(err, errAbsent) {
				c.skip(what, target, err)
				continue
			}
			if err == nil {
				err = c.againstLoop(what, target, w, c.job(w.name, c.scaled(paths)).on(backend), program)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *scorecard) contactMeasures() error {
	for _, w := range yardsticks() {
		j := c.job(w.name, c.scaled(w.paths/2))
		what := w.title + " with λ, residual and histogram, against without"
		if _, err := c.jobs(what, atMost(2.5), j.set("measure.contact", true), j); err != nil {
			return err
		}
	}
	return nil
}

// withSteps refines a workload's step, so that its paths stay in the same region.
func withSteps(j job, w workload, steps int) job {
	return j.set("time.step", fmt.Sprintf(`"%g/%d"`, w.end, steps))
}

func (c *scorecard) observation() error {
	for _, w := range yardsticks() {
		bare := withSteps(c.job(w.name, c.scaled(w.paths/20)), w, 2000)
		// No --set restores a default, so this side has a manifest without the key.
		text, err := os.ReadFile(bare.manifest)
		if err != nil {
			return err
		}
		observed := bare.set("output.final", true)
		observed.manifest = c.manifest(w.name + "-observed")
		text = regexp.MustCompile(`(?m)^observe_every.*$`).ReplaceAll(text, nil)
		if err := os.WriteFile(observed.manifest, text, 0o600); err != nil {
			return err
		}
		what := w.title + ", 2000 steps, with default observation and `final`, against without"
		if _, err := c.jobs(what, atMost(1.3), observed, bare); err != nil {
			return err
		}
	}
	return nil
}

func (c *scorecard) twoWorkers() error {
	w, target := yardsticks()[0], atLeast(1.8)
	var alphas []string
	for i := range 1000 {
		alphas = append(alphas, strconv.FormatFloat(float64(1000+i)/1e4, 'g', -1, 64))
	}
	for _, load := range []struct {
		what string
		job  job
	}{
		{"oscillator", c.job(w.name, c.scaled(w.paths))},
		{"256 long paths", withSteps(c.job(w.name, 256), w, c.scaled(6_400_000))},
		{"a sweep of 1,000 small cells", c.job(w.name, c.scaled(8000)).set("parameters.alpha", "["+strings.Join(alphas, ",")+"]")},
	} {
		what, two := "One worker against two: "+load.what, load.job
		two.workers = 2
		if runtime.NumCPU() < 2 {
			c.skip(what, target, "needs two CPUs")
		} else if _, err := c.jobs(what, target, load.job, two); err != nil {
			return err
		}
	}
	return nil
}

func (c *scorecard) tenfold() error {
	w := yardsticks()[0]
	base := c.job(w.name, c.scaled(w.paths/5))
	for _, load := range []struct {
		what string
		job  job
	}{
		{"Ten times the paths", c.job(w.name, 10*base.paths)},
		{"Ten times the steps", withSteps(base, w, 10*w.steps)},
	} {
		s, err := c.jobs(load.what+": time", atMost(10.5), load.job, base)
		if err != nil {
			return err
		}
		c.sameMemory(load.what+": peak memory", s)
	}
	return nil
}

// startUp runs one path of each example, which leaves little but starting, compiling and
// writing. That cost is fixed, so -scale leaves the yardstick alone too.
func (c *scorecard) startUp() error {
	target, w := bound{limit: 5, unit: "%"}, yardsticks()[0]
	examples := []string{"damped-oscillator", "multiplicative-noise", "kepler"}
	what := func(example string) string {
		return fmt.Sprintf("One path of `%s`, against `limit %s %d`", example, w.name, w.paths)
	}
	program, err := c.limit("")
	if errors.Is(err, errAbsent) {
		for _, example := range examples {
			c.skip(what(example), target, err)
		}
		return nil
	} else if err != nil {
		return err
	}
	progress("Start-up")
	sides := []side{c.loop(program, w.name, w.paths)}
	for _, example := range examples {
		manifest := filepath.Join(c.root, "experiments", example+".toml")
		sides = append(sides, c.herglotz(job{manifest: manifest, paths: 1, workers: 1, mayFail: true}, nil))
	}
	s, err := interleave(c.repeat, sides...)
	if err != nil {
		return err
	}
	for i, example := range examples {
		c.add(what(example), seconds(s[i+1].Seconds), seconds(s[0].Seconds), target, 100*s[i+1].Seconds/s[0].Seconds)
	}
	return nil
}

func (c *scorecard) portable() error {
	for _, w := range yardsticks() {
		j := c.job(w.name, c.scaled(w.paths/32)).on("portable")
		if err := c.againstLoop(w.title+" on `portable`, against a plain Go loop", atMost(4), w, j, c.plainLoop); err != nil {
			return err
		}
	}
	return nil
}

// finalMemory runs each side once, since the larger writes hundreds of megabytes.
func (c *scorecard) finalMemory() error {
	paths := c.scaled(2_000_000)
	with := func(paths int) side {
		j := c.job("oscillator", paths).set("output.final", true)
		j.workers = min(2, runtime.NumCPU())
		return c.herglotz(j, nil)
	}
	what := fmt.Sprintf("Peak memory with `final`, %s paths", count(10*paths))
	progress(what)
	s, err := interleave(1, with(10*paths), with(paths))
	if err != nil {
		return err
	}
	c.sameMemory(what+" against "+count(paths), s)
	if target := (bound{limit: 300, unit: " MiB"}); s[0].peakBytes == 0 {
		c.skip(what, target, errAbsent)
	} else {
		c.add(what, "", "", target, mebibytes(s[0]))
	}
	return nil
}

func (c *scorecard) chains() error {
	chain := func(name string) job { return c.job(name, c.scaled(500_000)).set("measure.contact", true) }
	what := fmt.Sprintf("Chain of %d against %d, with the residual", longChain, shortChain)
	_, err := c.jobs(what, atMost(15), chain("chain"), chain("short-chain"))
	return err
}
