package runner

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// traceFileRows is about the number of rows in a file of a recording.
const traceFileRows = 1 << 17

// traceFile is a part of a recording, such as the trajectories. With the paths from
// firstPath in each cell laid end to end, it holds numbers from up to to. Recordings
// are computed apart from the statistics, so a file that opens is done.
type traceFile struct {
	*measure.Recording
	from, to         int64
	firstPath, paths int64
}

func (s *session) filesOf(recording *measure.Recording, firstPath, paths int64) (files []traceFile) {
	rows := int64(0)
	for _, step := range s.e.Clock.Steps {
		rows += recording.Rows(step)
	}
	steps := int64(len(s.e.Clock.Steps))
	perFile, all := max(1, traceFileRows*steps/rows), int64(s.e.Points()*len(s.e.Schemes))*steps*paths
	for from := int64(0); from < all; from += perFile {
		files = append(files, traceFile{recording, from, min(from+perFile, all), firstPath, paths})
	}
	return files
}

// traceFiles returns those of a whole run.
func (s *session) traceFiles() (files []traceFile) {
	for i := range s.measures.Recordings {
		recording := &s.measures.Recordings[i]
		files = append(files, s.filesOf(recording, 0, min(recording.Paths, s.record.Paths))...)
	}
	return files
}

func (s *session) traceFilesOf(shard int) []traceFile {
	files := s.traceFiles()
	from, to := share(int64(len(files)), shard, s.record.Shards)
	return files[from:to]
}

// tracePath has the number of paths in the name, since raising it changes every file.
func (s *session) tracePath(file traceFile) string {
	return s.folder.Path(file.Table, folder.PartName(file.paths, file.from, s.e.Format))
}

func (s *session) exists(file traceFile) bool {
	_, err := results.CountRows(s.e.Format, s.tracePath(file))
	return err == nil
}

// countTraced adds the rows of the files to those of their tables.
func (s *session) countTraced(files []traceFile, rows map[string]int64) error {
	for _, file := range files {
		count, err := results.CountRows(s.e.Format, s.tracePath(file))
		if err != nil {
			return err
		}
		rows[file.Table] += count
	}
	return nil
}

func (s *session) writeTraces(ctx context.Context, files []traceFile) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.Workers)
	jobs, cells := s.e.Jobs(), int64(len(s.e.Cells(model.Job{})))
	for _, file := range files {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			var paths []ensemble.Traced
			for at := file.from; at < file.to; at++ {
				cell := at / file.paths
				paths = append(paths, ensemble.Traced{Job: jobs[cell/cells], Cell: int(cell % cells), Path: file.firstPath + at%file.paths})
			}
			_, err := s.writeTable(file.Table, s.tracePath(file), file.Fields, func(write func(*table.Batch) error) error {
				return s.plan.NewTracer(file.Recorder, s.record.ReplayedPath != nil).Trace(ctx, paths, write)
			})
			return err
		})
	}
	return group.Wait()
}
