package ensemble

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/tally"
)

// Snapshot is a block on its way, in a form that any back end can continue.
// Checkpoints store it by its field names.
type Snapshot struct {
	Job   model.Job
	First int64
	Paths int
	// Position counts steps of the job's grid, of which there are Grid.
	Position, Grid int64
	Active         int
	Steps          []int64  // of each track
	Rows           []uint64 // the bits of all carried rows
	// Sums can be large, so a task that continues the block takes them over.
	Sums *tally.Sums
}

func (m *machine) snapshot(job model.Job, sums *tally.Sums) *Snapshot {
	m.collectResiduals(sums)
	s := &Snapshot{Job: job, First: m.first, Paths: m.count, Position: m.position, Grid: m.grid, Active: m.active, Sums: sums}
	for _, t := range m.running {
		s.Steps = append(s.Steps, t.steps)
	}
	for _, rows := range m.carriedRows {
		for i := range rows {
			for _, x := range rows[i] {
				s.Rows = append(s.Rows, math.Float64bits(x))
			}
		}
	}
	return s
}

// restore continues a block that begin has just started, and returns its sums.
func (m *machine) restore(s *Snapshot) *tally.Sums {
	m.position, m.active = s.Position, s.Active
	for i, t := range m.running {
		t.steps = s.Steps[i]
	}
	stored := s.Rows
	for _, rows := range m.carriedRows {
		for i := range rows {
			for lane := range rows[i] {
				rows[i][lane], stored = math.Float64frombits(stored[0]), stored[1:]
			}
		}
	}
	m.readLanes()
	return s.Sums
}
