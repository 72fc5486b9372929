package ensemble

import (
	"context"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/store/table"
)

// tracedValues bounds the numbers that a tracer holds in memory.
const tracedValues = 1 << 19

// Recorder makes a table of what happens along single paths.
type Recorder struct {
	Fields []table.Field
	// Stride returns after how many steps of a cell Record is called again.
	Stride func(model.Step) int64
	// Rows returns about the number of rows that one path of a cell gives.
	Rows func(model.Step) int64
	// Record adds rows for an instant: the start, or the end of a step.
	Record func(Instant)
}

// Instant shows a recorder some paths at one step.
type Instant struct {
	*Track
	// Reached holds the lanes whose paths have the state of this step, if only as their last.
	Reached uint64
	Time    float64
	traces  []*trace
}

// Row starts a row for the path in a lane, with the columns that name its cell.
func (at Instant) Row(lane int) (row table.Row, path int64) {
	trace := at.traces[at.strip.batch.occupants[lane].block]
	return trace.rows.Row().Ints(int64(trace.Job.Point)).Floats(trace.parameters...).Strings(at.Scheme).Floats(at.Step.Size), trace.Path
}

// Traced is one path in one of a job's cells.
type Traced struct {
	Job  model.Job
	Cell int
	Path int64
}

type trace struct {
	Traced
	parameters []float64
	rows       *table.Batch
}

// Tracer records paths. It runs the kernels of a Worker, so its rows have the bits that the statistics saw.
type Tracer struct {
	plan     *Plan
	recorder Recorder
	batches  map[tracerKey]*batch
	spare    []*table.Batch
}

type tracerKey struct {
	scheme, cell int
	mixed        bool
}

// NewTracer returns a tracer, for one goroutine.
func (p *Plan) NewTracer(recorder Recorder) *Tracer {
	return &Tracer{plan: p, recorder: recorder, batches: map[tracerKey]*batch{}}
}

// Trace hands write the rows of the paths, in their order.
func (r *Tracer) Trace(ctx context.Context, paths []Traced, write func(*table.Batch) error) error {
	for len(paths) > 0 {
		window := r.window(paths)
		paths = paths[len(window):]
		for waiting := slices.Clone(window); len(waiting) > 0; {
			var together []*trace
			together, waiting = alike(waiting)
			// Only a path that runs alone can be written before it ends.
			if err := r.run(ctx, together, len(window) == 1, write); err != nil {
				return err
			}
		}
		for _, t := range window {
			if err := t.flush(write); err != nil {
				return err
			}
			r.spare = append(r.spare, t.rows)
		}
	}
	return nil
}

// window returns the first paths whose rows fit in memory together, and at least one.
func (r *Tracer) window(paths []Traced) (traces []*trace) {
	values := int64(0)
	for _, path := range paths {
		values += r.recorder.Rows(r.plan.design(path.Job).tracks[path.Cell].Step) * int64(len(r.recorder.Fields))
		if values > tracedValues && traces != nil {
			break
		}
		t := &trace{Traced: path, parameters: r.plan.e.Point(path.Job.Point)}
		if last := len(r.spare) - 1; last >= 0 {
			t.rows, r.spare = r.spare[last], r.spare[:last]
		} else {
			t.rows = table.NewBatch(r.recorder.Fields)
		}
		traces = append(traces, t)
	}
	return traces
}

// alike splits off the traces that can share a strip with the first.
func alike(traces []*trace) (together, rest []*trace) {
	for _, t := range traces {
		if t.Job.Scheme == traces[0].Job.Scheme && t.Cell == traces[0].Cell && len(together) < lanes.Width {
			together = append(together, t)
		} else {
			rest = append(rest, t)
		}
	}
	return together, rest
}

func (t *trace) flush(write func(*table.Batch) error) error {
	defer t.rows.Reset()
	return write(t.rows)
}

func (r *Tracer) run(ctx context.Context, traces []*trace, alone bool, write func(*table.Batch) error) error {
	first := traces[0]
	key := tracerKey{first.Job.Scheme, first.Cell, first.Job != traces[len(traces)-1].Job}
	if r.batches[key] == nil {
		r.batches[key] = newBatch(r.plan, r.plan.design(first.Job).only(first.Cell), key.mixed)
	}
	b, blocks := r.batches[key], make([]block, len(traces))
	for i, t := range traces {
		blocks[i] = block{job: t.Job, first: t.Path, paths: 1}
	}
	b.begin(blocks)
	track := b.strips[0].tracks[0]
	every := r.recorder.Stride(track.Step) * track.ratio
	next := func(position int64) int64 { return (position/every + 1) * every }
	running := firstLanes(len(traces))
	record := func() {
		at := Instant{track, track.live, r.plan.e.Clock.Time(b.position), traces}
		for lane := range LanesIn(running &^ track.live) {
			if how := track.Ending(lane); how.Step == track.steps && how.Status != absent {
				at.Reached |= 1 << lane
			}
		}
		r.recorder.Record(at)
	}
	for record(); !b.finished(); {
		b.runLeg(next, record)
		if err := ctx.Err(); err != nil {
			return err
		}
		if alone && first.rows.Len()*len(r.recorder.Fields) > tracedValues {
			if err := first.flush(write); err != nil {
				return err
			}
		}
	}
	return nil
}
