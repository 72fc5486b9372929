package measure

import (
	"math/bits"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

// densities measures each quantity's distribution over the stationary samples of all paths, until those end.
type densities struct {
	*stationary
	binnings []binning
	visits   sums.Custom[*visits]
}

// visits is the distribution of a block's samples.
type visits struct {
	distribution
	// through counts the samples so far, or is 0 after a pause.
	through int64
}

func (v *visits) Merge(later sums.Accumulator) { v.merge(&later.(*visits).distribution) }

func (v *visits) Clear() {
	v.clear()
	v.through = 0
}

func (v *visits) AppendBinary(data []byte) ([]byte, error) {
	e := sums.Encoder{Data: data}
	v.encode(&e)
	return e.Data, nil
}

func (v *visits) UnmarshalBinary(data []byte) error {
	d := sums.Decoder{Data: data}
	v.decode(&d)
	return d.Err()
}

func densitiesTable() Table {
	return Table{Name: table.Densities, Columns: columns(table.Texts("quantity"), table.Floats("lower", "upper", "density"))}
}

func newDensities(s *stationary) *densities {
	if s.e.Distributions == nil {
		return nil
	}
	m := &densities{stationary: s, visits: sums.Declare(&s.Cell, "densities", func() *visits { return &visits{} }, 0, 1, s.names()...)}
	for _, q := range s.Of {
		m.binnings = append(m.binnings, binningOf(s.e.Distributions, q))
	}
	s.tabulateCells(table.Densities, m.write)
	return m
}

func (m *densities) sample(t *ensemble.Track, sample int64) {
	rows := t.Read(ensemble.Quantities)
	for rest := t.Live(); rest != 0; {
		store, run := t.FirstBlockIn(rest)
		for i, q := range m.Of {
			m.visits.At(store, 0, i).take(m.binnings[i], &rows[q], run, sample)
		}
		rest &^= run
	}
}

// take adds a sample of some lanes of the block. Bins that are given need no sketch.
func (v *visits) take(b binning, row *lanes.Row, run uint64, sample int64) {
	values := row[:bits.OnesCount64(run)]
	if run&(run+1) != 0 {
		values = ensemble.Gather(new(lanes.Row), row, run)
	}
	if b.fixed != nil {
		b.fixed.Count(v.countsFor(b), values)
		return
	}
	// A block may lie on several tracks, so a batch is closed only between two samples.
	if v.through != sample+1 {
		v.sketch.Settle()
		v.through = sample + 1
	}
	v.sketch.Put(values...)
}

func (m *densities) write(c cell) {
	for i, name := range m.names() {
		v := m.visits.Peek(c.store, 0, i)
		for _, bin := range v.histogram(m.binnings[i], v.sketch.Summary()) {
			c.row().Strings(name).Floats(bin.Lower, bin.Upper, bin.density)
		}
	}
}
