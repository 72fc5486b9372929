package ensemble

import (
	"context"
	"errors"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/store/table"
)

// A tracer takes on paths for about tracedValues numbers. If they give over mostValues, it starts again with fewer.
const (
	tracedValues = 1 << 19
	mostValues   = 16 * tracedValues
)

var errCrowded = errors.New("too many rows in memory")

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
	// Replaying says that the paths were asked for by number.
	Replaying bool
	traces    []*trace
}

func (at Instant) trace(lane int) *trace { return at.traces[at.strip.batch.occupants[lane].block] }

// Path returns the number of the path in a lane.
func (at Instant) Path(lane int) int64 { return at.trace(lane).Path }

// Row starts a row for the path in a lane, with the columns that name its cell.
func (at Instant) Row(lane int) table.Row {
	trace := at.trace(lane)
	return trace.rows.Row().Ints(int64(trace.Job.Point)).Floats(trace.parameters...).Strings(at.Scheme).Floats(at.Step.Size)
}

// Again returns what a retake of the last step gives, with a value for transform.Occurrence.
func (at Instant) Again(retake Retake, occurrence int) []lanes.Row {
	t := at.Track
	if t.retakes == nil {
		t.retakes = make([]*outputCall, len(t.kernels.retakes))
	}
	if t.retakes[retake] == nil {
		t.retakes[retake] = t.kernels.retakes[retake]().newOutputCall()
	}
	call, binding := t.retakes[retake], t.binding
	binding.Occurrence = occurrence
	call.Bind(binding.Uniforms()...)
	call.Banks[lanes.Current], call.Banks[lanes.Static], call.Banks[lanes.Input] = t.previous, t.static, t.noise.From(t.steps-1)
	call.Index, call.Lanes = t.steps-1, t.strip.active
	call.Run(1)
	return call.rows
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
	plan      *Plan
	recorder  Recorder
	replaying bool
	batches   map[tracerKey]*batch
	spare     []*table.Batch
}

type tracerKey struct {
	scheme, cell int
	mixed        bool
}

// NewTracer returns a tracer, for one goroutine.
func (p *Plan) NewTracer(recorder Recorder, replaying bool) *Tracer {
	return &Tracer{plan: p, recorder: recorder, replaying: replaying, batches: map[tracerKey]*batch{}}
}

// Trace hands write the rows of the paths, in their order.
func (r *Tracer) Trace(ctx context.Context, paths []Traced, write func(*table.Batch) error) error {
	for most := len(paths); len(paths) > 0; {
		window := r.window(paths[:min(most, len(paths))])
		err := r.runWindow(ctx, window, write)
		for _, t := range window {
			if err == nil {
				err = write(t.rows)
			}
			t.rows.Reset()
			r.spare = append(r.spare, t.rows)
		}
		switch {
		case errors.Is(err, errCrowded):
			most, r.spare = max(1, len(window)/4), nil
		case err != nil:
			return err
		default:
			paths = paths[len(window):]
		}
	}
	return nil
}

func (r *Tracer) runWindow(ctx context.Context, window []*trace, write func(*table.Batch) error) error {
	for waiting, room := window, mostValues; len(waiting) > 0; {
		var together []*trace
		together, waiting = alike(waiting)
		// Only a path that runs alone can be written before it ends.
		if err := r.run(ctx, together, len(window) == 1, room, write); err != nil {
			return err
		}
		for _, t := range together {
			room -= t.rows.Len() * len(r.recorder.Fields)
		}
	}
	return nil
}

// window returns the first paths whose rows fit in memory together, and at least one.
func (r *Tracer) window(paths []Traced) (traces []*trace) {
	values := int64(0)
	for _, path := range paths {
		values += r.recorder.Rows(r.plan.lineup(path.Job).tracks[path.Cell].Step) * int64(len(r.recorder.Fields))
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

func (r *Tracer) run(ctx context.Context, traces []*trace, alone bool, room int, write func(*table.Batch) error) error {
	first := traces[0]
	key := tracerKey{first.Job.Scheme, first.Cell, first.Job != traces[len(traces)-1].Job}
	if r.batches[key] == nil {
		r.batches[key] = newBatch(r.plan, r.plan.lineup(first.Job).only(first.Cell), key.mixed)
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
		if b.position%every != 0 { // the end comes between two records
			return
		}
		at := Instant{track, track.live, r.plan.e.Clock.Time(b.position), r.replaying, traces}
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
		rows := 0
		for _, t := range traces {
			rows += t.rows.Len()
		}
		switch values := rows * len(r.recorder.Fields); {
		case !alone && values > room:
			return errCrowded
		case alone && values > tracedValues:
			if err := first.flush(write); err != nil {
				return err
			}
		}
	}
	return nil
}
