package runner

import (
	"context"
	"sync"
	"sync/atomic"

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

func (s *session) writeTrace(ctx context.Context, file traceFile) error {
	jobs, cells := s.e.Jobs(), int64(len(s.e.Cells(model.Job{})))
	var paths []ensemble.Traced
	for at := file.from; at < file.to; at++ {
		cell := at / file.paths
		paths = append(paths, ensemble.Traced{Job: jobs[cell/cells], Cell: int(cell % cells), Path: file.firstPath + at%file.paths})
	}
	_, err := s.writeTable(file.Table, s.tracePath(file), file.Fields, func(write func(*table.Batch) error) error {
		return s.plan.NewTracer(file.Recorder, s.record.ReplayedPath != nil).Trace(ctx, paths, write)
	})
	return err
}

// tracing writes recordings beside the statistics. Both together use no more processors than there are workers.
type tracing struct {
	// busy has an element for each processor in use.
	busy    chan struct{}
	writers sync.WaitGroup
	left    atomic.Int64
	failure atomic.Pointer[error]
	cancel  func()
}

// startTraces returns once all files are begun and a processor is free, which it keeps
// for the caller. The context that it returns ends if a file fails.
func (s *session) startTraces(ctx context.Context, files []traceFile) (*tracing, context.Context) {
	t := &tracing{busy: make(chan struct{}, s.Workers)}
	t.left.Store(int64(len(files)))
	ctx, t.cancel = context.WithCancel(ctx)
	for _, file := range files {
		t.busy <- struct{}{}
		t.writers.Go(func() {
			err := ctx.Err()
			if err == nil {
				err = s.writeTrace(ctx, file)
			}
			if err != nil {
				t.failure.CompareAndSwap(nil, &err)
				t.cancel()
			}
			t.left.Add(-1)
			<-t.busy
		})
	}
	t.busy <- struct{}{}
	return t, ctx
}

// onFreeProcessor does some work once a processor is free, unless the context ends first.
func (t *tracing) onFreeProcessor(ctx context.Context, work func() error) error {
	select {
	case t.busy <- struct{}{}:
		defer func() { <-t.busy }()
		return work()
	case <-ctx.Done():
		return nil
	}
}

func (t *tracing) isUnderWay() bool { return t.left.Load() > 0 }

// wait returns the first error, once all files are done.
func (t *tracing) wait() error {
	t.writers.Wait()
	if err := t.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (t *tracing) stop() {
	t.cancel()
	t.writers.Wait()
}

func (s *session) writeTraces(ctx context.Context, files []traceFile) error {
	t, _ := s.startTraces(ctx, files)
	defer t.stop()
	return t.wait()
}
