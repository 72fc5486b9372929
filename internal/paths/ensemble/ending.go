package ensemble

import (
	"iter"
	"math"
	"math/bits"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/program"
)

// Status is what became of a path. Checkpoints store its number.
type Status uint8

// The statuses.
const (
	Running Status = iota
	Stopped
	Diverged
	Unsolved
	absent // the lane holds no path, or one that is needed no longer
)

// Failed reports whether the path ended without meaning to.
func (s Status) Failed() bool { return s == Diverged || s == Unsolved }

// String returns the name of the status at the end of a run.
func (s Status) String() string { return [...]string{"ok", "stopped", "diverged", "unsolved"}[s] }

// Cause is why a path failed. Checkpoints store its number.
type Cause uint8

// The causes.
const (
	NoCause Cause = iota // or none on record
	Bound
	NotANumber
	NoRoot
)

// String returns the name of the cause in the table of failures.
func (c Cause) String() string {
	return map[Cause]string{Bound: "bound", NotANumber: "not-a-number", NoRoot: "no-root"}[c]
}

// Ending is how a path stands.
type Ending struct {
	Status Status
	// Step is that of the state that the path has, or keeps. A failed path keeps the last sound one.
	Step  int64
	Cause Cause
	// Variable is the first that passed its bound or was no number, or else minus the number of a transform.Fault.
	Variable int
}

// Ending returns how the path in a lane stands.
func (t *Track) Ending(lane int) Ending {
	return Ending{
		Status(t.static[program.StatusRow][lane]), int64(min(t.static[program.EndedRow][lane], float64(t.steps))),
		Cause(t.static[program.CauseRow][lane]), int(t.static[program.CulpritRow][lane]),
	}
}

func (t *Track) end(lane int, how Ending) {
	t.static[program.LiveRow][lane], t.static[program.StatusRow][lane], t.static[program.EndedRow][lane] = 0, float64(how.Status), float64(how.Step)
	t.static[program.CauseRow][lane], t.static[program.CulpritRow][lane] = float64(how.Cause), float64(how.Variable)
	t.live &^= 1 << lane
}

// endPaths ends those among the suspects that the last step stopped or failed on, and returns the failed.
func (t *Track) endPaths(suspects uint64) (failures uint64) {
	for lane := range LanesIn(suspects) {
		how, state := t.judge(lane), t.current
		if how.Status == Running {
			continue
		}
		if how.Status.Failed() {
			failures |= 1 << lane
			if how.Step > 0 {
				how.Step, state = how.Step-1, t.previous
			}
		}
		copyLane(t.kept, state, lane)
		t.end(lane, how)
	}
	return failures
}

func (t *Track) judge(lane int) Ending {
	if !isSet(t.static[program.SolvedRow][lane]) {
		return Ending{Unsolved, t.steps, NoRoot, 0}
	}
	for i, bound := range t.strip.batch.bounds {
		switch x := t.current[i][lane]; {
		case math.IsNaN(x):
			return Ending{Diverged, t.steps, NotANumber, i}
		case math.Abs(x) > bound && math.Abs(x) > t.strip.batch.boundOf(t.strip.first+lane, i):
			return Ending{Diverged, t.steps, Bound, i}
		}
	}
	if fault := int(t.static[program.FaultRow][lane]); fault > 0 {
		if t.kernels.step.Faults[fault-1].Runaway {
			return Ending{Diverged, t.steps, Bound, -fault}
		}
		return Ending{Diverged, t.steps, NotANumber, -fault}
	}
	if isSet(t.static[program.StopRow][lane]) {
		return Ending{Status: Stopped, Step: t.steps}
	}
	return Ending{}
}

func copyLane(to, from []lanes.Row, lane int) {
	for i := range min(len(to), len(from)) {
		to[i][lane] = from[i][lane]
	}
}

func isSet(mask float64) bool { return math.Float64bits(mask) != 0 }

// LanesSet returns the lanes in which a row holds a mask that is set.
func LanesSet(row *lanes.Row) (set uint64) {
	for lane, mask := range row {
		set |= math.Float64bits(mask) & (1 << lane)
	}
	return set
}

// LanesIn yields the lanes of a mask, in order.
func LanesIn(mask uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; mask != 0 && yield(bits.TrailingZeros64(mask)); mask &= mask - 1 {
		}
	}
}

// firstLanes returns the mask of so many lanes, from 0 to 64.
func firstLanes(count int) uint64 { return 1<<count - 1 }
