package ensemble

import (
	"context"
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/store/table"
)

// tracedValues bounds the numbers that a tracer holds in memory.
const tracedValues = 1 << 19

// Tracer writes paths in full. It runs the kernels of a Worker a step at a time,
// so its rows have the same bits as the statistics saw.
type Tracer struct {
	plan     *Plan
	machines map[*trackDesign]*machine
	fields   []table.Field
	batches  []*table.Batch // for each path that runs at once
}

// NewTracer returns a tracer, for one goroutine.
func (p *Plan) NewTracer() *Tracer {
	return &Tracer{plan: p, machines: map[*trackDesign]*machine{}, fields: p.e.Shape().Fields(table.Trajectories)}
}

// Trace hands write the rows of a range of paths in one of a job's cells, ordered
// by path and step.
func (r *Tracer) Trace(ctx context.Context, job model.Job, cell int, from, to int64, write func(*table.Batch) error) error {
	whole := r.plan.design(job)
	traced := &whole.tracks[cell]
	if r.machines[traced] == nil {
		alone := *whole
		alone.tracks, alone.cells, alone.observeEvery = whole.tracks[cell:][:1], whole.cells[cell:][:1], whole.grid/traced.step.Count
		r.machines[traced] = newMachine(r.plan, &alone)
	}
	m := r.machines[traced]
	m.moveTo(job.Point)
	mostRows := max(1, tracedValues/len(r.fields))
	together := min(max(1, int64(mostRows)/(traced.step.Count+1)), lanes.Width)
	for first := from; first < to; first += together {
		count := int(min(together, to-first))
		for len(r.batches) < count {
			r.batches = append(r.batches, table.NewBatch(r.fields))
		}
		record := func() { m.appendStep(r.batches[:count]) }
		m.begin(first, count)
		for record(); ; m.runChunk(record) {
			if err := ctx.Err(); err != nil {
				return err
			}
			// Only a path that runs alone grows this long.
			if m.finished() || r.batches[0].Len() > mostRows {
				if err := flush(r.batches[:count], write); err != nil {
					return err
				}
			}
			if m.finished() {
				break
			}
		}
	}
	return nil
}

func flush(batches []*table.Batch, write func(*table.Batch) error) error {
	for _, batch := range batches {
		if err := write(batch); err != nil {
			return err
		}
		batch.Reset()
	}
	return nil
}

// appendStep adds the current state of each path that has reached it.
func (m *machine) appendStep(batches []*table.Batch) {
	t := m.reported[0]
	if t.steps*t.noise.ratio != m.position {
		return
	}
	m.observe(t, t.state(), m.active)
	processes := m.e.System.Processes()
	for path, batch := range batches {
		lane := int(m.laneOf[path])
		if t.keptStep(lane) != t.steps {
			continue
		}
		row := batch.Row().Ints(int64(m.point)).Floats(m.parameters...).Strings(m.cells[0].Scheme).Floats(t.step.Size).
			Ints(m.first+int64(path), t.steps).Floats(m.e.Clock.Time(m.position))
		for q := range t.seen {
			row = row.Floats(t.seen[q][lane])
		}
		for k := range processes {
			increment := math.NaN()
			if t.steps > 0 {
				increment = m.noise.from(t.noise, t.steps-1)[k][lane]
			}
			row = row.Floats(increment)
		}
		if t.steps > 0 && t.contact != nil {
			row.Floats(t.state()[m.rows.factor][lane], math.Sqrt(t.state()[m.rows.squaredResidual][lane]))
		} else {
			row.Floats(math.NaN(), math.NaN())
		}
	}
}
