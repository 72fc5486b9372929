package model

import (
	"math"

	"github.com/herglotz/herglotz/internal/store/table"
)

// Job is a set of cells that run on the same paths. Without an estimate it is a
// whole sweep point. An estimate chooses the paths of each scheme and level apart.
type Job struct {
	Point int
	// Scheme indexes Experiment.Schemes. It and Level are 0 without an estimate.
	Scheme, Level int
}

// Cell is a scheme at one step size.
type Cell struct {
	Scheme string
	Step   Step
}

// Jobs returns the jobs that have cells, in the order of the tables.
func (e *Experiment) Jobs() []Job {
	var jobs []Job
	for point := range e.Points() {
		for scheme := range e.Schemes {
			if scheme == 0 || e.Estimate != nil {
				jobs = append(jobs, Job{Point: point, Scheme: scheme})
			}
		}
	}
	return jobs
}

// Cells returns a job's cells, in the order of the tables. Levels above 0 have none.
func (e *Experiment) Cells(job Job) []Cell {
	schemes := e.Schemes
	switch {
	case job.Level > 0:
		return nil
	case e.Estimate != nil:
		schemes = schemes[job.Scheme:][:1]
	}
	var cells []Cell
	for _, scheme := range schemes {
		for _, step := range e.Clock.Steps {
			cells = append(cells, Cell{scheme, step})
		}
	}
	return cells
}

// Halved returns the step of a level of a multilevel estimate.
func (s Step) Halved(times int) Step { return Step{math.Ldexp(s.Size, -times), s.Count << times} }

// ShadowFactor says how much coarser a second run of the reference scheme is, which
// shows the reference's own error. It is 0 if there is none.
func (r *Reference) ShadowFactor() int64 {
	for _, factor := range []int64{4, 5, 3, 2, 7, 11, 13} {
		if r.Exact == nil && r.Step.Count%factor == 0 {
			return factor
		}
	}
	return 0
}

// Shape returns what the columns of the result tables take from the experiment.
func (e *Experiment) Shape() table.Shape {
	shape := table.Shape{Processes: e.System.Processes()}
	for _, p := range e.Parameters {
		shape.Parameters = append(shape.Parameters, p.Symbol.Name())
	}
	for _, quantity := range e.Quantities() {
		shape.Quantities = append(shape.Quantities, quantity.Name)
	}
	return shape
}

// TrajectoryStride returns the number of a cell's steps between two rows of trajectories.
func (e *Experiment) TrajectoryStride(step Step) int64 {
	return max(1, e.TrajectoryEvery/(e.Clock.Grid/step.Count))
}
