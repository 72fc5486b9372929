package quasi

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
)

// A dimension has a row for each word of its key, and then one for the coordinates.
const dimensionRows = keyWords + 1

// Plan holds the kernels for paths of one shape. Goroutines may share it.
type Plan struct {
	Shape
	width                                     int
	keys, uniforms, normals, skeleton, bridge *kernel.Kernel
}

// NewPlan compiles the sampling of one level of an estimate. The noise of a step will
// have width rows: first the increments, and then any space-time areas.
func NewPlan(shape Shape, width int, seed uint64, level int, backend kernel.Backend) *Plan {
	p := &Plan{Shape: shape, width: width}
	p.keys = kernel.Compile(keysProgram(seed, noise.Stream(noise.Scrambling, 0, level)), backend)
	if shape.Starts > 0 {
		p.uniforms = kernel.Compile(scrambleProgram(func(u *lanes.Value) *lanes.Value { return u }), backend)
	}
	if shape.Processes > 0 {
		p.normals = kernel.Compile(scrambleProgram(func(u *lanes.Value) *lanes.Value {
			return noise.NormalQuantile(u).Mul(u.Builder().Uniform(0))
		}), backend)
		p.skeleton = kernel.Compile(shape.skeletonProgram(), backend)
	}
	if shape.Processes > 0 && !shape.whole() {
		p.bridge = kernel.Compile(bridgeProgram(shape.Processes, width), backend)
	}
	return p
}

// keysProgram writes a dimension's key in each iteration, for the paths in the Static bank.
func keysProgram(seed, stream uint64) *lanes.Program {
	var b lanes.Builder
	p := &lanes.Program{OutputStride: dimensionRows}
	for row, word := range keys(b.Bits(seed), b.Load(lanes.Static, 0), b.Bits(stream), b.Index()) {
		p.Store(lanes.Output, row, word)
	}
	return p
}

// scrambleProgram writes a function of one scrambled coordinate in each iteration.
func scrambleProgram(function func(u *lanes.Value) *lanes.Value) *lanes.Program {
	var b lanes.Builder
	var key [keyWords]*lanes.Value
	for row := range key {
		key[row] = b.Load(lanes.Input, row)
	}
	p := &lanes.Program{InputStride: dimensionRows, OutputStride: 1}
	p.Store(lanes.Output, 0, function(scramble(b.Load(lanes.Input, keyWords), key)))
	return p
}

// Replaces returns how many of a step's rows, from the first, Fill writes without reading them.
func (p *Plan) Replaces() int {
	switch {
	case p.areas() > 0:
		return 2 * p.Processes
	case p.whole():
		return p.Processes
	}
	return 0
}

// Carried returns the number of rows that a sampler carries along a path.
func (p *Plan) Carried() int { return p.segments()*p.Processes + p.areas() }

// Rows returns about the number of rows that a sampler holds in all.
func (p *Plan) Rows() int { return (dimensionRows + 2) * p.dimensions() }

// Cost returns roughly the number of primitives that the sampling of a block takes.
func (p *Plan) Cost() float64 {
	const perDimension, perBridgeStep = 150, 8
	return float64(perDimension*p.dimensions()) + float64(perBridgeStep*p.Steps*int64(p.Processes))
}

// Sampler draws for one block of paths at a time.
type Sampler struct {
	plan *Plan
	// points holds the keys of the copies in keyed, and the coordinates.
	points []lanes.Row
	keyed  [lanes.Width]uint8
	// carried is increments, with what is left of those over each segment, and then the areas of each step.
	carried, increments, areas []lanes.Row
	starts, standard           []lanes.Row

	keys, uniforms, normals, areaNormals, skeleton, bridge *kernel.Call
}

