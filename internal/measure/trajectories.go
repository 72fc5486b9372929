package measure

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/store/table"
)

// Recording is a table of what happens along the first paths. It is computed apart from the statistics.
type Recording struct {
	ensemble.Recorder
	Table string
	Paths int64 // as asked; may exceed the run's
}

// addTrajectories records the state along paths. It is there for a replay even if a run records no path.
func addTrajectories(s *Set) {
	ofStep := s.Probe(s.writeStepColumns)
	s.Recordings = append(s.Recordings, Recording{Table: table.Trajectories, Paths: s.e.Trajectories, Recorder: ensemble.Recorder{
		Fields: s.shape.Fields(table.Trajectories),
		Stride: s.e.TrajectoryStride,
		Rows:   func(step model.Step) int64 { return step.Count/s.e.TrajectoryStride(step) + 1 },
		Record: func(at ensemble.Instant) {
			quantities, step := at.Read(ensemble.Quantities), at.Read(ofStep)
			for lane := range ensemble.LanesIn(at.Reached) {
				row := at.Row(lane).Ints(at.Path(lane), at.Taken()).Floats(at.Time)
				for q := range quantities {
					row = row.Floats(quantities[q][lane])
				}
				for i := range step {
					value := math.NaN()
					if at.Taken() > 0 {
						value = step[i][lane]
					}
					row = row.Floats(value)
				}
			}
		},
	}})
}

// writeStepColumns gives the last step's increments, factor and residual.
func (s *Set) writeStepColumns(w *program.Writer) (values []*lanes.Value) {
	_, after := w.LastStep()
	for k := range s.e.System.Processes() {
		values = append(values, after.Value(s.e.System.Mixing.Correlated(model.Increment, k, s.e.System.Processes())))
	}
	if s.contact == nil {
		return append(values, w.Float(math.NaN()), w.Float(math.NaN()))
	}
	return append(values, after.Get(s.contact.factor), after.Get(s.contact.squared).Sqrt())
}
