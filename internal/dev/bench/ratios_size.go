package main

import (
	"fmt"
	"path/filepath"
	"runtime"
)

// The ratios here say how cost grows with the variables, the paths and the workers.

func (t *ratioTable) ring() error {
	const large, small, steps = 2000, 40, 1000
	what := fmt.Sprintf("A variable's step in a ring of %s, against a ring of %d", count(large), small)
	paths := t.scaled(1024)
	ring := func(size int) side { return t.herglotz(t.job("ring", paths*large/size).set("parameters.N", size), nil) }
	s, err := t.time(what, ring(large), ring(small))
	if err == nil {
		t.addTimes(what, s[0].secondsPerPath()/large/steps, s[1].secondsPerPath()/small/steps)
	}
	return err
}

func (t *ratioTable) chains() error {
	chain := func(name string) job { return t.job(name, t.scaled(200_000)).set("measure.contact", true) }
	return t.jobs(fmt.Sprintf("Chain of %d against %d, with the residual", longChain, shortChain), chain("chain"), chain("short-chain"))
}

func (t *ratioTable) checkLongChain() error {
	const what = "`check` on a chain of 2,001 variables, against 201"
	check := func(links int) side {
		return func() (sample, error) {
			s, _, err := t.timed(1, t.binary, "check", t.manifest("indexed-chain"), "--set", fmt.Sprint("parameters.N=", links))
			s.Paths = 1
			return s, err
		}
	}
	s, err := t.ratio(what+": time", check(1000), check(100))
	if err == nil {
		t.addMemory(what+": peak memory", s[0], s[1])
	}
	return err
}

// withSteps refines a workload's step, so that its paths stay in the same region.
func withSteps(j job, w workload, steps int) job {
	return j.set("time.step", fmt.Sprintf(`"%g/%d"`, w.end, steps))
}

func (t *ratioTable) twoWorkers() error {
	w := yardsticks()[0]
	short := t.job(w.name, t.scaled(8_000_000)).set("time.end", 1).set("time.observe_every", 1).set("output.final", true)
	for _, load := range []struct {
		what string
		job  job
	}{
		{"oscillator", t.job(w.name, t.scaled(w.paths/2))},
		{count(short.paths) + " paths of 10 steps, with `final`", short},
		{"256 long paths", withSteps(t.job(w.name, 256), w, t.scaled(3_200_000))},
		{"a sweep of 1,000 small cells", t.job(w.name, t.scaled(4000)).set("parameters.alpha", "{ from = 0.1, to = 0.2, count = 1000 }")},
	} {
		what, two := "One worker against two: "+load.what, load.job
		two.workers = 2
		if runtime.NumCPU() < 2 {
			t.skip(what, "needs two CPUs")
		} else if err := t.jobs(what, load.job, two); err != nil {
			return err
		}
	}
	return nil
}

func (t *ratioTable) tenfold() error {
	w := yardsticks()[0]
	base := t.job(w.name, t.scaled(w.paths/16))
	progress("Ten times the paths and the steps")
	s, err := interleave(t.repeat, t.herglotz(base, nil), t.herglotz(t.job(w.name, 10*base.paths), nil), t.herglotz(withSteps(base, w, 10*w.steps), nil))
	if err != nil {
		return err
	}
	for i, what := range []string{"Ten times the paths", "Ten times the steps"} {
		t.addTimes(what+": time", s[i+1].Seconds, s[0].Seconds)
		t.addMemory(what+": peak memory", s[i+1], s[0])
	}
	return nil
}

// finalMemory runs each side once, since the larger writes hundreds of megabytes.
func (t *ratioTable) finalMemory() error {
	paths := t.scaled(2_000_000)
	with := func(paths int) side {
		j := t.job("oscillator", paths).set("output.final", true)
		j.workers = min(2, runtime.NumCPU())
		return t.herglotz(j, nil)
	}
	what := fmt.Sprintf("Peak memory with `final`, %s paths against %s", count(10*paths), count(paths))
	progress(what)
	s, err := interleave(1, with(10*paths), with(paths))
	if err == nil {
		t.addMemory(what, s[0], s[1])
	}
	return err
}

// startUp runs one path of each example, which leaves little but starting, compiling and writing.
func (t *ratioTable) startUp() error {
	progress("Start-up")
	for _, example := range []string{"damped-oscillator", "multiplicative-noise", "kepler"} {
		manifest := filepath.Join(t.root, "experiments", example+".toml")
		s, err := interleave(t.repeat, t.herglotz(job{manifest: manifest, paths: 1, workers: 1, mayFail: true}, nil))
		if err != nil {
			return err
		}
		t.rows.add("One path of `"+example+"`", seconds(s[0].Seconds), "", "")
	}
	return nil
}
