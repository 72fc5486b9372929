package runner

import (
	"context"
	"os"
)

// Replay writes the trajectories of one path of the run in dir, in every cell, to
// the folder options.Dir. It runs no other path, and the run need not be finished.
func Replay(ctx context.Context, dir string, path int64, options Options) (Outcome, error) {
	source, err := openStored(Options{Dir: dir})
	if err != nil {
		return Outcome{}, err
	}
	if path < 0 || path >= source.record.Paths {
		return Outcome{}, refuse("the run in %s has no path %d: its paths count from 0 to %d", dir, path, source.record.Paths-1)
	}
	if options.Dir == "" || sameFolder(dir, options.Dir) {
		return Outcome{}, refuse("a replay needs a folder of its own; name one with --out")
	}
	s, err := newSession(source.e, options)
	if err == nil {
		err = s.replay(ctx, path)
	}
	return s.outcome(false), err
}

func sameFolder(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return first != nil && second != nil && os.SameFile(first, second)
}

func (s *session) replay(ctx context.Context, path int64) error {
	record := s.newRecord()
	record.ReplayedPath = &path
	stored, found, err := s.claimFolder(record)
	if err != nil {
		return err
	}
	if found && (stored.ReplayedPath == nil || *stored.ReplayedPath != path || stored.Manifest != record.Manifest) {
		return refuse("%s holds other results; %s", s.Dir, orElsewhere)
	}
	s.record = record
	if err := s.compile(ctx); err != nil {
		return err
	}
	var files []traceFile
	for i := range s.measures.Recordings {
		files = append(files, s.filesOf(&s.measures.Recordings[i], path, 1)...)
	}
	if err := s.writeTraces(ctx, files); err != nil {
		return err
	}
	if err := s.countTraced(files, record.Rows); err != nil {
		return err
	}
	return s.complete(record)
}
