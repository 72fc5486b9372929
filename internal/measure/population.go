package measure

import (
	"errors"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sketch"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/stats"
)

// population is one quantity's distribution at every observed time. A block is too small
// to sketch, so its values are handed up the tree, uncopied, until they make a batch.
type population struct {
	*populationKind
	slabs []*slab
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
	times  []extent
	values []float64
	paths  int
	owners atomic.Int32
}

// extent is the number and the extremes of the values at one time. If those are equal, no value is kept.
type extent struct {
	n         int
	low, high float64
}

const batchSlabs = sketch.Batch / sums.BlockPaths

func (k *populationKind) newSlab(paths int) *slab {
	s, _ := k.spareSlabs.Get().(*slab)
	if s == nil || s.paths != paths {
		s = &slab{times: make([]extent, k.times), paths: paths}
	}
	clear(s.times)
	s.owners.Store(1)
	return s
}

// room returns where the values of a time go.
func (s *slab) room(time int) []float64 {
	if s.values == nil {
		s.values = make([]float64, len(s.times)*s.paths)
	}
	return s.values[time*s.paths:][:s.times[time].n]
}

func (s *slab) chunk(time int) sketch.Chunk {
	e := s.times[time]
	chunk := sketch.Chunk{N: e.n, Min: e.low, Max: e.high}
	if e.low != e.high {
		chunk.Values = s.room(time)
	}
	return chunk
}

// observe keeps the values of a block's live paths, which have the given moments.
func (p *population) observe(b *ensemble.Block, time int, row *lanes.Row, live uint64, of stats.Moments) {
	if len(p.slabs) == 0 {
		p.slabs = append(p.slabs, p.newSlab(bits.OnesCount64(b.Present)))
	}
	s := p.slabs[0]
	s.times[time] = extent{int(of.N), of.Min, of.Max}
	switch values := s.chunk(time).Values; {
	case values == nil:
	case live == b.Present:
		copy(values, row[:])
	default:
		for i := range values {
			values[i], live = row[bits.TrailingZeros64(live)], live&(live-1)
		}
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
	for _, s := range other.slabs {
		s.owners.Add(1)
	}
	p.slabs = append(p.slabs, other.slabs...)
	if len(p.slabs) < batchSlabs {
		return
	}
	chunks := make([]sketch.Chunk, len(p.slabs))
	for time := range p.times {
		p.distributions()[time].add(p.binning, p.chunksAt(time, chunks))
	}
	p.dropSlabs()
}

func (p *population) chunksAt(time int, into []sketch.Chunk) []sketch.Chunk {
	for i, s := range p.slabs {
		into[i] = s.chunk(time)
	}
	return into
}

// at returns a copy of the whole distribution at a time.
func (p *population) at(time int) *distribution {
	d := &distribution{}
	if p.counted != nil {
		d.merge(&(*p.counted)[time])
	}
	d.add(p.binning, p.chunksAt(time, make([]sketch.Chunk, len(p.slabs))))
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

// AppendBinary writes the number of distributions and those, and then the slabs: for each
// its number of paths, and at each time a chunk's size, extremes and any values.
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
		for time := range s.times {
			c := s.chunk(time)
			e.Ints(int64(c.N))
			e.Floats(c.Min, c.Max)
			e.Floats(c.Values...)
		}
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
		paths := int(d.Int())
		if paths < 1 || paths > sums.BlockPaths {
			return misfit
		}
		s := p.newSlab(paths)
		for time := range s.times {
			s.times[time] = extent{int(d.Int()), d.Float(), d.Float()}
			if n := s.times[time].n; n < 0 || n > paths {
				return misfit
			}
			d.Floats(s.chunk(time).Values)
		}
		p.slabs = append(p.slabs, s)
	}
	return d.Err()
}
