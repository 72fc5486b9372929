package ensemble

import (
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/tally"
)

// role is what a track is for.
type role uint8

const (
	cell      role = iota // reported in the tables
	sample                // one side of a level's difference
	reference             // what errors are measured against
	shadow                // the reference at a coarser step, which shows the reference's own error
)

type trackDesign struct {
	*method
	role role
	step model.Step
}

// design is what jobs that differ only in their sweep point have in common.
type design struct {
	tracks             []trackDesign // cells or samples first
	cells              []model.Cell
	level              int
	span               float64
	grid, observeEvery int64
	// ratios lists the steps of the whole job, in steps of the grid. They fix the
	// order in which noise is summed, even when only some of the tracks run.
	ratios []int64
	layout *tally.Layout
	spare  *sync.Pool // of sums
	// cost is roughly the number of primitives that a block takes.
	cost func() float64
}

func (p *Plan) design(job model.Job) *design {
	job.Point = 0
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.designs[job] == nil {
		p.designs[job] = p.newDesign(job)
	}
	return p.designs[job]
}

func (p *Plan) newDesign(job model.Job) *design {
	e := p.e
	d := &design{level: job.Level, span: e.Clock.End - e.Clock.Start, grid: e.Clock.Grid, observeEvery: e.Clock.ObserveEvery}
	add := func(scheme string, role role, step model.Step) {
		d.tracks = append(d.tracks, trackDesign{p.methods[scheme], role, step})
	}
	d.cells = e.Cells(job)
	for _, c := range d.cells {
		add(c.Scheme, cell, c.Step)
	}
	switch {
	case job.Level > 0:
		fine := e.Clock.Steps[0].Halved(job.Level)
		add(e.Schemes[job.Scheme], sample, fine)
		add(e.Schemes[job.Scheme], sample, e.Clock.Steps[0].Halved(job.Level-1))
		d.grid, d.observeEvery = fine.Count, fine.Count
	case e.Reference == nil:
	case e.Reference.Exact != nil:
		add(exactSolution, reference, model.Step{Size: d.span / float64(d.grid), Count: d.grid})
	default:
		step := e.Reference.Step
		add(e.Reference.Scheme, reference, step)
		if factor := e.Reference.ShadowFactor(); factor > 0 {
			add(e.Reference.Scheme, shadow, model.Step{Size: step.Size * float64(factor), Count: step.Count / factor})
		}
	}
	d.ratios = []int64{1}
	for _, t := range d.tracks {
		d.ratios = append(d.ratios, d.grid/t.step.Count)
	}
	d.ratios = slices.Compact(slices.Sorted(slices.Values(d.ratios)))
	d.layout = tally.NewLayout(e, len(d.cells))
	d.spare = &sync.Pool{New: func() any { return d.layout.NewSums() }}
	d.cost = sync.OnceValue(func() float64 { return p.cost(d) })
	return d
}

// The costs of work outside kernels, in primitives on a block.
const (
	newtonPasses  = 3
	statisticCost = 50
	finalCellCost = 800
	blockCost     = 300
)

// cost compiles a design's kernels side by side, and adds up what they do.
func (p *Plan) cost(d *design) float64 {
	costs := make([]float64, len(d.tracks))
	var compiling sync.WaitGroup
	for i, t := range d.tracks {
		compiling.Go(func() {
			costs[i] = float64(t.kernel().Steps()) * float64(t.step.Count)
			if t.method.step != nil && len(t.method.step.Blocks) > 0 {
				costs[i] *= newtonPasses
			}
		})
	}
	moments, _, _ := d.layout.Size()
	total := float64(blockCost + statisticCost*moments)
	if p.width > 0 {
		total += float64(p.draw().Steps()*p.width) * float64(d.grid) / 2
	}
	if p.e.Final {
		total += float64(finalCellCost * d.layout.Cells * (5 + d.layout.Quantities + len(p.e.Parameters)))
	}
	compiling.Wait()
	for _, cost := range costs {
		total += cost
	}
	return total
}

func (d *design) usesAreas() bool {
	return slices.ContainsFunc(d.tracks, func(t trackDesign) bool { return t.usesAreas })
}

// finer returns the ratio that one above 1 is summed from: the largest that divides it.
func (d *design) finer(ratio int64) int64 {
	for _, r := range slices.Backward(d.ratios) {
		if r < ratio && ratio%r == 0 {
			return r
		}
	}
	return 1
}

// neededRatios returns those of the tracks and all that they are summed from, in order.
func (d *design) neededRatios() []int64 {
	needed := []int64{1}
	for _, t := range d.tracks {
		for ratio := d.grid / t.step.Count; ratio > 1; ratio = d.finer(ratio) {
			needed = append(needed, ratio)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(needed)))
}
