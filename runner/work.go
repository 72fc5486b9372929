package runner

import (
	"iter"
	"math/bits"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/estimate"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
)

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
func (s *session) spans(state *checkpoint.State) []ensemble.Span {
	if s.e.Estimate != nil {
		return s.roundSpans(state)
	}
	// Shards divide the blocks of all points, laid end to end, so that many small
	// points spread as well as one large.
	firstBlock := s.record.PathsBefore / sums.BlockPaths
	blocks := (s.record.Paths+sums.BlockPaths-1)/sums.BlockPaths - firstBlock
	from, to := share(int64(s.e.Points())*blocks, state.Shard, state.Shards)
	var spans []ensemble.Span
	for from < to {
		point := from / blocks
		end := min(to, (point+1)*blocks)
		path := func(block int64) int64 { return min((firstBlock+block-point*blocks)*sums.BlockPaths, s.record.Paths) }
		spans, from = append(spans, ensemble.Span{Job: model.Job{Point: int(point)}, From: path(from), To: path(end), RowsFrom: s.record.PathsBefore}), end
	}
	return spans
}

func (s *session) roundSpans(state *checkpoint.State) (spans []ensemble.Span) {
	for i, job := range s.e.Jobs() {
		targets, _ := state.Rounds[i].Targets(s.record.Paths)
		for job.Level = range targets {
			if targets[job.Level] > 0 {
				spans = append(spans, ensemble.Span{Job: job, To: targets[job.Level], RowsFrom: state.Progress(job).RowsEnd})
			}
		}
	}
	return spans
}

// nextRound moves each estimate that needs more paths on, and reports whether any does.
func (s *session) nextRound(state *checkpoint.State) (more bool) {
	for i, job := range s.e.Jobs() {
		if _, cut := state.Rounds[i].Targets(s.record.Paths); cut {
			continue
		}
		levels := make([]estimate.Level, len(state.Rounds[i].Wanted))
		for job.Level = range levels {
			levels[job.Level] = s.measures.Sampled(state.Progress(job).Forest.Total())
		}
		if next, ok := estimate.For(s.e, job).Next(state.Rounds[i], levels); ok {
			state.Rounds[i], more = next, true
		}
	}
	return more
}

// remaining returns what is not yet in the state's forests.
func remaining(spans []ensemble.Span, state *checkpoint.State) (left []ensemble.Span) {
	for _, sp := range spans {
		if p := state.Jobs[sp.Job]; p != nil {
			sp.From = max(sp.From, p.Forest.End())
		}
		if sp.From < sp.To {
			left = append(left, sp)
		}
	}
	return left
}

func (s *session) work(spans []ensemble.Span) (work float64) {
	for _, sp := range spans {
		work += s.plan.Work(sp.Job, sp.To-sp.From)
	}
	return work
}

// tasks cuts spans into several for each worker.
func (s *session) tasks(spans []ensemble.Span, snapshots []*ensemble.Snapshot) iter.Seq[ensemble.Task] {
	const tasksPerWorker = 8
	return s.plan.Tasks(spans, snapshots, s.work(spans)/float64(tasksPerWorker*s.Workers))
}
