package ensemble

import (
	"math"
	"math/bits"
	"time"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/stats"
)

// track is a block of paths under one scheme and step size.
type track struct {
	trackDesign
	noise *resolution

	// banks[j%2] holds the state after j steps.
	banks  [2][]lanes.Row
	static []lanes.Row
	kept   []lanes.Row // the states in which paths ended
	steps  int64
	live   uint64 // a bit for each lane

	starter, stepper, observer, contact *kernel.Call
	seen                                []lanes.Row // the quantities at the last observation

	// residuals counts every lane's steps; idleSteps of its zeros belong to no path.
	residuals *stats.Counter
	idleSteps int64
	sampled   time.Duration
}

func (t trackDesign) kernel() *kernel.Kernel {
	if t.role == cell {
		return t.measured()
	}
	return t.plain()
}

func (t *track) state() []lanes.Row    { return t.banks[t.steps%2] }
func (t *track) previous() []lanes.Row { return t.banks[(t.steps+1)%2] }

func (t *track) status(lane int) status { return status(t.static[statusRow][lane]) }

// keptStep returns the step of the state that a lane's path has, or keeps.
func (t *track) keptStep(lane int) int64 {
	return int64(min(t.static[endedRow][lane], float64(t.steps)))
}

// restart makes every lane a live path at step 0.
func (t *track) restart(start, static []lanes.Row) {
	copy(t.banks[0], start)
	if t.method.step == nil {
		clear(t.banks[0][len(start):])
		copy(t.banks[1], start)
	}
	if call := t.starter; call != nil {
		call.Banks[lanes.Current], call.Banks[lanes.Output] = t.banks[0], t.banks[0][len(start):]
		call.Run(1)
	}
	copy(t.static, static)
	t.steps, t.live = 0, math.MaxUint64
}

func runningStatic() []lanes.Row {
	static := make([]lanes.Row, staticRows)
	for lane := range lanes.Width {
		yes := math.Float64frombits(lanes.Mask(true))
		static[liveRow][lane], static[solvedRow][lane], static[endedRow][lane] = yes, yes, math.Inf(1)
	}
	return static
}

// advance takes the live paths to a step within the current chunk.
func (m *machine) advance(t *track, to int64) {
	call := t.stepper
	for t.steps < to && t.live != 0 {
		call.Banks[lanes.Current], call.Banks[lanes.Next] = t.state(), t.previous()
		call.Banks[lanes.Input], call.Banks[lanes.Output] = m.noise.from(t.noise, t.steps), m.residuals
		call.Index, call.Lanes = t.steps, m.active
		idle := m.active - bits.OnesCount64(t.live)
		done, halted := call.Run(int(to - t.steps))
		t.steps += int64(done)
		failures := uint64(0)
		if halted {
			failures = m.endPaths(t)
		}
		if t.residuals != nil {
			m.countResiduals(t, m.residuals[:done], idle, failures)
		}
	}
}

func (m *machine) countResiduals(t *track, rows []lanes.Row, idle int, failures uint64) {
	t.idleSteps += int64(idle*len(rows) + bits.OnesCount64(failures))
	for lane := range lanesIn(failures) {
		rows[len(rows)-1][lane] = 0
	}
	if m.active == lanes.Width {
		t.residuals.AddSquares(unsafe.Slice(&rows[0][0], len(rows)*lanes.Width))
		return
	}
	for i := range rows {
		t.residuals.AddSquares(rows[i][:m.active])
	}
}

// endPaths ends those that the last step stopped or failed on, and returns the failed.
func (m *machine) endPaths(t *track) (failures uint64) {
	state, bound := t.state(), min(m.e.Bound, math.MaxFloat64)
	for lane := range lanesIn(t.live) {
		outcome := running
		if math.Float64bits(t.static[stopRow][lane]) != 0 {
			outcome = stopped
		}
		for i := range m.rows.variables {
			if !(math.Abs(state[i][lane]) <= bound) {
				outcome = diverged
			}
		}
		if math.Float64bits(t.static[solvedRow][lane]) == 0 {
			outcome = unsolved
		}
		if outcome == running {
			continue
		}
		last := t.steps
		if outcome.failed() {
			failures |= 1 << lane
			last = max(0, last-1)
		}
		t.keep(lane, t.banks[last%2])
		t.end(lane, outcome, last)
	}
	return failures
}

func (t *track) end(lane int, outcome status, step int64) {
	t.static[liveRow][lane], t.static[statusRow][lane], t.static[endedRow][lane] = 0, float64(outcome), float64(step)
	t.live &^= 1 << lane
}

// observe evaluates the quantities of a state into t.seen.
func (m *machine) observe(t *track, state []lanes.Row, active int) {
	call := t.observer
	call.Banks[lanes.Current], call.Index, call.Lanes = state, t.steps, active
	call.Run(1)
}

// keptState returns the last state of every path, whether it has ended or not.
func (m *machine) keptState(t *track) []lanes.Row {
	if t.live == math.MaxUint64 {
		return t.state()
	}
	for lane := range lanesIn(t.live) {
		t.keep(lane, t.state())
	}
	return t.kept
}

func (t *track) keep(lane int, state []lanes.Row) {
	for i := range t.kept {
		t.kept[i][lane] = state[i][lane]
	}
}

func lanesIn(mask uint64) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for ; mask != 0 && yield(bits.TrailingZeros64(mask)); mask &= mask - 1 {
		}
	}
}