// NewSampler returns a sampler, for one goroutine.
func (p *Plan) NewSampler() *Sampler {
	s := &Sampler{plan: p, points: kernel.NewRows(p.dimensions() * dimensionRows), keys: p.keys.NewCall()}
	s.keyed[0] = Copies // none yet
	if p.uniforms != nil {
		s.uniforms, s.starts = p.uniforms.NewCall(), kernel.NewRows(p.Starts)
	}
	if p.normals != nil {
		rows := p.segments() * p.Processes
		s.carried = kernel.NewRows(p.Carried())
		s.increments, s.areas, s.standard = s.carried[:rows], s.carried[rows:], kernel.NewRows(rows)
		s.normals, s.areaNormals, s.skeleton = p.normals.NewCall(1), p.normals.NewCall(math.Sqrt(p.Step/12)), p.skeleton.NewCall()
	}
	if p.bridge != nil {
		s.bridge = p.bridge.NewCall()
	}
	return s
}

// Begin draws the points of the paths whose numbers are in the first row of paths.
// It returns a row of uniform numbers for each random initial value.
func (s *Sampler) Begin(paths []lanes.Row) (starts []lanes.Row) {
	s.loadPoints(paths)
	run := func(call *kernel.Call, input, output []lanes.Row, iterations int) (rest []lanes.Row) {
		if iterations == 0 {
			return input
		}
		call.Banks[lanes.Input], call.Banks[lanes.Output] = input, output
		call.Run(iterations)
		return call.Banks[lanes.Input]
	}
	rest := run(s.uniforms, s.points, s.starts, s.plan.Starts)
	rest = run(s.normals, rest, s.standard, len(s.standard))
	run(s.areaNormals, rest, s.areas, len(s.areas))
	run(s.skeleton, s.standard, s.increments, s.plan.Processes)
	return s.starts
}

// Carried returns the rows that must follow a path from one call of Fill to the next.
func (s *Sampler) Carried() (rows []*lanes.Row) {
	for i := range s.carried {
		rows = append(rows, &s.carried[i])
	}
	return rows
}

func (s *Sampler) loadPoints(paths []lanes.Row) {
	var copies [lanes.Width]uint8
	for lane, path := range &paths[0] {
		copies[lane] = uint8(math.Float64bits(path) % Copies)
	}
	dimensions, numbers := s.plan.dimensions(), directions()
	if copies != s.keyed {
		s.keyed, s.keys.Banks[lanes.Static], s.keys.Banks[lanes.Output], s.keys.Index = copies, paths, s.points, 0
		s.keys.Run(dimensions)
	}
	index := func(lane int) uint32 { return uint32(math.Float64bits(paths[0][lane]) / Copies) }
	for from, to := 0, 0; from < lanes.Width; from = to {
		for to < lanes.Width && index(to) == index(from) {
			to++
		}
		for d := range dimensions {
			x := math.Float64frombits(uint64(coordinate(numbers, d, index(from))))
			row := s.points[d*dimensionRows+keyWords][from:to]
			for lane := range row {
				row[lane] = x
			}
		}
	}
}

// Fill turns the random noise in rows, of the steps from one position on the grid to
// another, into the quasi-random one. Each call must go on where the last one ended.
func (s *Sampler) Fill(rows []lanes.Row, from, to int64, active int) {
	p := s.plan
	m := p.Processes
	if s.bridge == nil {
		for step := int(from); step < int(to) && m > 0; step, rows = step+1, rows[p.width:] {
			copy(rows, s.increments[step*m:][:m])
			if len(s.areas) > 0 {
				copy(rows[m:], s.areas[step*m:][:m])
			}
		}
		return
	}
	s.bridge.Banks[lanes.Output], s.bridge.Lanes = rows, active
	for segment := int(from * int64(p.segments()) / p.Steps); from < to; segment++ {
		end := p.edge(segment + 1)
		s.bridge.Banks[lanes.Static], s.bridge.Index = s.increments[segment*m:], from-end
		done, _ := s.bridge.Run(int(min(end, to) - from))
		from += int64(done)
	}
}
