package runner

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"

	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// Raising paths and restoring lost files both extend a finished run, the latter by
// no paths. Until the merge replaces its tables, the new record carries the
// finished one, which is what readers get.

// extend starts a run that builds on a finished one of so many paths.
func (s *session) extend(paths int64, finished *table.Finished) error {
	s.record = s.newRecord()
	s.record.PathsBefore, s.record.Finished = paths, finished
	if _, err := s.checkBase(); err != nil {
		return err
	}
	return s.folder.WriteRecord(s.record)
}

// finishedPaths returns the paths of the finished run that a record is or extends, or else 0.
func finishedPaths(record table.Record) int64 {
	switch {
	case record.Complete:
		return record.Paths
	case record.Finished != nil:
		return record.Finished.Paths
	}
	return record.PathsBefore
}

// setAside describes what is still whole of the complete run in the folder. It
// returns nil if a table of one file is lost, since no reader does without those.
func (s *session) setAside() (*table.Finished, error) {
	run, err := results.Open(s.Dir)
	if err != nil {
		return nil, err
	}
	if !run.Stored().Complete { // another shard has just begun the same extension
		return run.Stored().Finished, nil
	}
	finished := &table.Finished{Record: run.Record(), LastParts: map[string]string{}}
	finished.Rows = maps.Clone(finished.Rows)
	for name, want := range run.Record().Rows {
		files, listErr := run.Files(name)
		rows, countErr := results.CountRows(finished.TableFormat, files...)
		switch whole := listErr == nil && countErr == nil && rows == want; {
		case whole && table.InParts(name):
			finished.AddParts(name, files)
		case table.InParts(name):
			delete(finished.Rows, name)
		case !whole:
			return nil, nil
		}
	}
	return finished, nil
}

// checkBase reports whether the finished run that this one extends can be built
// on. If not, it changes the record to start from the first path.
func (s *session) checkBase() (sound bool, err error) {
	path := s.folder.MergedCheckpoint(s.record.PathsBefore)
	header, err := checkpoint.LoadHeader(path)
	if err == nil {
		err = s.verify(path, header, s.mergedIdentity(s.record.PathsBefore))
	}
	if !isLost(err) {
		return true, err
	}
	s.notice("%v; computing the first %d paths again", err, s.record.PathsBefore)
	s.record.PathsBefore = 0
	if s.record.Finished != nil {
		delete(s.record.Finished.Rows, table.Final) // its files are about to be replaced
	}
	return false, nil
}

// changeExtension drops the unfinished extension in s.record for one to the session's paths.
func (s *session) changeExtension() error {
	dropped := s.record
	if _, err := s.shardsAtRest(); err != nil {
		return err
	}
	s.notice("dropping the unfinished work towards %d paths, and going on from the finished %d", dropped.Paths, finishedPaths(dropped))
	// The checkpoints go first, as they vouch for the parts.
	if err := s.folder.Remove(isShardCheckpoint); err != nil {
		return err
	}
	// The merge would remove these too, but they may have filled the disk.
	err := s.folder.Remove(func(e folder.Entry) bool {
		name := filepath.Base(filepath.Dir(e.Target))
		isPart := strings.HasPrefix(filepath.Base(e.Target), "part-")
		return isPart && dropped.Finished != nil && !dropped.Finished.HasPart(name, e.Target)
	})
	if err != nil {
		return err
	}
	return s.extend(finishedPaths(dropped), dropped.Finished)
}

// shardsAtRest fails if a process is at work in the folder, and says whether any shard has saved some.
func (s *session) shardsAtRest() (saved bool, err error) {
	entries, err := s.folder.Entries()
	for _, entry := range entries {
		saved = saved || isShardCheckpoint(entry) && !entry.IsTemporary()
		if !entry.IsLock {
			continue
		}
		if holder, held := lock.Held(entry.Target); held {
			return saved, fmt.Errorf("%s is %w (%s)", s.Dir, lock.ErrHeld, holder)
		}
	}
	return saved, err
}

func isShardCheckpoint(e folder.Entry) bool {
	return strings.HasPrefix(filepath.Base(e.Target), "shard-") && filepath.Ext(e.Target) == ".ckpt"
}
