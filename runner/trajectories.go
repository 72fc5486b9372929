package runner

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
)

// traceFileRows is about the number of rows in a file of trajectories.
const traceFileRows = 1 << 17

// traceFile is a part of the trajectories table. With the paths from firstPath in
// each cell laid end to end, it holds numbers from up to to. Trajectories are
// computed apart from the statistics, so a file that opens is done.
type traceFile struct {
	from, to         int64
	firstPath, paths int64
}

func (s *session) traceFiles(firstPath, paths int64) (files []traceFile) {
	rows := int64(0)
	for _, step := range s.e.Clock.Steps {
		rows += step.Count + 1
	}
	steps := int64(len(s.e.Clock.Steps))
	perFile, all := max(1, traceFileRows*steps/rows), int64(s.e.Points()*len(s.e.Schemes))*steps*paths
	for from := int64(0); from < all; from += perFile {
		files = append(files, traceFile{from, min(from+perFile, all), firstPath, paths})
	}
	return files
}

// tracedPaths returns the number of paths that a run writes in full.
func (s *session) tracedPaths() int64 { return min(s.e.Trajectories, s.record.Paths) }

func (s *session) traceFilesOf(shard int) []traceFile {
	files := s.traceFiles(0, s.tracedPaths())
	from, to := share(int64(len(files)), shard, s.record.Shards)
	return files[from:to]
}

// tracePath has the number of paths in the name, since raising it changes every file.
func (s *session) tracePath(file traceFile) string {
	return s.folder.Path(table.Trajectories, folder.PartName(file.paths, file.from, s.e.Format))
}

func (s *session) exists(file traceFile) bool {
	_, err := s.countTraced(file)
	return err == nil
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
			tracer := s.plan.NewTracer()
			_, err := s.writeTable(table.Trajectories, s.tracePath(file), func(write func(*table.Batch) error) error {
				for at := file.from; at < file.to; {
					cell, first := at/file.paths, file.firstPath+at%file.paths
					count := min(file.to, (cell+1)*file.paths) - at
					if err := tracer.Trace(ctx, jobs[cell/cells], int(cell%cells), first, first+count, write); err != nil {
						return err
					}
					at += count
				}
				return nil
			})
			return err
		})
	}
	return group.Wait()
}
