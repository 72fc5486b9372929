package runner

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/lock"
)

// Inspect says what is done and what is missing in an output folder. It writes nothing.
func Inspect(dir string) (Status, error) {
	s, err := openStored(Options{Dir: dir})
	if err != nil {
		return Status{}, err
	}
	status := Status{Name: s.record.Name, Paths: s.record.Paths, Complete: s.record.Complete}
	if s.record.Finished != nil {
		status.FinishedPaths = s.record.Finished.Paths
	}
	if status.Complete {
		if err := s.checkTables(); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return status, fmt.Errorf("%w; %s", err, runAgain)
		}
	} else if s.record.ReplayedPath == nil {
		status.Shards, err = s.inspectShards(s.record.Shards)
	}
	return status, err
}

// inspectShards describes the first so many shards.
func (s *session) inspectShards(count int) ([]ShardStatus, error) {
	shards := make([]ShardStatus, count)
	traces := s.traceFiles()
	for shard := range shards {
		path := s.folder.ShardCheckpoint(shard, s.record.Shards)
		header, err := checkpoint.LoadHeader(path)
		if err == nil {
			err = s.verify(path, header, s.shardIdentity(shard))
		}
		from, to := share(int64(len(traces)), shard, s.record.Shards)
		status := &shards[shard]
		switch {
		case errors.Is(err, fs.ErrNotExist):
			status.State = ShardMissing
		case errors.Is(err, checkpoint.ErrDamaged):
			status.State, status.Detail = ShardDamaged, err.Error()
		case errors.Is(err, errForeign):
			status.State, status.Detail = ShardForeign, err.Error()
		case err != nil:
			return nil, err
		case header.Fraction < 1:
			status.State, status.Fraction = ShardUnfinished, header.Fraction
		case slices.ContainsFunc(traces[from:to], func(file traceFile) bool { return !s.exists(file) }):
			status.State, status.Fraction, status.Detail = ShardUnfinished, 1, "a file of its trajectories is missing or damaged"
		default:
			status.State, status.Fraction = ShardFinished, 1
			continue
		}
		if holder, held := lock.Held(s.folder.ShardLock(shard, s.record.Shards)); held {
			status.State, status.Detail = ShardRunning, holder
		}
	}
	return shards, nil
}
