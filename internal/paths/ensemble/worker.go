package ensemble

import (
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/store/table"
)

// In primitives on a block, a little under a nanosecond each with AVX-512.
const (
	taskCost = 1 << 21
	// A block that costs more than this can be paused on its way.
	longBlockCost = 8 * taskCost
)

// Task is a range of a job's paths: whole blocks, or one short last block.
type Task struct {
	model.Job
	From, To int64
	// RowsFrom is the first path whose final row is wanted.
	RowsFrom int64
	// Resume, if set, is where an earlier attempt left the task's one block.
	Resume *Snapshot
}

// Result is what a task gave.
type Result struct {
	// Forest is empty if the task was paused.
	Forest tally.Forest
	Final  *table.Batch // or nil
	// Snapshot is set for a long block, even one that has finished.
	Snapshot *Snapshot
	Seconds  float64
	// CellSeconds holds each cell's own steps, and the noise it would draw alone.
	CellSeconds []float64
}

// Work returns a measure of the effort that paths of a job take.
func (p *Plan) Work(job model.Job, paths int64) float64 {
	return p.design(job).cost() * float64(paths) / tally.BlockPaths
}

// TaskPaths returns the number of a job's paths that take a few milliseconds: a
// power of two, and at least a block.
func (p *Plan) TaskPaths(job model.Job) int64 {
	_, exponent := math.Frexp(taskCost / p.design(job).cost())
	return tally.BlockPaths << max(0, exponent-1)
}

// SumsBytes returns the memory of one tree of a job's statistics.
func (p *Plan) SumsBytes(job model.Job) float64 { return p.design(job).layout.Bytes() }

// Release returns a function that takes back a job's sums once they are merged.
func (p *Plan) Release(job model.Job) func(*tally.Sums) { return p.design(job).release }

func (d *design) release(sums *tally.Sums) { d.spare.Put(sums) }

// Worker runs tasks, one at a time.
type Worker struct {
	plan    *Plan
	machine *machine
	batches *sync.Pool
	done    atomic.Uint64 // the bits of a float
}

// NewWorkers returns n workers.
func (p *Plan) NewWorkers(n int) []*Worker {
	fields := p.e.Shape().Fields(table.Final)
	batches := &sync.Pool{New: func() any { return table.NewBatch(fields) }}
	workers := make([]*Worker, n)
	for i := range workers {
		workers[i] = &Worker{plan: p, batches: batches}
	}
	return workers
}

// Done returns the Work that the worker has done so far. Any goroutine may call it.
func (w *Worker) Done() float64 { return math.Float64frombits(w.done.Load()) }

// Recycle takes back any worker's final rows once they are written. Any goroutine may call it.
func (w *Worker) Recycle(final *table.Batch) {
	final.Reset()
	w.batches.Put(final)
}

// Run runs a task. If it is one long block, it stops early once pause is set.
func (w *Worker) Run(task Task, pause *atomic.Bool) Result {
	d := w.plan.design(task.Job)
	if w.machine == nil || w.machine.design != d {
		w.machine = newMachine(w.plan, d)
	}
	m, began := w.machine, time.Now()
	m.moveTo(task.Point)
	var result Result
	if m.e.Final && d.layout.Cells > 0 {
		result.Final = w.batches.Get().(*table.Batch)
		result.Final.Grow(int(task.To-task.From) * d.layout.Cells)
	}
	long, release := d.cost() > longBlockCost || task.Resume != nil, d.release
	var sums *tally.Sums
	measure := func() { m.measure(sums) }
	before := w.Done()
	report := func(paths float64) { w.done.Store(math.Float64bits(before + d.cost()*paths/tally.BlockPaths)) }

	for first := task.From; first < task.To; first += tally.BlockPaths {
		count := min(tally.BlockPaths, task.To-first)
		if m.begin(first, int(count)); task.Resume != nil {
			sums = m.restore(task.Resume)
		} else {
			sums = d.spare.Get().(*tally.Sums)
			sums.Clear()
			measure()
		}
		resumedAt := m.position
		share := func(position int64) float64 { return float64(count) * float64(position-resumedAt) / float64(d.grid) }
		for !m.finished() {
			if m.runChunk(measure); long {
				if report(share(m.position)); pause.Load() {
					break
				}
			}
		}
		if long {
			if result.Snapshot = m.snapshot(task.Job, sums); !m.finished() {
				break
			}
		}
		m.conclude(sums)
		if result.Final != nil {
			m.appendFinal(result.Final, task)
		}
		result.Forest.Append(tally.Tree{First: first, Paths: count, Sums: sums}, release)
		report(float64(first-task.From) + share(d.grid))
	}
	if len(result.Forest) > 0 {
		m.collectResiduals(result.Forest[0].Sums)
	}
	result.Seconds = time.Since(began).Seconds()
	result.CellSeconds = m.shareOut(result.Seconds)
	return result
}

// shareOut divides seconds among the cells as the timed chunks did.
func (m *machine) shareOut(seconds float64) []float64 {
	shares := make([]float64, m.layout.Cells)
	for i := range shares {
		t := m.reported[i]
		noise := m.sampledNoise.Seconds() / float64(t.noise.ratio)
		if m.usesAreas() && !t.usesAreas {
			noise /= 2
		}
		shares[i] = seconds * (t.sampled.Seconds() + noise) / max(m.sampledWork, 1).Seconds()
	}
	return shares
}

// appendFinal adds a row for each cell and path, column by column for speed.
func (m *machine) appendFinal(batch *table.Batch, task Task) {
	skip := int(min(max(0, task.RowsFrom-m.first), int64(m.count)))
	chosen := m.laneOf[skip:m.count]
	for i, t := range m.reported {
		rest := batch.Row().Repeat(len(chosen), func(r table.Row) table.Row {
			return r.Ints(int64(m.point)).Floats(m.parameters...).Strings(m.cells[i].Scheme).Floats(t.step.Size)
		})
		path, outcome, clock := &rest[0], &rest[1], &rest[2]
		for k, lane := range chosen {
			when := m.e.Clock.End
			if t.live>>lane&1 == 0 {
				when = m.e.Clock.Time(t.keptStep(int(lane)) * t.noise.ratio)
			}
			path.Ints = append(path.Ints, m.first+int64(skip+k))
			outcome.Strings = append(outcome.Strings, t.status(int(lane)).String())
			clock.Floats = append(clock.Floats, when)
		}
		for q := range t.seen {
			values := rest[3+q].Floats
			for _, lane := range chosen {
				values = append(values, t.seen[q][lane])
			}
			rest[3+q].Floats = values
		}
	}
}
