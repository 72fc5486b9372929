package ensemble

import (
	"math"
	"math/bits"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/brownian"
	"github.com/herglotz/herglotz/internal/paths/program"
)

// Track is the 64 lanes of a strip under one scheme and step size.
type Track struct {
	trackSetup
	plan    *Plan
	strip   *strip
	index   int // in the lineup
	kernels *trackKernels
	noise   *brownian.Resolution

	// The state after the steps so far and before the last, each followed by the recurring values.
	current, previous []lanes.Row
	static            []lanes.Row
	kept              []lanes.Row // the states in which paths ended
	steps             int64
	live              uint64 // a bit for each lane
	// plainQuantities counts the quantities, if they are just the first rows of the state.
	plainQuantities int

	stepper, recurring *kernel.Call
	probes             []*outputCall
	retakes            []*outputCall
	binding            program.Binding
	uniforms           []float64
}

func (s *strip) newTrack(index int) *Track {
	b := s.batch
	t := &Track{trackSetup: b.tracks[index], plan: b.plan, strip: s, index: index, probes: make([]*outputCall, len(b.kernels.probes))}
	t.kernels = b.kernels.tracks[t.kind()]
	carried, recurring := t.kernels.frame.State.Len(), len(t.method.recurring.AtStart)
	t.current, t.previous, t.kept = kernel.NewRows(carried+recurring), kernel.NewRows(carried+recurring), kernel.NewRows(carried)
	t.static = kernel.NewRows(t.kernels.frame.StaticRows())
	if e := b.plan.e; len(e.Observables) == 0 && !t.method.isExact() {
		t.plainQuantities = len(e.System.Variables)
	}
	t.stepper = t.kernels.advance().NewCall()
	t.stepper.Banks[lanes.Static] = t.static
	if recurring > 0 {
		t.recurring = t.kernels.recurring().NewCall()
		t.recurring.Banks[lanes.Static] = t.static
	}
	return t
}

// Live returns the lanes whose paths run on.
func (t *Track) Live() uint64 { return t.live }

// Lanes returns how many lanes, from the first, may hold a live path.
func (t *Track) Lanes() int { return t.strip.active }

// Taken returns the number of steps so far.
func (t *Track) Taken() int64 { return t.steps }

// Mixed reports whether the lanes belong to different sweep points.
func (t *Track) Mixed() bool { return t.strip.batch.mixed }

// Store returns the cell's statistics for the block of a lane's path.
func (t *Track) Store(lane int) *sums.Store {
	b := t.strip.batch
	return &b.blocks[b.occupants[t.strip.first+lane].block].sums.Cells[t.index]
}

// FirstBlockIn returns the Store of the first lane in a mask, and the lanes of the mask that share it.
func (t *Track) FirstBlockIn(mask uint64) (store *sums.Store, own uint64) {
	b, first := t.strip.batch, bits.TrailingZeros64(mask)
	occupants := b.occupants[t.strip.first:][:lanes.Width]
	if block := &b.blocks[occupants[first].block]; block.inPlace {
		return t.Store(first), mask & firstLanes(block.paths)
	}
	for lane := range LanesIn(mask) {
		if occupants[lane].block == occupants[first].block {
			own |= 1 << lane
		}
	}
	return t.Store(first), own
}

// Backend returns the back end, for a measure that compiles kernels of its own.
func (t *Track) Backend() kernel.Backend { return t.plan.backend }

func (t *Track) bind(parameters []float64) {
	b := t.strip.batch
	t.binding = program.Binding{StepSize: t.Step.Size, Ratio: t.ratio, Grid: b.grid, Level: b.noise.Level, Parameters: parameters}
	t.uniforms = t.binding.Uniforms()
	t.stepper.Bind(t.uniforms...)
	if t.recurring != nil {
		t.recurring.Bind(t.uniforms...)
	}
}

// restart makes every lane a live path at step 0.
func (t *Track) restart(start, static []lanes.Row) {
	if t.method.isExact() {
		start = start[:len(t.plan.e.System.Variables)]
		clear(t.current)
	}
	copy(t.current[:len(t.kept)], start)
	held := program.FirstHeldRow + len(t.plan.measures.held)
	copy(t.static, static[:program.FirstHeldRow])
	clear(t.static[program.FirstHeldRow:held])
	copy(t.static[held:], static[held:])
	t.steps, t.live = 0, math.MaxUint64
	t.derive()
}

// derive works out all that follows from the current state.
func (t *Track) derive() {
	if call := t.recurring; call != nil {
		call.Banks[lanes.Current], call.Banks[lanes.Output] = t.current, t.current[len(t.kept):]
		call.Run(1)
	}
	copy(t.previous, t.current)
}

// advance takes the live paths to a step within the current chunk.
func (t *Track) advance(to int64) {
	call := t.stepper
	for t.steps < to && t.live != 0 {
		call.Banks[lanes.Current], call.Banks[lanes.Next] = t.current, t.previous
		call.Banks[lanes.Input], call.Banks[lanes.Output] = t.noise.From(t.steps), t.strip.emitted
		call.Index, call.Lanes = t.steps, t.strip.active
		done, halted := call.Run(int(to - t.steps))
		t.current, t.previous, t.steps = call.Banks[lanes.Current], call.Banks[lanes.Next], t.steps+int64(done)
		taken := Steps{Track: t, Count: done, Running: t.live}
		if halted {
			taken.Failed = t.endPaths(t.suspects())
		}
		for _, stream := range t.strip.batch.streams[t.index] {
			stream.Take(taken)
		}
	}
	t.steps = to
}

func (t *Track) suspects() uint64 {
	if t.kernels.frame.MarksHalts() {
		return t.live & LanesSet(&t.static[program.HaltRow])
	}
	return t.live
}

// Read returns what a probe gives now. The rows last until the track moves on.
func (t *Track) Read(probe Probe) []lanes.Row {
	if probe == Quantities && t.plainQuantities > 0 {
		return t.current[:t.plainQuantities]
	}
	b, call := t.strip.batch, t.probes[probe]
	if call == nil {
		compile := b.kernels.probes[probe]
		if probe == Quantities {
			compile = t.kernels.quantities
		}
		call = compile().newOutputCall()
		call.Banks[lanes.Static], t.probes[probe] = t.static, call
	}
	if call.bound != b.bindings {
		call.Bind(t.uniforms...)
		call.bound = b.bindings
	}
	if call.ran != b.moment {
		call.Banks[lanes.Current], call.Banks[lanes.Next], call.Banks[lanes.Input] = t.current, t.previous, t.noise.From(t.steps-1)
		call.Index, call.Lanes, call.ran = t.steps, t.strip.active, b.moment
		call.Run(1)
	}
	return call.rows
}

// settle gives each path that has ended the state that it keeps.
func (t *Track) settle() {
	for lane := range LanesIn(firstLanes(t.strip.active) &^ t.live) {
		copyLane(t.current, t.kept, lane)
	}
}
