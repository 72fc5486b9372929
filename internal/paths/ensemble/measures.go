package ensemble

import (
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// Measures is what an experiment's measures ask of the paths: storage, rows, kernels,
// and hooks. A hook may be called by many workers at once, so what it changes lies in
// its arguments. Only cells are measured, unless a hook says otherwise.
type Measures struct {
	sums.Layouts

	// Transforms enlarge a cell's step in the graph. They carry the same symbols for every scheme.
	Transforms []func(transform.Step) transform.Step
	// StepWriters add to the program of a cell's step.
	StepWriters []func(*program.Step)
	// Streams make, for one worker and cell, what takes in the rows that steps emit.
	Streams []func() Stream
	// Samplers look at a cell's lanes at times of their own.
	Samplers []Sampler
	// Observers see each block that has a live path at each time of observation, counted from 0.
	Observers []func(b *Block, observation int)
	// Concluders see each block once, when it has finished, with the state that each path keeps.
	Concluders []func(*Block)
	// Listing, if set, gives each finished block rows in a table.
	Listing *Listing
	// MergedPaths, if set, is the size of trees whose merging is real work, and so best done within a task.
	MergedPaths int64

	held    []string
	emitted int
	probes  []func(*program.Writer) []*lanes.Value
	retakes []retake
}

// Listing is a table with rows for each path.
type Listing struct {
	Fields []table.Field
	// Append adds the rows of a block, but for so many of its first paths.
	Append func(b *Block, skip int, rows *table.Batch)
}

// Sampler looks at the lanes of a cell at every so many steps of the common grid,
// from First on. Both are whole numbers of every cell's step.
type Sampler struct {
	First, Every int64
	Sample       func(t *Track, sample int64)
}

// Stream takes in what steps emit. Lanes come in no fixed order and may belong to
// any block, so what it adds to a store must not depend on the order: counts do not.
type Stream interface {
	// Take takes in some steps of a track.
	Take(Steps)
	// Flush moves all that the stream holds to a store. It holds nothing of Mixed tracks.
	Flush(*sums.Store)
}

// Steps is a run of steps that a track has just taken.
type Steps struct {
	*Track
	Count int
	// Running holds the lanes that took them, and Failed those of them that failed in the last.
	Running, Failed uint64
}

// Emitted is a handle to rows that each step writes for a Stream.
type Emitted struct{ first, count int }

// Emit declares rows that each step writes.
func (m *Measures) Emit(rows int) Emitted {
	m.emitted += rows
	return Emitted{m.emitted - rows, rows}
}

// Write makes a step emit the values.
func (h Emitted) Write(step *program.Step, values ...*lanes.Value) {
	step.StoreAll(lanes.Output, h.first, values...)
}

// At returns what one of the steps emitted.
func (h Emitted) At(s Steps, step int) []lanes.Row {
	return s.strip.emitted[step*s.plan.measures.emitted+h.first:][:h.count]
}

// All returns what all the steps emitted, in order, or nil if other rows lie between.
func (h Emitted) All(s Steps) []lanes.Row {
	if h.count != s.plan.measures.emitted {
		return nil
	}
	return s.strip.emitted[:s.Count*h.count]
}

// Held is a handle to rows that follow a path, but that steps do not copy. They start
// at 0, and stay as they are only if the measure leaves the lanes of ended paths alone.
type Held struct{ first, count int }

// Hold declares a held row for each name, under which checkpoints store it.
func (m *Measures) Hold(names ...string) Held {
	m.held = append(m.held, names...)
	return Held{program.FirstHeldRow + len(m.held) - len(names), len(names)}
}

// In returns the rows in a track.
func (h Held) In(t *Track) []lanes.Row { return t.static[h.first:][:h.count] }

// Load returns one of the rows in a program.
func (h Held) Load(w *program.Writer, row int) *lanes.Value { return w.Load(lanes.Static, h.first+row) }

// Probe is a handle to a kernel that computes rows from a cell's track. It is compiled when first run.
type Probe int

// Quantities is the probe for the variables and the observables. It suits every track.
const Quantities Probe = 0

// Probe declares a kernel that gives the values that write returns.
func (m *Measures) Probe(write func(*program.Writer) []*lanes.Value) Probe {
	m.probes = append(m.probes, write)
	return Probe(len(m.probes))
}

// Retake is a handle to a kernel that takes a cell's last step again, in another form.
type Retake int

type retake struct {
	form func(scheme *solve.Step) transform.Step
	read func(*program.State) []*lanes.Value
}

// Retake declares a kernel that gives what read returns for the state after such a step.
func (m *Measures) Retake(form func(scheme *solve.Step) transform.Step, read func(*program.State) []*lanes.Value) Retake {
	m.retakes = append(m.retakes, retake{form, read})
	return Retake(len(m.retakes) - 1)
}
