package runner

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/store/version"
)

var errShardsLeft = errors.New("cannot be merged yet")

// Merge joins the finished shards in options.Dir into the run's tables. Its error
// names any shard that is missing, unfinished, damaged or foreign. It is safe to
// repeat and to interrupt. If such shards extend a finished run, that run stands,
// and Notice is told of them instead.
func Merge(ctx context.Context, options Options) (Outcome, error) {
	s, err := openStored(options)
	switch {
	case err != nil:
		return Outcome{Dir: options.Dir}, err
	case s.record.Complete:
		if err := s.checkTables(); errors.Is(err, fs.ErrNotExist) {
			s.notice("%v; %s", err, runAgain)
		} else if err != nil {
			return s.outcome(false), fmt.Errorf("%w; %s", err, runAgain)
		}
		return s.outcome(true), s.removeWorkFiles()
	case s.record.ReplayedPath != nil:
		return s.outcome(false), refuse("%s holds an unfinished replay, not shards", s.Dir)
	}
	err = s.merge(ctx, nil)
	if errors.Is(err, errShardsLeft) && s.record.Finished != nil {
		s.notice("the tables are still those of %d paths, as %v", s.record.Finished.Paths, err)
		return Outcome{Dir: s.Dir, Complete: true, AlreadyDone: true}, nil
	}
	return s.outcome(false), err
}

// merge completes the run. The state of the last shard may be at hand, or nil.
// Nothing that it needs is removed until run.json says that the run is complete.
func (s *session) merge(ctx context.Context, last *checkpoint.State) error {
	defer s.timed(finishing)()
	if err := s.folder.MakeCheckpoints(); err != nil {
		return err
	}
	held, err := lock.Acquire(ctx, s.folder.MergeLock())
	if err != nil {
		return err
	}
	defer held.Release()
	if err := s.refresh(); err != nil || s.record.Complete {
		return err
	}
	whole, err := s.joinShards(ctx, last)
	if err != nil {
		return err
	}

	record := s.record
	record.Finished = nil
	if finished := s.record.Finished; finished != nil && finished.Paths != record.Paths {
		// From here on the tables are a mixture of two runs.
		if err := s.folder.WriteRecord(record); err != nil {
			return err
		}
	}
	record.Backend, record.Workers, record.Host = whole.Backend, whole.Workers, whole.Host
	if err := s.writeTables(ctx, whole, &record); err != nil {
		return err
	}
	if err := s.settleParts(whole, &record); err != nil {
		return err
	}
	if err := held.Check(); err != nil {
		return err
	}
	if err := s.complete(record); err != nil {
		return err
	}
	held.Release() // so that what killed merges left of this lock goes too
	return s.removeWorkFiles()
}

func (s *session) complete(record table.Record) error {
	record.Complete, record.ProgramVersion = true, version.String()
	if err := s.folder.WriteRecord(record); err != nil {
		return err
	}
	s.record = record
	return nil
}

// joinShards reads one shard at a time, so memory does not grow with their number.
func (s *session) joinShards(ctx context.Context, last *checkpoint.State) (*checkpoint.State, error) {
	stored := s.record.Shards
	if last != nil {
		stored--
	}
	if err := s.checkShards(stored); err != nil {
		return nil, err
	}
	whole := checkpoint.NewState(checkpoint.Identity{})
	var err error
	if s.e.Estimate == nil {
		if whole, err = s.loadBase(); err != nil {
			return nil, err
		}
		whole.Reopen()
	}
	for shard := range s.record.Shards {
		state, path := last, s.folder.ShardCheckpoint(shard, s.record.Shards)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if shard < stored {
			if state, err = checkpoint.Load(path, s.e, &s.measures.Layouts); err != nil {
				return nil, err
			}
		}
		if err := whole.Absorb(state); err != nil {
			return nil, fmt.Errorf("%s does not fit the other shards: %w", path, err)
		}
		if shard == 0 {
			whole.Backend, whole.Workers, whole.Host = state.Backend, state.Workers, state.Host
		}
	}
	whole.Identity, whole.Fraction = s.mergedIdentity(s.record.Paths), 1
	return whole, nil
}

