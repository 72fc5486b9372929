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
	"github.com/herglotz/herglotz/internal/store/checkpoint"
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
// That is all that only one worker at a time can do. The work that follows from it,
// merging statistics and encoding rows, is done side by side. The workers do all of
// this themselves, so one needs no second processor.
type dispatcher struct {
	*shardRun
	pause       atomic.Bool
	mostWaiting int

	mutex   sync.Mutex
	changed *sync.Cond
	next    func() (ensemble.Task, bool)
	waiting []*slot
	// unmerged has the jobs whose forests may hold siblings.
	unmerged []*checkpoint.Progress
	taking   bool // a worker is taking a result in
	started  bool
}

type slot struct {
	task   ensemble.Task
	result ensemble.Result
}

// dispatch runs the remaining spans until the context ends, and reports whether
// it finished them. It does some work even if the context has ended already.
func (r *shardRun) dispatch(ctx context.Context) (finished bool, err error) {
	spans := r.spans(r.state)
	s := &dispatcher{shardRun: r, mostWaiting: tasksAhead * len(r.workers)}
	if r.plan.SumsBytes(model.Job{}) > largeSums {
		s.mostWaiting = len(r.workers)
	}
	s.changed = sync.NewCond(&s.mutex)
	next, stop := iter.Pull(r.tasks(remaining(spans, r.state), slices.Clone(r.state.Snapshots)))
	defer stop()
	s.next = next

	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, s.halt)()
	stopWatching := s.watch()
	wanted, enough := context.WithCancel(ctx)
	group.Go(func() error {
		defer enough()
		return s.work(r.workers[0])
	})
	for _, worker := range r.workers[1:] {
		group.Go(func() error { return r.tracing.onFreeProcessor(wanted, func() error { return s.work(worker) }) })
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
	s.changed.Broadcast()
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

// work does what is most pressing, until nothing is left that another worker will not see to.
func (s *dispatcher) work(worker *ensemble.Worker) (err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for err == nil {
		stop := s.timed(dispatching)
		work, done := s.choose(worker)
		stop()
		switch {
		case done:
			s.changed.Broadcast()
			return nil
		case work == nil:
			s.changed.Wait()
		default:
			err = work()
		}
	}
	return err
}

// unlocked does some work without the mutex.
func (s *dispatcher) unlocked(work func()) {
	s.mutex.Unlock()
	defer s.mutex.Lock()
	work()
}

// choose returns a worker's next piece of work, which is called with the mutex held, or nil if it must wait.
func (s *dispatcher) choose(worker *ensemble.Worker) (work func() error, done bool) {
	if merge := s.nextMerge(); merge != nil {
		return merge, false
	}
	if !s.taking && len(s.waiting) > 0 && s.waiting[0].result.Trees != nil {
		return s.takeIn, false
	}
	if s.pause.Load() && s.started {
		return nil, true
	}
	if len(s.waiting) >= s.mostWaiting {
		return nil, false
	}
	task, ok := s.next()
	if !ok {
		return nil, true
	}
	slot := &slot{task: task}
	s.started, s.waiting = true, append(s.waiting, slot)
	return func() error {
		var result ensemble.Result
		s.unlocked(func() { result = worker.Run(task, &s.pause) })
		slot.result = result
		return nil
	}, false
}

// nextMerge returns the work of merging two siblings, or nil if none are at hand.
func (s *dispatcher) nextMerge() func() error {
	for ; len(s.unmerged) > 0; s.unmerged = s.unmerged[1:] {
		progress := s.unmerged[0]
		parent, later, ok := progress.Forest.TakeSiblings()
		if !ok {
			continue
		}
		return func() error {
			s.unlocked(func() {
				parent.Sums.Merge(later)
				s.plan.Release(progress.Job)(later)
			})
			progress.Forest.PutBack(parent)
			s.unmerged = append(s.unmerged, progress)
			return nil
		}
	}
	return nil
}

// takeIn takes in the first waiting result.
func (s *dispatcher) takeIn() (err error) {
	task, result := s.waiting[0].task, s.waiting[0].result
	stop := s.timed(dispatching)
	var writeRows func() error
	if result.Rows != nil {
		s.taking = true
		s.unlocked(func() { writeRows, err = s.final.add(task.Spans[0], result.Rows) })
	}
	if err != nil {
		stop()
		return err // with taking still set, so that nothing follows
	}
	for i, span := range task.Spans {
		progress := s.state.Progress(span.Job)
		progress.Forest = append(progress.Forest, result.Trees[i]...)
		if len(progress.Forest) > 1 {
			s.unmerged = append(s.unmerged, progress)
		}
	}
	s.addTime(task, result)
	s.forget(task.Resume)
	s.waiting[0] = nil
	s.taking, s.waiting = false, s.waiting[1:]
	s.changed.Signal()
	stop()
	if writeRows != nil {
		s.unlocked(func() { err = writeRows() })
	}
	return err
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
