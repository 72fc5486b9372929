package ensemble

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/program"
)

// Snapshot is a block on its way.
type Snapshot struct {
	Saved
	// Sums can be large, so a task that continues the block takes them over.
	Sums *sums.Sums
}

// Saved holds what defines a block's paths, by name and in the order of the paths, and
// nothing that depends on lanes or on how a step was compiled. Checkpoints store it by
// its field names.
type Saved struct {
	Job   model.Job
	First int64
	Paths int
	// Position counts steps of the job's grid, of which there are Grid.
	Position, Grid int64
	// Concluded says that the block has finished, and that its sums are whole.
	Concluded bool
	// Noise holds the sums of the steps that are under way.
	Noise  Columns
	Tracks map[string]TrackSnapshot
}

// Columns holds the bits of named values, one for each path.
type Columns map[string][]uint64

// TrackSnapshot holds the state that each path has or keeps, and the rows that measures hold.
type TrackSnapshot struct {
	Endings     []Ending
	State, Held Columns
}

// snapshot saves a block. The batch must be between two legs.
func (b *batch) snapshot(block *block) *Snapshot {
	s := &Snapshot{Sums: block.sums, Saved: Saved{
		Job: block.job, First: block.first, Paths: block.paths, Position: b.position, Grid: b.grid,
		Noise: Columns{}, Tracks: map[string]TrackSnapshot{},
	}}
	for _, t := range b.tracks {
		s.Tracks[t.name] = TrackSnapshot{make([]Ending, block.paths), Columns{}, Columns{}}
	}
	b.visit(block, s, func(path int, t *Track, lane int, saved TrackSnapshot) { saved.Endings[path] = t.Ending(lane) },
		func(columns Columns, name string, path int, value *float64) {
			if path == 0 {
				columns[name] = make([]uint64, block.paths)
			}
			columns[name][path] = math.Float64bits(*value)
		})
	return s
}

// restore continues the blocks that begin has just laid out. Their snapshots fit, and share a position.
func (b *batch) restore(snapshots []*Snapshot) {
	b.position = snapshots[0].Position
	for i, s := range snapshots {
		b.blocks[i].sums = s.Sums
		b.visit(&b.blocks[i], s, func(path int, t *Track, lane int, saved TrackSnapshot) {
			if how := saved.Endings[path]; how.Status != Running {
				t.end(lane, how)
			}
		}, func(columns Columns, name string, path int, value *float64) {
			if column := columns[name]; column != nil {
				*value = math.Float64frombits(column[path])
			}
		})
	}
	for _, s := range b.strips {
		s.position, s.filled = b.position, b.position
		for _, t := range s.tracks {
			t.steps = b.position / t.ratio
			t.derive()
		}
	}
}

// visit pairs each path's ending, and then each of its values, with its place in a snapshot.
func (b *batch) visit(block *block, s *Snapshot, ending func(path int, t *Track, lane int, saved TrackSnapshot), value func(Columns, string, int, *float64)) {
	for path, place := range block.lanes {
		strip, lane := b.strips[place/lanes.Width], int(place%lanes.Width)
		for i, row := range strip.noiseRows {
			value(s.Noise, b.noiseNames[i], path, &row[lane])
		}
		for _, t := range strip.tracks {
			saved, state := s.Tracks[t.name], t.current
			ending(path, t, lane, saved)
			if t.live>>lane&1 == 0 {
				state = t.kept
			}
			for row, symbol := range t.kernels.step.Carried {
				value(saved.State, symbol.Name(), path, &state[row][lane])
			}
			for i, name := range t.heldNames() {
				value(saved.Held, name, path, &t.static[program.FirstHeldRow+i][lane])
			}
		}
	}
}

func (t *Track) heldNames() []string {
	if t.role != cell {
		return nil
	}
	return t.plan.measures.held
}

// Misfit returns why a snapshot cannot be continued, or nil.
func (p *Plan) Misfit(s *Snapshot) error {
	d := p.lineup(s.Job)
	if s.Grid != d.grid || s.Paths < 1 || s.Paths > lanes.Width || s.Position < 0 || s.Position > s.Grid || s.Position%2 != 0 && s.Position != s.Grid {
		return fmt.Errorf("it has %d paths at step %d of %d", s.Paths, s.Position, s.Grid)
	}
	var lacking []string
	need := func(columns Columns, name string, dispensable bool) {
		if column, ok := columns[name]; len(column) != s.Paths && (ok || !dispensable) {
			lacking = append(lacking, name)
		}
	}
	for _, name := range d.noiseNames {
		need(s.Noise, name, false)
	}
	for _, t := range d.tracks {
		saved, step := s.Tracks[t.name], p.uniform().tracks[t.kind()].step
		if len(saved.Endings) != s.Paths {
			lacking = append(lacking, t.name)
		}
		for _, symbol := range step.Carried {
			need(saved.State, symbol.Name(), slices.Contains(step.Dispensable, symbol))
		}
		for _, name := range p.measures.held {
			need(saved.Held, name, t.role != cell)
		}
	}
	if lacking != nil {
		return fmt.Errorf("it lacks %q", lacking[0])
	}
	return nil
}
