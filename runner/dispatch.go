package runner

import (
	"context"
	"iter"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
)

const (
	progressEvery = 100 * time.Millisecond
	// Workers run at most this many tasks each ahead of the first unfinished one,
	// which bounds the memory of results that wait for their turn.
	tasksAhead = 8
	// With statistics larger than this, they do not run ahead at all.
	largeSums = 8 << 20
)

// dispatcher hands tasks to workers, and takes their results into the state in order.
// Whichever worker completes the first waiting task does that, so one worker needs
// no second processor.
type dispatcher struct {
	*shardRun
	pause       atomic.Bool
	mostWaiting int

	mutex   sync.Mutex
	room    *sync.Cond
	next    func() (ensemble.Task, bool)
	waiting []*slot
	taking  bool // a worker is taking results in
	started bool
}

type slot struct {
	task   ensemble.Task
	result ensemble.Result
	ran    bool
}

// dispatch runs the remaining spans until the context ends, and reports whether
// it finished them. It does some work even if the context has ended already.
func (r *shardRun) dispatch(ctx context.Context) (finished bool, err error) {
	spans := r.spans(r.state)
	s := &dispatcher{shardRun: r, mostWaiting: tasksAhead * len(r.workers)}
	if r.plan.SumsBytes(model.Job{}) > largeSums {
		s.mostWaiting = len(r.workers)
	}
	s.room = sync.NewCond(&s.mutex)
	next, stop := iter.Pull(r.tasks(remaining(spans, r.state), slices.Clone(r.state.Snapshots)))
	defer stop()
	s.next = next

	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, s.halt)()
	stopWatching := s.watch()
	for _, worker := range r.workers {
		group.Go(func() error { return s.work(worker) })
	}
	err = group.Wait()
	stopWatching()

	// What could not be taken in follows a paused task. Only long ones are worth keeping.
	for _, slot := range s.waiting {
		if snapshots := slot.result.Snapshots; snapshots != nil {
			s.forget(slot.task.Resume)
			s.state.Snapshots = append(s.state.Snapshots, snapshots...)
			s.addTime(slot.task, slot.result)
		}
	}
	return len(remaining(spans, r.state)) == 0, err
}

func (s *dispatcher) halt() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.pause.Store(true)
	s.room.Broadcast()
}

func (s *dispatcher) forget(snapshots []*ensemble.Snapshot) {
	if snapshots != nil {
		s.state.Snapshots = slices.DeleteFunc(s.state.Snapshots, func(other *ensemble.Snapshot) bool { return slices.Contains(snapshots, other) })
	}
}

// watch reports progress until the function that it returns is called.
func (s *dispatcher) watch() (stop func()) {
	workersDone := func() (work float64) {
		for _, worker := range s.workers {
			work += worker.Done()
		}
		return work
	}
	done, whole := s.fraction()
	done -= workersDone()
	quit := make(chan struct{})
	var watcher sync.WaitGroup
	watcher.Go(func() {
		ticker := time.NewTicker(progressEvery)
		defer ticker.Stop()
		for {
			select {
			case <-quit:
				s.report(almost(done+workersDone(), whole))
				return
			case <-ticker.C:
				s.report(almost(done+workersDone(), whole))
			}
		}
	})
	return func() { close(quit); watcher.Wait() }
}

func (s *dispatcher) work(worker *ensemble.Worker) error {
	for {
		slot := s.take()
		if slot == nil {
			return nil
		}
		if err := s.deliver(slot, worker.Run(slot.task, &s.pause)); err != nil {
			return err
		}
	}
}

func (s *dispatcher) take() *slot {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for len(s.waiting) >= s.mostWaiting && !s.pause.Load() {
		s.room.Wait()
	}
	if s.pause.Load() && s.started {
		return nil
	}
	task, ok := s.next()
	if !ok {
		return nil
	}
	s.started, s.waiting = true, append(s.waiting, &slot{task: task})
	return s.waiting[len(s.waiting)-1]
}

func (s *dispatcher) deliver(done *slot, result ensemble.Result) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	done.result, done.ran = result, true
	if s.taking {
		return nil
	}
	for len(s.waiting) > 0 && s.waiting[0].ran && s.waiting[0].result.Trees != nil {
		first := s.waiting[0]
		s.taking = true
		s.mutex.Unlock()
		err := s.takeIn(first.task, first.result)
		s.mutex.Lock()
		if err != nil {
			return err // with taking still set, so that nothing follows
		}
		s.waiting[0] = nil
		s.taking, s.waiting = false, s.waiting[1:]
		s.room.Signal()
	}
	return nil
}

func (s *dispatcher) takeIn(task ensemble.Task, result ensemble.Result) error {
	if result.Rows != nil {
		if err := s.final.write(task.Spans[0], result.Rows); err != nil {
			return err
		}
		s.workers[0].Recycle(result.Rows)
	}
	release := s.plan.Release(task.Spans[0].Job)
	for i, span := range task.Spans {
		progress := s.state.Progress(span.Job)
		for _, tree := range result.Trees[i] {
			progress.Forest.Append(tree, release)
		}
	}
	s.addTime(task, result)
	s.forget(task.Resume)
	return nil
}

// addTime shares a task's seconds among its jobs and their cells.
func (s *dispatcher) addTime(task ensemble.Task, result ensemble.Result) {
	perPath, cells := result.Seconds/float64(task.Paths()), make([]float64, len(result.CellShares))
	for _, span := range task.Spans {
		seconds := perPath * float64(span.To-span.From)
		for i, share := range result.CellShares {
			cells[i] = seconds * share
		}
		s.state.Progress(span.Job).AddTime(seconds, cells)
	}
}
