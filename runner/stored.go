package runner

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

var errForeign = errors.New("belongs to another run")

// isLost reports whether an error means that a checkpoint's work must be done again.
func isLost(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, checkpoint.ErrDamaged) || errors.Is(err, errForeign)
}

func (s *session) mergedIdentity(paths int64) checkpoint.Identity {
	return checkpoint.Identity{Fingerprint: fingerprint(s.e), Paths: paths}
}

func (s *session) shardIdentity(shard int) checkpoint.Identity {
	id := s.mergedIdentity(s.record.Paths)
	id.PathsBefore, id.Shard, id.Shards = s.record.PathsBefore, shard, s.record.Shards
	return id
}

// load reads a checkpoint and verifies it.
func (s *session) load(path string, want checkpoint.Identity) (*checkpoint.State, error) {
	// Another run's statistics would not fit, so the header comes first.
	header, err := checkpoint.LoadHeader(path)
	if err == nil {
		err = s.verify(path, header, want)
	}
	if err != nil {
		return nil, err
	}
	return checkpoint.Load(path, s.e, &s.measures.Layouts)
}

// verify checks that a checkpoint is the one wanted, and that its rows are there.
func (s *session) verify(path string, header checkpoint.Header, want checkpoint.Identity) error {
	if header.Identity != want {
		return fmt.Errorf("%s %w", path, errForeign)
	}
	for _, part := range header.Parts {
		file := s.folder.Path(table.Final, part.Name)
		switch checksum, err := checkpoint.Checksum(file); {
		case errors.Is(err, fs.ErrNotExist):
			return fmt.Errorf("%s is %w: its rows in %s are missing", path, checkpoint.ErrDamaged, file)
		case err != nil:
			return err
		case checksum != part.Checksum:
			return fmt.Errorf("%s is %w: its rows in %s have changed", path, checkpoint.ErrDamaged, file)
		}
	}
	return nil
}

// checkTables returns an error if a complete run's files lack rows that it wrote.
func (s *session) checkTables() error {
	run, err := results.Open(s.Dir)
	if err == nil {
		err = run.Check()
	}
	return err
}

// loadBase returns the finished run that this one extends, ready for more paths.
func (s *session) loadBase() (*checkpoint.State, error) {
	if s.record.PathsBefore == 0 {
		return checkpoint.NewState(checkpoint.Identity{}), nil
	}
	base, err := s.load(s.folder.MergedCheckpoint(s.record.PathsBefore), s.mergedIdentity(s.record.PathsBefore))
	if err != nil {
		return nil, fmt.Errorf("the first %d paths are lost, and running or submitting the manifest again recomputes them: %w", s.record.PathsBefore, err)
	}
	return base, nil
}
