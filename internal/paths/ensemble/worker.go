package ensemble

import (
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/store/table"
)

// Result is what a task gave.
type Result struct {
	// Trees has the statistics of each span, in order. It is nil if the task was paused.
	Trees [][]sums.Tree
	// Rows holds those of the Listing, or is nil.
	Rows *table.Batch
	// Snapshots are set for a long task, even one that has finished.
	Snapshots []*Snapshot
	Seconds   float64
	// CellShares holds each cell's part of them: its own steps, and the noise it would draw alone.
	CellShares []float64
}

// Worker runs tasks, one at a time.
type Worker struct {
	plan   *Plan
	batch  *batch
	blocks []block
	rows   *sync.Pool
	done   atomic.Uint64 // the bits of a float
}

// NewWorkers returns n workers.
func (p *Plan) NewWorkers(n int) []*Worker {
	rows := &sync.Pool{New: func() any { return table.NewBatch(p.measures.Listing.Fields) }}
	workers := make([]*Worker, n)
	for i := range workers {
		workers[i] = &Worker{plan: p, rows: rows}
	}
	return workers
}

// Done returns the Work that the worker has done so far. Any goroutine may call it.
func (w *Worker) Done() float64 { return math.Float64frombits(w.done.Load()) }

// Recycle takes back any worker's rows once they are written. Any goroutine may call it.
func (w *Worker) Recycle(rows *table.Batch) {
	rows.Reset()
	w.rows.Put(rows)
}

// Run runs a task. If it is one long batch, it stops early once pause is set.
func (w *Worker) Run(task Task, pause *atomic.Bool) Result {
	began := time.Now()
	b := w.batchFor(task)
	result := Result{Trees: make([][]sums.Tree, len(task.Spans))}
	if w.plan.measures.Listing != nil && b.cells > 0 {
		result.Rows = w.rows.Get().(*table.Batch)
		result.Rows.Grow(int(task.Paths()) * b.cells)
	}
	long := task.Resume != nil || b.isLong(task.Paths())
	for rest := (cursor{spans: task.Spans, path: task.Spans[0].From}); rest.span < len(task.Spans); {
		first := rest.span
		w.blocks = rest.take(w.blocks[:0], b.capacity())
		b.start(w.blocks, task.Resume)
		if !long {
			w.integrate(nil)
		} else if result.Snapshots = w.integrateLong(pause); !b.finished() {
			result.Trees = nil
			break
		}
		b.conclude(task.Resume != nil && task.Resume[0].Concluded)
		w.collect(&result, task.Spans, first)
	}
	if result.Trees != nil {
		b.flushStreams(result.Trees[0][0].Sums)
	}
	result.Seconds, result.CellShares = time.Since(began).Seconds(), b.cellShares()
	return result
}

// Paths returns the number of paths in a task.
func (t Task) Paths() (paths int64) {
	for _, span := range t.Spans {
		paths += span.To - span.From
	}
	return paths
}

func (w *Worker) batchFor(task Task) *batch {
	d, mixed := w.plan.lineup(task.Spans[0].Job), len(task.Spans) > 1
	if w.batch == nil || w.batch.lineup != d || w.batch.mixed != mixed {
		w.batch = newBatch(w.plan, d, mixed)
		w.batch.openStreams()
	}
	return w.batch
}

// cursor is a place in a task.
type cursor struct {
	spans []Span
	span  int
	path  int64
}

// take appends the next blocks that fit in so many lanes.
func (c *cursor) take(blocks []block, room int) []block {
	for c.span < len(c.spans) {
		span := c.spans[c.span]
		paths := int(min(sums.BlockPaths, span.To-c.path))
		if paths > room {
			break
		}
		blocks, room = append(blocks, block{job: span.Job, first: c.path, paths: paths}), room-paths
		if c.path += int64(paths); c.path < span.To {
			continue
		}
		if c.span++; c.span < len(c.spans) {
			c.path = c.spans[c.span].From
		}
	}
	return blocks
}

// integrate runs the batch to its end, or until pause, if there is one, is set.
func (w *Worker) integrate(pause *atomic.Bool) {
	b, before, from := w.batch, w.Done(), w.batch.position
	perStep := b.cost() * float64(b.used) / sums.BlockPaths / float64(b.grid)
	report := func(position int64) { w.done.Store(math.Float64bits(before + perStep*float64(position-from))) }
	for !b.finished() {
		b.runLeg(b.nextLook, b.look)
		if pause != nil {
			report(b.position)
			if pause.Load() && !b.finished() {
				return
			}
		}
	}
	report(b.grid)
}

func (w *Worker) integrateLong(pause *atomic.Bool) (snapshots []*Snapshot) {
	w.integrate(pause)
	b := w.batch
	b.flushStreams(b.blocks[0].sums)
	for i := range b.blocks {
		s := b.snapshot(&b.blocks[i])
		s.Concluded, snapshots = b.finished(), append(snapshots, s)
	}
	return snapshots
}

// collect adds the finished batch, whose first block belongs to the given span, to a result.
func (w *Worker) collect(result *Result, spans []Span, span int) {
	b := w.batch
	for i := range b.blocks {
		block := &b.blocks[i]
		if block.job != spans[span].Job {
			span++
		}
		if result.Rows != nil {
			b.view.show(block, true)
			skip := min(max(0, spans[span].RowsFrom-block.first), int64(block.paths))
			w.plan.measures.Listing.Append(&b.view, int(skip), result.Rows)
		}
		tree := sums.Tree{First: block.first, Paths: int64(block.paths), Sums: block.sums}
		if result.Snapshots != nil { // which share the sums, so those stay apart
			result.Trees[span] = append(result.Trees[span], tree)
		} else {
			(*sums.Forest)(&result.Trees[span]).Append(tree, b.release)
		}
	}
}
