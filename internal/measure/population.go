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
	chunks []sketch.Chunk
	values []float64
	owners atomic.Int32
}

const batchSlabs = sketch.Batch / sums.BlockPaths

func (k *populationKind) newSlab(paths int) *slab {
	s, _ := k.spareSlabs.Get().(*slab)
	if s == nil || len(s.values) != k.times*paths {
		s = &slab{chunks: make([]sketch.Chunk, k.times), values: make([]float64, k.times*paths)}
	}
	clear(s.chunks)
	s.owners.Store(1)
	return s
}

// room returns where the values of a time go.
func (s *slab) room(time int) []float64 {
	paths := len(s.values) / len(s.chunks)
	return s.values[time*paths:][:paths]
}

// observe keeps the values of a block's live paths, which have the given moments.
func (p *population) observe(b *ensemble.Block, time int, row *lanes.Row, live uint64, of stats.Moments) {
	if len(p.slabs) == 0 {
		p.slabs = append(p.slabs, p.newSlab(bits.OnesCount64(b.Present)))
	}
	s := p.slabs[0]
	chunk := sketch.Chunk{N: int(of.N), Min: of.Min, Max: of.Max}
	switch {
	case of.Min == of.Max:
	case live == b.Present:
		chunk.Values = s.room(time)
		copy(chunk.Values, row[:])
	default:
		chunk.Values = s.room(time)[:0]
		for path := range ensemble.LanesIn(live) {
			chunk.Values = append(chunk.Values, row[path])
		}
	}
	s.chunks[time] = chunk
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
		into[i] = s.chunks[time]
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
		e.Ints(int64(len(s.room(0))))
		for _, c := range s.chunks {
			e.Ints(int64(c.N), int64(len(c.Values)))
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
		for time := range s.chunks {
			n, kept := int(d.Int()), d.Length()
			if kept > paths || kept != 0 && kept != n {
				return misfit
			}
			s.chunks[time] = sketch.Chunk{N: n, Min: d.Float(), Max: d.Float()}
			if kept > 0 {
				s.chunks[time].Values = s.room(time)[:kept]
				d.Floats(s.chunks[time].Values)
			}
		}
		p.slabs = append(p.slabs, s)
	}
	return d.Err()
}
