package measure

import (
	"errors"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sketch"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/stats"
)

// population is one quantity's distribution at every observed time. A block is too small
// to sketch, so its values are handed up the tree, uncopied, until they make a batch.
type population struct {
	*populationKind
	slabs []*slab
	// spans describes the slabs' values at each time. It means nothing without a slab.
	spans []sketch.Span
	// counted has an entry for each time, or is nil.
	counted *[]distribution
}

// populationKind is what the populations of a quantity share, with the memory that they pass around.
type populationKind struct {
	binning
	times                   int
	spareSlabs, spareCounts sync.Pool
}

// slab is a block's values at every time. It does not change once the block has finished.
type slab struct {
	paths int
	// sizes counts the values at each time. It is negative where all equal the one in repeated.
	sizes            []int8
	values, repeated []float64
	owners           atomic.Int32
}

const batchSlabs = sketch.Batch / sums.BlockPaths

func (k *populationKind) newPopulation() *population {
	return &population{populationKind: k, spans: make([]sketch.Span, k.times)}
}

func (k *populationKind) newSlab(paths int) *slab {
	s, _ := k.spareSlabs.Get().(*slab)
	if s == nil || s.paths != paths {
		s = &slab{paths: paths, sizes: make([]int8, k.times), repeated: make([]float64, k.times)}
	}
	clear(s.sizes)
	s.owners.Store(1)
	return s
}

// kept returns the memory for a time's values, or for the one that is repeated.
func (s *slab) kept(time int) []float64 {
	switch size := s.sizes[time]; {
	case size < 0:
		return s.repeated[time:][:1]
	case size == 0:
		return nil
	case s.values == nil:
		s.values = make([]float64, len(s.sizes)*s.paths)
	}
	return s.values[time*s.paths:][:s.sizes[time]]
}

// observe keeps the values of a block's live paths, which have the given moments.
func (p *population) observe(time int, row *lanes.Row, present, live uint64, of *stats.Moments) {
	if len(p.slabs) == 0 {
		p.slabs = append(p.slabs, p.newSlab(bits.OnesCount64(present)))
		clear(p.spans)
	}
	s := p.slabs[0]
	p.spans[time] = sketch.Span{N: int(of.N), Low: of.Min, High: of.Max}
	if of.Min == of.Max {
		s.sizes[time], s.repeated[time] = -int8(of.N), of.Min
		return
	}
	s.sizes[time] = int8(of.N)
	values := s.kept(time)
	if live == present {
		copy(values, row[:])
		return
	}
	for i := range values {
		values[i], live = row[bits.TrailingZeros64(live)], live&(live-1)
	}
}

func (p *population) distributions() []distribution {
	if p.counted == nil {
		p.counted, _ = p.spareCounts.Get().(*[]distribution)
	}
	if p.counted == nil {
		p.counted = new(make([]distribution, p.times))
	}
	return *p.counted
}

func (p *population) Merge(later sums.Accumulator) {
	other := later.(*population)
	for time := 0; other.counted != nil && time < p.times; time++ {
		p.distributions()[time].merge(&(*other.counted)[time])
	}
	switch {
	case len(other.slabs) == 0:
		return
	case len(p.slabs) == 0:
		copy(p.spans, other.spans)
	default:
		sketch.Join(p.spans, other.spans)
	}
	for _, s := range other.slabs {
		s.owners.Add(1)
	}
	p.slabs = append(p.slabs, other.slabs...)
	if len(p.slabs) < batchSlabs {
		return
	}
	chunks := make([][]float64, 0, len(p.slabs))
	for time := range p.times {
		p.addTo(&p.distributions()[time], time, chunks)
	}
	p.dropSlabs()
}

// addTo adds the slabs' values at a time to a distribution.
func (p *population) addTo(d *distribution, time int, chunks [][]float64) {
	if len(p.slabs) == 0 || p.spans[time].N == 0 {
		return
	}
	if all := p.spans[time]; all.Low != all.High {
		for _, s := range p.slabs {
			values := s.kept(time)
			if size := s.sizes[time]; size < -1 {
				values = slices.Repeat(values, -int(size))
			}
			chunks = append(chunks, values)
		}
	}
	d.add(p.binning, chunks, p.spans[time])
}

// at returns a copy of the whole distribution at a time.
func (p *population) at(time int) *distribution {
	d := &distribution{}
	if p.counted != nil {
		d.merge(&(*p.counted)[time])
	}
	p.addTo(d, time, nil)
	return d
}

func (p *population) dropSlabs() {
	for _, s := range p.slabs {
		if s.owners.Add(-1) == 0 {
			p.spareSlabs.Put(s)
		}
	}
	clear(p.slabs)
	p.slabs = p.slabs[:0]
}

func (p *population) Clear() {
	p.dropSlabs()
	if p.counted != nil {
		for time := range *p.counted {
			(*p.counted)[time].clear()
		}
		p.spareCounts.Put(p.counted)
		p.counted = nil
	}
}

// AppendBinary writes the number of distributions and those, then likewise the slabs, and their spans.
func (p *population) AppendBinary(data []byte) ([]byte, error) {
	e := sums.Encoder{Data: data}
	var counted []distribution
	if p.counted != nil {
		counted = *p.counted
	}
	e.Ints(int64(len(counted)))
	for time := range counted {
		counted[time].encode(&e)
	}
	e.Ints(int64(len(p.slabs)))
	for _, s := range p.slabs {
		e.Ints(int64(s.paths))
		for time, size := range s.sizes {
			e.Ints(int64(size))
			e.Floats(s.kept(time)...)
		}
	}
	for time := 0; len(p.slabs) > 0 && time < p.times; time++ {
		e.Ints(int64(p.spans[time].N))
		e.Floats(p.spans[time].Low, p.spans[time].High)
	}
	return e.Data, nil
}

func (p *population) UnmarshalBinary(data []byte) error {
	d, misfit := sums.Decoder{Data: data}, errors.New("a distribution does not fit the manifest")
	counted := d.Length()
	if counted != 0 && counted != p.times {
		return misfit
	}
	for time := range counted {
		p.distributions()[time].decode(&d)
	}
	for range d.Length() {
		paths := d.Int()
		if paths < 1 || paths > sums.BlockPaths {
			return misfit
		}
		s := p.newSlab(int(paths))
		for time := range s.sizes {
			size := d.Int()
			if size < -paths || size > paths {
				return misfit
			}
			s.sizes[time] = int8(size)
			d.Floats(s.kept(time))
		}
		p.slabs = append(p.slabs, s)
	}
	for time := 0; len(p.slabs) > 0 && time < p.times; time++ {
		p.spans[time] = sketch.Span{N: int(d.Int()), Low: d.Float(), High: d.Float()}
	}
	return d.Err()
}
