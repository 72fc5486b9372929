package runner

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/estimate"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/stats"
)

// span is a range of a job's paths. Those before rowsFrom have their final rows already.
type span struct {
	job                model.Job
	from, to, rowsFrom int64
}

// share returns a shard's part of a number of things, as a range.
func share(things int64, shard, shards int) (from, to int64) {
	edge := func(shard int) int64 {
		high, low := bits.Mul64(uint64(things), uint64(shard))
		edge, _ := bits.Div64(high, low, uint64(shards))
		return int64(edge)
	}
	return edge(shard), edge(shard + 1)
}

// spans returns all the work of a shard, or of an estimate's current round.
func (s *session) spans(state *checkpoint.State) []span {
	if s.e.Estimate != nil {
		return s.roundSpans(state)
	}
	// Shards divide the blocks of all points, laid end to end, so that many small
	// points spread as well as one large.
	firstBlock := s.record.PathsBefore / tally.BlockPaths
	blocks := (s.record.Paths+tally.BlockPaths-1)/tally.BlockPaths - firstBlock
	from, to := share(int64(s.e.Points())*blocks, state.Shard, state.Shards)
	var spans []span
	for from < to {
		point := from / blocks
		end := min(to, (point+1)*blocks)
		path := func(block int64) int64 { return min((firstBlock+block-point*blocks)*tally.BlockPaths, s.record.Paths) }
		spans, from = append(spans, span{model.Job{Point: int(point)}, path(from), path(end), s.record.PathsBefore}), end
	}
	return spans
}

func (s *session) roundSpans(state *checkpoint.State) (spans []span) {
	for i, job := range s.e.Jobs() {
		targets, _ := state.Rounds[i].Targets(s.record.Paths)
		for job.Level = range targets {
			if targets[job.Level] > 0 {
				spans = append(spans, span{job, 0, targets[job.Level], state.Progress(job).RowsEnd})
			}
		}
	}
	return spans
}

// nextRound moves each estimate that needs more paths on, and reports whether any does.
func (s *session) nextRound(state *checkpoint.State, methods []estimate.Method) (more bool) {
	for i, job := range s.e.Jobs() {
		if _, cut := state.Rounds[i].Targets(s.record.Paths); cut {
			continue
		}
		levels := make([]stats.Moments, len(state.Rounds[i].Wanted))
		for job.Level = range levels {
			levels[job.Level] = *state.Progress(job).Forest.Total().Estimate()
		}
		if next, ok := methods[job.Scheme].Next(state.Rounds[i], levels); ok {
			state.Rounds[i], more = next, true
		}
	}
	return more
}

// remaining returns what is not yet in the state's forests.
func remaining(spans []span, state *checkpoint.State) (left []span) {
	for _, sp := range spans {
		if p := state.Jobs[sp.job]; p != nil {
			sp.from = max(sp.from, p.Forest.End())
		}
		if sp.from < sp.to {
			left = append(left, sp)
		}
	}
	return left
}

func (s *session) work(spans []span) (work float64) {
	for _, sp := range spans {
		work += s.plan.Work(sp.job, sp.to-sp.from)
	}
	return work
}

// tasks cuts spans into tasks. How it does so changes no result.
func (s *session) tasks(spans []span, snapshots []*ensemble.Snapshot) iter.Seq[ensemble.Task] {
	const tasksPerWorker = 8
	fair := s.work(spans) / float64(tasksPerWorker*s.Workers)
	return func(yield func(ensemble.Task) bool) {
		for _, sp := range spans {
			size := s.plan.TaskPaths(sp.job)
			for size > tally.BlockPaths && s.plan.Work(sp.job, size) > fair {
				size /= 2
			}
			for from := sp.from; from < sp.to; {
				task := ensemble.Task{Job: sp.job, From: from, To: min((from/size+1)*size, sp.to), RowsFrom: sp.rowsFrom}
				// A short last block stays apart, since raising paths drops its statistics.
				if whole := task.To / tally.BlockPaths * tally.BlockPaths; whole > from {
					task.To = whole
				}
				if i := slices.IndexFunc(snapshots, func(s *ensemble.Snapshot) bool { return s.Job == sp.job && s.First == from }); i >= 0 {
					task.To, task.Resume = from+int64(snapshots[i].Paths), snapshots[i]
				}
				if !yield(task) {
					return
				}
				from = task.To
			}
		}
	}
}
