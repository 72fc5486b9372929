package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/estimate"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
)

// shardRun is one process's attempt at one shard.
type shardRun struct {
	*session
	state   *checkpoint.State
	lock    *lock.Lock
	workers []*ensemble.Worker
	final   finalWriter
	tracing *tracing
	report  func(fraction float64)
}

// runShard finishes a shard and returns its state, and whether any work was left.
// The state is nil if another process has completed the run meanwhile.
func (s *session) runShard(ctx context.Context, shard int, report func(float64)) (state *checkpoint.State, worked bool, err error) {
	if err := s.folder.MakeCheckpoints(); err != nil {
		return nil, false, err
	}
	held, err := lock.Acquire(ctx, s.folder.ShardLock(shard, s.record.Shards))
	if err != nil {
		return nil, false, err
	}
	defer held.Release()
	state, loadErr := s.load(s.folder.ShardCheckpoint(shard, s.record.Shards), s.shardIdentity(shard))
	// A merge marks the run complete before it removes checkpoints, so look in this order.
	if err := s.refresh(); err != nil || s.record.Complete {
		return nil, false, err
	}
	if loadErr != nil {
		if state, err = s.startShard(shard, loadErr); err != nil {
			return nil, false, err
		}
	}

	r := &shardRun{session: s, state: state, lock: held, workers: s.plan.NewWorkers(s.Workers), report: report}
	r.final = finalWriter{session: s, state: state, recycle: r.workers[0].Recycle}
	defer r.final.abort()
	traces := slices.DeleteFunc(s.traceFilesOf(shard), s.exists)
	if state.Fraction == 1 && len(traces) == 0 {
		return state, false, nil
	}
	report(state.Fraction)
	r.dropMisfits()
	if err := r.removeLeftovers(traces); err != nil {
		return nil, true, err
	}
	r.tracing, ctx = s.startTraces(ctx, traces)
	defer r.tracing.stop()
	// A token of work after the recordings have used up the time would pass for progress, and be requeued for ever.
	if r.tracing.failure.Load() != nil {
		return nil, true, r.interrupted(ctx)
	}
	return state, true, r.run(ctx)
}

// dropMisfits forgets saved blocks that this program cannot continue.
func (r *shardRun) dropMisfits() {
	r.state.Snapshots = slices.DeleteFunc(r.state.Snapshots, func(s *ensemble.Snapshot) bool {
		err := r.plan.Misfit(s)
		if err != nil {
			r.notice("the saved block from path %d cannot be continued, as %v; computing it again", s.First, err)
		}
		return err != nil
	})
}

// refresh reads run.json again, and checks that it is still this run's.
func (s *session) refresh() error {
	now, err := readRecord(s.Dir)
	if err != nil {
		return err
	}
	if now.Manifest != s.record.Manifest && s.checkSameRun(now) != nil || now.Paths != s.record.Paths ||
		now.Shards != s.record.Shards || now.PathsBefore != s.record.PathsBefore {
		return fmt.Errorf("another process has started a different run in %s", s.Dir)
	}
	s.record = now
	return nil
}

// startShard returns the state of a shard whose checkpoint could not be loaded.
func (s *session) startShard(shard int, cause error) (*checkpoint.State, error) {
	if !isLost(cause) {
		return nil, cause
	}
	if !errors.Is(cause, fs.ErrNotExist) {
		s.notice("%v; computing it again", cause)
		// It must not vouch for files that are about to be replaced.
		if err := os.Remove(s.folder.ShardCheckpoint(shard, s.record.Shards)); err != nil {
			return nil, err
		}
	}
	if s.e.Estimate == nil {
		return checkpoint.NewState(s.shardIdentity(shard)), nil
	}
	// An estimate's rounds need the statistics of all paths, so its one shard takes over the base.
	state, err := s.loadBase()
	if err != nil {
		return nil, err
	}
	state.Reopen()
	state.Identity, state.Fraction = s.shardIdentity(shard), 0
	if state.Rounds == nil {
		for _, job := range s.e.Jobs() {
			state.Rounds = append(state.Rounds, estimate.For(s.e, job).First())
		}
	}
	return state, nil
}

// removeLeftovers frees the space of files that a killed attempt was writing.
func (r *shardRun) removeLeftovers(traces []traceFile) error {
	own := map[string]bool{r.folder.ShardCheckpoint(r.state.Shard, r.state.Shards): true}
	for _, file := range traces {
		own[r.tracePath(file)] = true
	}
	// Parts are named by their first rows, so those still to be written lie between two names.
	var first, end string
	if left := remaining(r.spans(r.state), r.state); len(left) > 0 {
		last := left[len(left)-1]
		first, end = r.final.path(left[0].Job, left[0].From), r.final.path(last.Job, last.To)
	}
	return r.folder.Remove(func(e folder.Entry) bool {
		return e.IsTemporary() && (own[e.Target] || first <= e.Target && e.Target < end)
	})
}

// run works, with a checkpoint now and then, until all is done.
func (r *shardRun) run(ctx context.Context) error {
	for r.state.Fraction < 1 {
		if len(remaining(r.spans(r.state), r.state)) > 0 {
			r.state.NoteArithmetic(checkpoint.Arithmetic)
		}
		untilCheckpoint, cancel := context.WithDeadline(ctx, time.Now().Add(r.CheckpointEvery))
		finished, err := r.dispatch(untilCheckpoint)
		for finished && err == nil && r.e.Estimate != nil && r.nextRound(r.state) {
			finished, err = r.dispatch(untilCheckpoint)
		}
		cancel()
		if err == nil && finished && r.tracing.isUnderWay() {
			err = r.save(false) // since the recordings may take long
		}
		if err == nil {
			finished = finished && r.tracing.wait() == nil
			err = r.save(finished)
		}
		if err != nil {
			return err
		}
		if !finished && ctx.Err() != nil {
			return r.interrupted(ctx)
		}
	}
	if err := r.tracing.wait(); err != nil {
		return err
	}
	r.report(1)
	return nil
}

func (r *shardRun) interrupted(ctx context.Context) error {
	return fmt.Errorf("stopped, with the work so far saved: %w", cmp.Or(r.tracing.wait(), ctx.Err()))
}

// fraction returns how much of the current spans is done.
func (r *shardRun) fraction() (done, whole float64) {
	spans := r.spans(r.state)
	whole = r.work(spans)
	done = whole - r.work(remaining(spans, r.state))
	for _, s := range r.state.Snapshots {
		done += r.plan.Work(s.Job, int64(s.Paths)) * float64(s.Position) / float64(s.Grid)
	}
	return done, whole
}

func almost(done, whole float64) float64 { return min(done/max(whole, 1), 0.9999) }

func (r *shardRun) save(finished bool) error {
	defer r.timed(saving)()
	if err := r.lock.Check(); err != nil {
		return err
	}
	if err := r.final.commit(); err != nil {
		return err
	}
	r.state.Fraction = almost(r.fraction())
	if finished {
		r.state.Fraction = 1
	}
	r.state.Backend, r.state.Workers = string(r.backend), r.Workers
	r.state.Host, _ = os.Hostname()
	return r.state.Save(r.disk, r.folder.ShardCheckpoint(r.state.Shard, r.state.Shards), &r.measures.Layouts)
}
