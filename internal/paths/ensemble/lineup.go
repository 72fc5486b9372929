package ensemble

import (
	"fmt"
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/brownian"
	"github.com/herglotz/herglotz/schemes"
)

// role is what a track is for.
type role uint8

const (
	cell      role = iota // reported in the tables
	sample                // one side of a level's difference
	twin                  // the fine sample, with each pair of its increments swapped
	reference             // what errors are measured against
	shadow                // the reference at a coarser step, which shows the reference's own error
)

func (r role) String() string { return [...]string{"cell", "sample", "twin", "reference", "shadow"}[r] }

func (r role) reported() bool { return r == cell || r == sample || r == twin }

type trackSetup struct {
	model.Cell
	// name tells a job's tracks apart in a snapshot.
	name   string
	method *method
	role   role
	ratio  int64 // steps of the grid in one of its own
	// noiseShare is the part of the lineup's noise that it would draw alone.
	noiseShare float64
}

func (t trackSetup) kind() trackKind { return trackKind{t.method, t.role == cell} }

// lineup is the tracks of a job, and all else that its sweep point does not change.
type lineup struct {
	tracks             []trackSetup // cells or samples first
	cells              int
	grid, observeEvery int64
	noise              brownian.Grid
	noiseNames         []string
	// strips is the number that a batch may have.
	strips int
	spare  *sync.Pool // of sums
	// cost is roughly the number of primitives that a block takes.
	cost func() float64
}

func (p *Plan) lineup(job model.Job) *lineup {
	job.Point = 0
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.lineups[job] == nil {
		p.lineups[job] = p.newLineup(job)
	}
	return p.lineups[job]
}

func (p *Plan) newLineup(job model.Job) *lineup {
	e := p.e
	span := e.Clock.Length
	d := &lineup{grid: e.Clock.Grid, observeEvery: e.Clock.ObserveEvery}
	add := func(scheme string, role role, step model.Step) {
		name := fmt.Sprintf("%s %s in %d steps", role, scheme, step.Count)
		d.tracks = append(d.tracks, trackSetup{Cell: model.Cell{Scheme: scheme, Step: step}, name: name, method: p.methods[scheme], role: role, ratio: d.grid / step.Count})
	}
	for _, c := range e.Cells(job) {
		add(c.Scheme, cell, c.Step)
	}
	d.cells = len(d.tracks)
	switch {
	case job.Level > 0:
		fine := e.Clock.Steps[0].Halved(job.Level)
		d.grid, d.observeEvery = fine.Count, fine.Count
		add(e.Schemes[job.Scheme], sample, fine)
		add(e.Schemes[job.Scheme], sample, e.Clock.Steps[0].Halved(job.Level-1))
		if schemes.GainsFromTwins(e, e.Schemes[job.Scheme]) {
			add(e.Schemes[job.Scheme], twin, fine)
		}
	case e.Reference == nil:
	case e.Reference.Exact != nil:
		add(exactSolution, reference, model.Step{Size: span / float64(d.grid), Count: d.grid})
	default:
		step := e.Reference.Step
		add(e.Reference.Scheme, reference, step)
		if factor := e.Reference.ShadowFactor(); factor > 0 {
			add(e.Reference.Scheme, shadow, model.Step{Size: step.Size * float64(factor), Count: step.Count / factor})
		}
	}
	d.noise = brownian.Grid{Step: span / float64(d.grid), Level: job.Level}
	d.wantNoise()
	d.noise.Ratios = slices.Compact(slices.Sorted(slices.Values(append([]int64{1}, d.noise.Wanted...))))
	if e.IsQuasi() {
		d.noise.Quasi = p.noise.Quasi(d.noise, d.grid, len(e.RandomStarts()))
	}
	d.noiseNames = p.noise.CarriedNames(d.noise)
	drawn := int64(max(1, p.noise.Drawn(d.noise.Used)))
	for i, t := range d.tracks {
		d.tracks[i].noiseShare = float64(p.noise.Drawn(t.method.symbols)) / float64(drawn*t.ratio)
	}
	d.strips = p.stripsFor(d)
	d.spare = &sync.Pool{New: func() any { return p.measures.New(d.cells) }}
	d.cost = sync.OnceValue(func() float64 { return p.cost(d) })
	return d
}

func (d *lineup) wantNoise() {
	d.noise.Wanted, d.noise.Used = nil, nil
	for _, t := range d.tracks {
		d.noise.Wanted, d.noise.Used = append(d.noise.Wanted, t.ratio), append(d.noise.Used, t.method.symbols...)
	}
}

// only returns the lineup of one cell alone, on the same noise.
func (d *lineup) only(cell int) *lineup {
	alone := *d
	alone.tracks, alone.cells, alone.strips = d.tracks[cell:][:1], 1, 1
	alone.wantNoise()
	return &alone
}

// Where paths are meant to end, a batch has many strips, so that the last paths of
// each block share their vectors. That pays if they run a while between observations.
const (
	mostStrips     = 32
	mostBatchBytes = 2 << 20
	shortestLeg    = 16
)

func (p *Plan) stripsFor(d *lineup) int {
	if !p.e.StopWhen.Valid() || d.observeEvery < shortestLeg {
		return 1
	}
	rows := (int(p.noise.Chunk) + 2) * p.noise.Rows.Len()
	if d.noise.Quasi != nil {
		rows += d.noise.Quasi.Rows()
	}
	for _, t := range d.tracks {
		rows += 4*max(len(t.method.plain.Carried), len(t.method.measured.Carried)) + len(p.measures.held)
	}
	strips := mostStrips
	for strips > 1 && float64(strips)*(float64(8*lanes.Width*rows)+p.measures.Bytes(d.cells)) > mostBatchBytes {
		strips /= 2
	}
	return strips
}

// The costs of work outside kernels, in primitives on a block.
const (
	newtonPasses     = 3
	statisticCost    = 1.25 // for each byte of sums
	listedColumnCost = 100
	blockCost        = 300
)

// cost compiles a lineup's kernels side by side, and adds up what they do.
func (p *Plan) cost(d *lineup) float64 {
	costs := make([]float64, len(d.tracks))
	var compiling sync.WaitGroup
	for i, t := range d.tracks {
		compiling.Go(func() {
			costs[i] = float64(p.uniform().tracks[t.kind()].advance().Steps()) * float64(t.Step.Count)
			if !t.method.isExact() && len(t.method.plain.Scheme.Blocks) > 0 {
				costs[i] *= newtonPasses
			}
		})
	}
	total := blockCost + statisticCost*p.measures.Bytes(d.cells)
	total += p.noise.Cost(d.noise, d.grid)
	if listing := p.measures.Listing; listing != nil {
		total += float64(listedColumnCost * d.cells * len(listing.Fields))
	}
	compiling.Wait()
	for _, cost := range costs {
		total += cost
	}
	return total
}
