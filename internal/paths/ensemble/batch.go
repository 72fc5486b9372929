package ensemble

import (
	"math"
	"math/bits"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/paths/program"
)

// legChunks is how many chunks each of several strips runs before the next has its turn.
const legChunks = 4

// block is up to 64 consecutive paths of a job, which share their statistics.
type block struct {
	job   model.Job
	first int64
	paths int
	sums  *sums.Sums

	// lanes has the place of each path in the batch.
	lanes []uint16
	// inPlace says that those are the first lanes of one strip, in order.
	inPlace bool
}

// occupant is the path in a lane.
type occupant struct{ block, path uint16 }

// batch takes some blocks of one lineup through time together.
type batch struct {
	*lineup
	plan    *Plan
	kernels *kernels
	bounds  []float64 // the least over the sweep
	// mixed says that lanes have their own values of the swept parameters.
	mixed      bool
	point      int
	parameters []float64

	blocks    []block
	strips    []*strip // those in use, with others in the slice's capacity
	laneOf    []uint16
	occupants []occupant
	position  int64 // on the grid
	// used counts the lanes, from the first, that hold a path, and active those that may hold a live one.
	used, active int
	// bindings counts the changes of uniforms, and moment those of the state.
	bindings, moment int64

	observation appointment
	samples     []appointment // for each sampler

	streams [][]Stream // for each track
	view    Block
	watch   stopwatch
}

func newBatch(p *Plan, d *lineup, mixed bool) *batch {
	b := &batch{lineup: d, plan: p, bounds: pilot.LeastBounds(p.e), mixed: mixed, point: -1, streams: make([][]Stream, len(d.tracks))}
	if mixed {
		b.kernels = p.mixed()
	} else {
		b.kernels = p.uniform()
	}
	b.laneOf, b.occupants = make([]uint16, b.capacity()), make([]occupant, b.capacity())
	b.strips, b.watch = make([]*strip, 0, d.strips), newStopwatch(len(d.tracks))
	b.view.prepare(b)
	return b
}

// capacity returns the number of paths that fit.
func (d *lineup) capacity() int { return d.strips * lanes.Width }

// begin lays the paths of the blocks out, one after another, and puts them at the start.
func (b *batch) begin(blocks []block) {
	if point := blocks[0].job.Point; b.point < 0 || point != b.point && !b.mixed {
		b.point, b.parameters = point, b.plan.e.Point(point)
		b.bindings++
	}
	used := 0
	for i := range blocks {
		used += blocks[i].paths
	}
	b.strips = b.strips[:(used+lanes.Width-1)/lanes.Width]
	for i, s := range b.strips {
		if s == nil {
			b.strips[i] = b.newStrip(i)
		}
	}
	b.blocks, b.position, b.used, b.active = blocks, 0, used, wholeVectors(used)
	b.moment++
	lane := 0
	for i := range blocks {
		b.place(i, lane)
		lane += blocks[i].paths
	}
	for _, s := range b.strips {
		s.begin(min(lanes.Width, used-s.first))
	}
}

// place gives a block the lanes from the given one on.
func (b *batch) place(index, first int) {
	block := &b.blocks[index]
	block.lanes, block.inPlace = b.laneOf[first:][:block.paths], first%lanes.Width == 0
	for path := range block.lanes {
		lane := first + path
		block.lanes[path], b.occupants[lane] = uint16(lane), occupant{uint16(index), uint16(path)}
		b.strips[lane/lanes.Width].static[program.PathRow][lane%lanes.Width] = math.Float64frombits(uint64(block.first) + uint64(path))
	}
	if !b.mixed {
		return
	}
	frame, parameters := b.kernels.frame, b.plan.e.Point(block.job.Point)
	for i, parameter := range frame.Swept {
		for _, lane := range block.lanes {
			b.strips[lane/lanes.Width].static[frame.SweptRow(i)][lane%lanes.Width] = parameters[parameter]
		}
	}
}

// boundOf returns a variable's bound for the path in a lane, at that path's own sweep point.
func (b *batch) boundOf(lane, variable int) float64 {
	if b.plan.e.Points() == 1 {
		return b.bounds[variable]
	}
	return pilot.Bounds(b.plan.e, b.blocks[b.occupants[lane].block].job.Point)[variable]
}

func (b *batch) needed() (paths int) {
	for _, s := range b.strips {
		paths += bits.OnesCount64(s.needed())
	}
	return paths
}

func (b *batch) finished() bool { return b.position == b.grid || b.needed() == 0 }

// runLeg advances all paths by a few whole chunks. It halts at each position that
// next gives for the one before, and calls look there.
func (b *batch) runLeg(next func(position int64) int64, look func()) {
	began := b.watch.beginLeg()
	b.compact()
	chunks := int64(1)
	if b.active > lanes.Width {
		chunks = legChunks
	}
	end := min(b.position+chunks*b.plan.noise.Chunk, b.grid)
	for b.position < end {
		due := min(next(b.position), b.grid)
		b.position = min(due, end)
		for _, s := range b.running() {
			s.runTo(b.position)
		}
		b.moment++
		if b.position == due {
			look()
		}
	}
	b.watch.endLeg(began)
}

// running returns the strips that may hold a live path.
func (b *batch) running() []*strip { return b.strips[:(b.active+lanes.Width-1)/lanes.Width] }

// compact moves the live paths to the first lanes, once that saves a vector.
func (b *batch) compact() {
	active := wholeVectors(b.needed())
	if active == b.active {
		return
	}
	running := b.running()
	for _, s := range running {
		needed := s.needed()
		for _, t := range s.tracks {
			for lane := range LanesIn(t.live &^ needed) {
				t.end(lane, Ending{Status: absent, Step: t.steps})
			}
		}
		s.active = min(max(0, active-s.first), lanes.Width)
	}
	roomy := 0
	for _, s := range running {
		for lane := range LanesIn(s.needed() &^ firstLanes(s.active)) {
			for running[roomy].needed() == math.MaxUint64 {
				roomy++
			}
			b.trade(s.first+lane, running[roomy].first+bits.TrailingZeros64(^running[roomy].needed()))
		}
	}
	b.active = active
}

func (b *batch) trade(x, y int) {
	b.strips[x/lanes.Width].trade(x%lanes.Width, b.strips[y/lanes.Width], y%lanes.Width)
	b.occupants[x], b.occupants[y] = b.occupants[y], b.occupants[x]
	for _, lane := range [...]int{x, y} {
		who := b.occupants[lane]
		b.blocks[who.block].lanes[who.path], b.blocks[who.block].inPlace = uint16(lane), false
	}
}

// settle makes the state of every path the one that it ends with.
func (b *batch) settle() {
	for _, s := range b.strips {
		s.active = min(wholeVectors(b.used)-s.first, lanes.Width)
		for _, t := range s.tracks {
			t.settle()
		}
	}
	b.moment++
}
