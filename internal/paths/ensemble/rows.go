package ensemble

import "github.com/herglotz/herglotz/internal/input/model"

// carried numbers the rows that a step hands to the next. The variables come
// first, then the running values. Snapshots store rows in this order.
type carried struct {
	variables int
	// integrands is the first of as many rows as there are running values, with
	// what each last accumulated.
	integrands int
	// plain counts the rows of a track that measures nothing.
	plain int

	worstResidual int
	// kept counts the rows that a cell's path keeps when it ends.
	kept int

	factor, squaredResidual int
	totalFactor             int // a product, in two rows
	tangents                int // a row for each entry of the basis
	stretches               int // a product for each basis vector

	measured int
}

func newCarried(e *model.Experiment) carried {
	d := len(e.System.Variables)
	c := carried{variables: d, integrands: d + len(e.Running), plain: d + 2*len(e.Running)}
	c.kept, c.measured = c.plain, c.plain
	take := func(rows int) int {
		c.measured += rows
		return c.measured - rows
	}
	if e.MeasureContact {
		c.worstResidual, c.factor, c.squaredResidual, c.totalFactor = take(1), take(1), take(1), take(2)
		c.kept++
	}
	if e.MeasureLyapunov {
		c.tangents, c.stretches = take(d*d), take(2*d)
	}
	return c
}

func (c carried) count(measured bool) int {
	if measured {
		return c.measured
	}
	return c.plain
}

// The rows of a track's Static bank.
const (
	liveRow   = iota // a mask
	statusRow        // a status
	endedRow         // the step of the state that the path keeps, or infinity while it runs
	solvedRow        // masks that the last step left
	stopRow
	staticRows
)

// status is what became of a path.
type status uint8

const (
	running status = iota
	stopped
	diverged
	unsolved
	absent // the lane holds no path, or one that is needed no longer
)

func (s status) failed() bool { return s == diverged || s == unsolved }

// String returns the name of the status at the end of a run.
func (s status) String() string { return [...]string{"ok", "stopped", "diverged", "unsolved"}[s] }
