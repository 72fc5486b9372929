package ensemble

import (
	"iter"
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
)

// In primitives on a block, a little under a nanosecond each with AVX-512.
const (
	taskCost = 1 << 23
	// A batch that costs more than this can be paused on its way.
	longBatchCost = 2 * taskCost
	// A task grows to this cost for the sake of Measures.MergedPaths.
	mergedTaskCost = 16 * taskCost
)

// mostListed values make a task, so that rows that wait for their turn take little memory.
const mostListed = 1 << 18

// Span is a range of a job's paths, from the start of a block. Those before RowsFrom
// have their listed rows already.
type Span struct {
	Job                model.Job
	From, To, RowsFrom int64
}

// Task is whole blocks of one job, or one short last block, or the short blocks of many sweep points.
type Task struct {
	Spans []Span
	// Resume, if set, is where an earlier attempt left each of the task's blocks.
	Resume []*Snapshot
}

// Work returns a measure of the effort that paths of a job take.
func (p *Plan) Work(job model.Job, paths int64) float64 {
	return p.lineup(job).cost() * float64(paths) / sums.BlockPaths
}

// SumsBytes returns the memory of one tree of a job's statistics.
func (p *Plan) SumsBytes(job model.Job) float64 { return p.measures.Bytes(p.lineup(job).cells) }

// Release returns a function that takes back a job's sums once they are merged.
func (p *Plan) Release(job model.Job) func(*sums.Sums) { return p.lineup(job).release }

func (d *lineup) release(s *sums.Sums) { d.spare.Put(s) }

// taskPaths returns the paths of a task that takes a few milliseconds, or fills a
// batch, but is no more than a fair share of the work: a power of two, and at least a block.
func (p *Plan) taskPaths(d *lineup, fair float64) int64 {
	blocks := taskCost / d.cost()
	if listing := p.measures.Listing; listing != nil && d.cells > 0 {
		blocks = min(blocks, mostListed/float64(sums.BlockPaths*d.cells*len(listing.Fields)))
	}
	_, exponent := math.Frexp(blocks)
	paths := max(int64(d.capacity()), sums.BlockPaths<<max(0, exponent-1))
	for paths < p.measures.MergedPaths && !d.isLong(paths) && 2*d.cost()*float64(paths)/sums.BlockPaths <= mergedTaskCost {
		paths *= 2
	}
	for paths > sums.BlockPaths && d.cost()*float64(paths)/sums.BlockPaths > fair {
		paths /= 2
	}
	return paths
}

// isLong reports whether the first batch of so many paths can be paused. Its task then has no other.
func (d *lineup) isLong(paths int64) bool {
	return d.cost()*math.Ceil(float64(min(paths, int64(d.capacity())))/sums.BlockPaths) > longBatchCost
}

// Tasks cuts spans into tasks of at most about a fair amount of Work. How it does so changes no result.
func (p *Plan) Tasks(spans []Span, snapshots []*Snapshot, fair float64) iter.Seq[Task] {
	type start struct {
		job   model.Job
		first int64
	}
	saved := map[start]*Snapshot{}
	for _, s := range snapshots {
		saved[start{s.Job, s.First}] = s
	}
	return func(yield func(Task) bool) {
		var task Task
		var paths int64
		for _, span := range spans {
			d := p.lineup(span.Job)
			size := p.taskPaths(d, fair)
			for from := span.From; from < span.To; {
				piece, resume := span, saved[start{span.Job, from}]
				piece.From, piece.To = from, min((from/size+1)*size, span.To)
				// A short last block stays apart, since raising paths drops its statistics.
				if whole := piece.To / sums.BlockPaths * sums.BlockPaths; whole > from {
					piece.To = whole
				}
				for first := from; first < piece.To && len(saved) > 0; first += sums.BlockPaths {
					if first > from && (resume != nil || saved[start{span.Job, first}] != nil) {
						piece.To = first
					}
				}
				room := size
				if resume != nil {
					room = int64(d.capacity())
				}
				if paths > 0 && (paths+piece.To-from > room || !p.mayJoin(task, piece, resume)) {
					if !yield(task) {
						return
					}
					task, paths = Task{}, 0
				}
				task.add(piece, resume)
				paths, from = paths+piece.To-from, piece.To
			}
		}
		if paths > 0 {
			yield(task)
		}
	}
}

// mayJoin reports whether a piece may run in one batch with a task's last span.
func (p *Plan) mayJoin(task Task, piece Span, resume *Snapshot) bool {
	last := task.Spans[len(task.Spans)-1]
	if (resume == nil) != (task.Resume == nil) {
		return false
	}
	if resume != nil && (resume.Position != task.Resume[0].Position || resume.Concluded != task.Resume[0].Concluded) {
		return false
	}
	if last.Job == piece.Job {
		return resume != nil && resume.Paths == sums.BlockPaths
	}
	isSmall := func(s Span) bool { return s.To-s.From <= lanes.Width/2 }
	return p.e.Estimate == nil && isSmall(last) && isSmall(piece)
}

func (t *Task) add(piece Span, resume *Snapshot) {
	if resume != nil {
		t.Resume = append(t.Resume, resume)
	}
	if n := len(t.Spans); n > 0 && t.Spans[n-1].Job == piece.Job {
		t.Spans[n-1].To = piece.To
	} else {
		t.Spans = append(t.Spans, piece)
	}
}
