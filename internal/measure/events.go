package measure

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// typicalOccurrences is how many a path is taken to have, before it is known.
const typicalOccurrences = 256

// occurrences lists those of events. A step only counts them, so where a count has
// risen the step is taken again, as far as each occurrence.
type occurrences struct {
	*Set
	fired  ensemble.Probe
	before []ensemble.Retake // for each event
}

func addOccurrences(s *Set) {
	if len(s.e.Events) == 0 {
		return
	}
	m, paths := &occurrences{Set: s}, int64(0)
	m.fired = s.Probe(m.writeFirings)
	for i, event := range s.e.Events {
		paths = max(paths, event.Record)
		m.before = append(m.before, s.Retake(func(scheme *solve.Step) transform.Step { return transform.BeforeOccurrence(s.e, scheme, i) },
			func(state *program.State) []*lanes.Value {
				return slices.Insert(state.Quantities(), 0, state.Get(model.Time()))
			}))
	}
	s.Recordings = append(s.Recordings, Recording{Table: table.Events, Paths: paths, Recorder: ensemble.Recorder{
		Fields: s.shape.Fields(table.Events),
		Stride: func(model.Step) int64 { return 1 },
		Rows:   func(step model.Step) int64 { return min(step.Count, typicalOccurrences) },
		Record: m.record,
	}})
}

// writeFirings gives the mask of paths on which anything fired in the last step, and how often each event did.
func (m *occurrences) writeFirings(w *program.Writer) []*lanes.Value {
	before, after := w.LastStep()
	rows := []*lanes.Value{w.Bits(0)}
	for _, event := range m.e.Events {
		firings := after.Get(event.Count()).Sub(before.Get(event.Count()))
		rows[0] = rows[0].Or(w.Float(0).Less(firings))
		rows = append(rows, firings)
	}
	return rows
}

func (m *occurrences) record(at ensemble.Instant) {
	if at.Taken() == 0 {
		return
	}
	rows := at.Read(m.fired)
	eventful := at.Reached & ensemble.LanesSet(&rows[0])
	for i := 0; i < len(m.e.Events) && eventful != 0; i++ {
		event, firings := m.e.Events[i], &rows[1+i]
		for occurrence, waiting := 0, eventful; waiting != 0; occurrence++ {
			for lane := range ensemble.LanesIn(waiting) {
				if firings[lane] <= float64(occurrence) || at.Path(lane) >= event.Record && !at.Replaying {
					waiting &^= 1 << lane
				}
			}
			if waiting != 0 {
				m.list(at, event.Name, at.Again(m.before[i], occurrence), waiting)
			}
		}
	}
}

func (m *occurrences) list(at ensemble.Instant, name string, values []lanes.Row, paths uint64) {
	for lane := range ensemble.LanesIn(paths) {
		row := at.Row(lane).Strings(name).Ints(at.Path(lane))
		for i := range values {
			row = row.Floats(values[i][lane])
		}
	}
}
