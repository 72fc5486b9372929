// Package runner runs a manifest into an output folder: on many workers, in
// shards, and across interruptions.
//
// However the work is divided or interrupted, the tables have the same rows, bit
// for bit. Statistics merge along a fixed tree over blocks of paths, so a shard or
// a checkpoint is a few subtrees of it.
package runner

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/cluster/cpus"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/measure"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
)

const (
	defaultCheckpointEvery = 25 * time.Second
	mostWorkers            = 4096
)

// session is one call of this package on one folder.
type session struct {
	Options
	folder   folder.Folder
	e        *model.Experiment
	measures *measure.Set
	record   table.Record
	backend  kernel.Backend
	plan     *ensemble.Plan
}

// Run runs a manifest, or continues an unfinished run of it. If the folder holds
// a finished run with fewer paths, only the new ones are computed. Without Shards,
// a run that was divided into shards is finished and merged here.
//
// When the context ends, Run saves a checkpoint and returns an error that wraps
// the context's.
func Run(ctx context.Context, manifest *experiments.Manifest, options Options) (Outcome, error) {
	s, err := newSession(manifest.Model(), options)
	if err == nil && s.Overwrite && s.Shards > 0 {
		err = refuse("--overwrite cannot go with --shard, since each shard would remove the others' work; remove the folder first, or choose another")
	}
	if err == nil {
		err = s.open(s.Shards == 0)
	}
	if err != nil || s.record.Complete {
		return s.outcome(s.record.Complete && err == nil), err
	}
	if err := s.compile(ctx); err != nil {
		return s.outcome(false), err
	}
	if s.Shards > 0 {
		_, worked, err := s.runShard(ctx, s.Shard, s.progress)
		return s.outcome(!worked && err == nil), err
	}

	var last *checkpoint.State
	for shard := 0; shard < s.record.Shards && !s.record.Complete; shard++ {
		overall := func(fraction float64) { s.progress((float64(shard) + fraction) / float64(s.record.Shards)) }
		if last, _, err = s.runShard(ctx, shard, overall); err != nil {
			return s.outcome(false), err
		}
	}
	err = s.merge(ctx, last)
	return s.outcome(false), err
}

// Prepare makes or checks the folder for a run in options.Shards shards, and runs
// nothing. Shards need no such step, but it finds a refusal before they are queued.
func Prepare(_ context.Context, manifest *experiments.Manifest, options Options) (Outcome, error) {
	s, err := newSession(manifest.Model(), options)
	if err == nil {
		err = s.open(true)
	}
	return s.outcome(s.record.Complete && err == nil), err
}

// newSession checks the options and fills in their defaults.
func newSession(e *model.Experiment, options Options) (*session, error) {
	s := &session{Options: options, e: e, measures: measure.Of(e)}
	if s.Dir == "" {
		s.Dir = folder.Default(e.Name)
	}
	s.folder = folder.Folder{Dir: s.Dir, Disk: s.disk}
	switch {
	case s.Workers < 0 || s.Workers > mostWorkers:
		return s, refuse("the number of workers must be from 1 to %d, not %d", mostWorkers, s.Workers)
	case s.Shards < 0 || s.Shards > folder.MostShards:
		return s, refuse("the number of shards must be from 1 to %d, not %d", folder.MostShards, s.Shards)
	case s.Shard < 0 || s.Shard >= max(s.Shards, 1):
		return s, refuse("there is no shard %d of %d: shards count from 0", s.Shard, s.Shards)
	case s.Shards > 0 && e.Estimate != nil:
		return s, refuse("a manifest with [estimate] cannot run in shards, since each round needs the results of all paths before it; run it in one process, which uses all its processors and can be continued")
	case s.CheckpointEvery < 0:
		return s, refuse("the time between checkpoints cannot be negative")
	}
	if s.Workers == 0 {
		s.Workers = cpus.Available()
	}
	s.CheckpointEvery = cmp.Or(s.CheckpointEvery, defaultCheckpointEvery)
	backend, note, err := kernel.Choose(s.Backend)
	if err != nil {
		return s, refuse("%v", err)
	}
	if s.backend = backend; note != "" {
		s.notice("%s", note)
	}
	return s, nil
}

// patience is how long the plan may take before the user is told.
const patience = 2 * time.Second

// compile makes the plan. A huge system takes seconds and cannot be interrupted, so
// it is left to finish alone if the context ends.
func (s *session) compile(ctx context.Context) error {
	var plan *ensemble.Plan
	done := make(chan error, 1)
	go func() {
		var err error
		if plan, err = ensemble.NewPlan(s.e, &s.measures.Measures, s.backend); err == nil {
			for _, job := range s.e.Jobs() {
				plan.Work(job, 0)
			}
		}
		done <- err
	}()
	slow := time.After(patience)
	for {
		select {
		case err := <-done:
			s.plan = plan
			return err
		case <-slow:
			s.notice("still preparing %s for %d variables; the paths start after that",
				strings.Join(s.e.Schemes, ", "), len(s.e.System.Variables))
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *session) outcome(alreadyDone bool) Outcome {
	return Outcome{Dir: s.Dir, Complete: s.record.Complete, AlreadyDone: alreadyDone}
}

func (s *session) progress(fraction float64) {
	if s.Progress != nil {
		s.Progress(fraction)
	}
}

func (s *session) notice(format string, args ...any) {
	if s.Notice != nil {
		s.Notice(fmt.Sprintf(format, args...))
	}
}

// refusal is an error that is ErrRefused without saying that word.
type refusal string

func (r refusal) Error() string { return string(r) }
func (refusal) Unwrap() error   { return ErrRefused }

func refuse(format string, args ...any) error { return refusal(fmt.Sprintf(format, args...)) }
