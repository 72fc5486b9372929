package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/results"
)

// A job is a call of `herglotz run`.
type job struct {
	manifest string
	paths    int
	workers  int
	backend  string // the best one if empty
	settings []string
	// mayFail allows failed paths, which otherwise void a timing because they stop early.
	mayFail bool
}

func (b *bench) job(name string, paths int) job {
	return job{manifest: b.manifest(name), paths: paths, workers: 1}
}

// set returns the job with a key of its manifest replaced by a value in TOML.
func (j job) set(key string, value any) job {
	j.settings = append(slices.Clone(j.settings), "--set", fmt.Sprintf("%s=%v", key, value))
	return j
}

func (j job) scheme(name string) job { return j.set("schemes", "["+strconv.Quote(name)+"]") }

func (j job) on(backend string) job {
	j.backend = backend
	return j
}

// run times a job, and lets read look at its results before they are removed.
func (b *bench) run(j job, read func(*results.Run) error) (s sample, err error) {
	out := filepath.Join(b.dir, "out")
	defer func() { err = errors.Join(err, os.RemoveAll(out)) }()
	arguments := []string{b.binary, "run", j.manifest, "--out", out, "--overwrite", "--quiet", "--workers", strconv.Itoa(j.workers)}
	if j.backend != "" {
		arguments = append(arguments, "--backend", j.backend)
	}
	if s, _, err = b.timed(j.workers, append(arguments, j.set("paths", j.paths).settings...)...); err != nil {
		return s, err
	}
	s.Paths = j.paths
	run, err := results.Open(out)
	if err == nil {
		err = j.verify(run)
	}
	if err == nil && read != nil {
		err = read(run)
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w", filepath.Base(j.manifest), err)
	}
	return s, nil
}

// verify checks that a run did the work that it was timed for.
func (j job) verify(run *results.Run) error {
	record := run.Record()
	if !record.Complete {
		return errors.New("the run is not complete")
	}
	if j.backend != "" && record.Backend != j.backend {
		return fmt.Errorf("ran on %s instead of %s", record.Backend, j.backend)
	}
	summary, err := run.Table("summary")
	if err != nil || j.mayFail {
		return err
	}
	for _, status := range []string{"diverged", "unsolved"} {
		if slices.ContainsFunc(summary.Ints(status), func(n int64) bool { return n > 0 }) {
			return fmt.Errorf("some paths are %s", status)
		}
	}
	return nil
}

// herglotz returns a job as a side that reports the given means.
func (b *bench) herglotz(j job, means map[string]source) side {
	return func() (sample, error) {
		found := map[string]estimate{}
		s, err := b.run(j, func(run *results.Run) (err error) {
			for name, source := range means {
				if found[name], err = source.read(run); err != nil {
					return err
				}
			}
			return nil
		})
		s.Means = found
		return s, err
	}
}