func (s *session) checkShards(count int) error {
	shards, err := s.inspectShards(count)
	if err != nil {
		return err
	}
	var problems []string
	for from := 0; from < len(shards); {
		status, to := shards[from], from+1
		for to < len(shards) && shards[to].State == status.State && shards[to].Detail == status.Detail {
			to++
		}
		which := "shard " + strconv.Itoa(from) + " is"
		if to > from+1 {
			which = fmt.Sprintf("shards %d to %d are", from, to-1)
		}
		if from = to; status.State != ShardFinished {
			problems = append(problems, strings.TrimSuffix(fmt.Sprintf("%s %s: %s", which, status.State, status.Detail), ": "))
		}
	}
	if problems != nil {
		return fmt.Errorf("the run in %s %w:\n  %s\nrun or submit the manifest again to finish it", s.Dir, errShardsLeft, strings.Join(problems, "\n  "))
	}
	return nil
}

// writeTables writes the tables that are one file each, and the checkpoint from
// which paths can be raised. It notes what it wrote in the record.
func (s *session) writeTables(ctx context.Context, whole *checkpoint.State, record *table.Record) error {
	totals := map[model.Job]measure.Total{}
	record.Seconds, record.Cells, record.Rows = 0, nil, map[string]int64{}
	for job, progress := range whole.Jobs {
		if len(progress.Forest) > 0 {
			totals[job] = measure.Total{Paths: progress.Forest.End(), Sums: progress.Forest.Total()}
		}
		record.Seconds += progress.Seconds
	}
	for _, job := range s.e.Jobs() {
		for i, cell := range s.e.Cells(job) {
			record.Cells = append(record.Cells, table.CellTime{Point: job.Point, Scheme: cell.Scheme, StepSize: cell.Step.Size, Seconds: whole.Jobs[job].CellSeconds[i]})
		}
	}
	measured := s.measures.Results(totals)
	causes, err := measured.ExplainFailures(ctx, func() (plan *ensemble.Plan, err error) {
		if s.plan == nil {
			err = s.compile(ctx)
		}
		return s.plan, err
	})
	if err != nil {
		return err
	}
	record.Warnings = slices.Concat([]string{}, s.e.Warnings, measured.Warnings(), causes)
	if len(whole.Arithmetic) > 1 {
		record.Warnings = append(record.Warnings, "this run was begun by another release, which rounds differently, so its last bits are not those of a run from the start")
	}

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.Workers)
	tables := measured.Tables()
	rows := make([]int64, len(tables))
	for i, t := range tables {
		group.Go(func() (err error) {
			rows[i], err = s.writeTable(t.Name, s.folder.Path(t.Name+"."+s.e.Format), t.Fields(s.e.Shape()), func(write func(*table.Batch) error) error {
				return measured.Write(t, func(batch *table.Batch) error {
					if err := ctx.Err(); err != nil {
						return err
					}
					return write(batch)
				})
			})
			return err
		})
	}
	group.Go(func() error {
		return whole.Save(s.disk, s.folder.MergedCheckpoint(s.record.Paths), &s.measures.Layouts)
	})
	err = group.Wait()
	for i, t := range tables {
		record.Rows[t.Name] = rows[i]
	}
	return err
}

// settleParts counts the rows of the tables that are stored in parts, and removes
// parts that no checkpoint vouches for.
func (s *session) settleParts(whole *checkpoint.State, record *table.Record) error {
	wanted := map[string]bool{}
	for _, part := range whole.Parts {
		wanted[s.folder.Path(table.Final, part.Name)] = true
		record.Rows[table.Final] += part.Rows
	}
	traces := s.traceFiles()
	for _, file := range traces {
		wanted[s.tracePath(file)] = true
	}
	if err := s.countTraced(traces, record.Rows); err != nil {
		return err
	}
	return s.folder.Remove(func(e folder.Entry) bool {
		return e.IsTemporary() || strings.HasPrefix(filepath.Base(e.Path), "part-") && !wanted[e.Path]
	})
}

// removeWorkFiles removes the checkpoints that a complete run has outgrown, and
// the locks of processes that died.
func (s *session) removeWorkFiles() error {
	kept := s.folder.MergedCheckpoint(s.record.Paths)
	return s.folder.Remove(func(e folder.Entry) bool {
		if e.IsLock {
			_, held := lock.Held(e.Target)
			return !held
		}
		return filepath.Ext(e.Target) == ".ckpt" && e.Path != kept
	})
}
