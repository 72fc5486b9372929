package measure

import (
	"fmt"
	"sync"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

// tile is the number of samples, and of lags, that one call of the kernel takes.
const tile = 16

// lags adds up the products of each sample with those before it. A path holds its latest
// samples in a ring of tiles. It also keeps its first ones, and the last of each stretch,
// which it takes to move the products from its own origin to the common mean.
type lags struct {
	*stationary
	tiles     int // of lags
	stretches int
	rows      []lagRows // for each quantity

	compile sync.Once
	kernel  *kernel.Kernel
	calls   sync.Pool

	pooled    sums.Custom[*covariances]
	transform func() *cosineTransform
}

type lagRows struct {
	ring, head ensemble.Held
	// Each stretch has products. All but the last have their tail, and after it the sum so far.
	products, tails []ensemble.Held
}

func newLags(s *stationary) *lags {
	if s.Lags == 0 {
		return nil
	}
	m := &lags{stationary: s, tiles: s.Lags/tile + 1, stretches: s.LagStretches(s.e.Paths)}
	for _, name := range s.names() {
		hold := func(what string, count int) ensemble.Held {
			names := make([]string, count)
			for i := range names {
				names[i] = fmt.Sprintf("%s of %s, %d", what, name, i)
			}
			return s.Hold(names...)
		}
		rows := lagRows{ring: hold("ring", (m.tiles+1)*tile), head: hold("head", s.Lags)}
		for stretch := range m.stretches {
			rows.products = append(rows.products, hold(fmt.Sprint("products ", stretch+1), m.tiles*tile))
			if stretch+1 < m.stretches {
				rows.tails = append(rows.tails, hold(fmt.Sprint("tail ", stretch+1), s.Lags+1))
			}
		}
		m.rows = append(m.rows, rows)
	}
	m.transform = sync.OnceValue(func() *cosineTransform { return newCosineTransform(s.Lags) })
	m.pooled = sums.Declare(&s.Cell, "covariances", func() *covariances { return &covariances{} }, float64(16*s.Lags), 1, s.names()...)
	s.tabulateCells(table.Autocorrelation, m.writeAutocorrelation)
	s.tabulateCells(table.Spectrum, m.writeSpectrum)
	return m
}

// lagProgram adds to a tile of sums in Static the products of a tile of samples in Input
// with those in Next and, before them, in Current.
func lagProgram() *lanes.Program {
	b, p := &lanes.Builder{}, &lanes.Program{}
	var products [tile]*lanes.Value
	for lag := range products {
		products[lag] = b.Load(lanes.Static, lag)
	}
	for sample := range tile {
		for lag := range products {
			bank, row := lanes.Next, sample-lag
			if row < 0 {
				bank, row = lanes.Current, row+tile
			}
			products[lag] = b.Load(lanes.Input, sample).MulAdd(b.Load(bank, row), products[lag])
		}
	}
	for lag, sum := range products {
		p.Store(lanes.Static, lag, sum)
	}
	return p
}

// stretchEnd returns the number of samples in so many stretches, all but the last of whole tiles.
func (m *lags) stretchEnd(stretches int) int64 {
	if stretches == m.stretches {
		return m.Samples
	}
	return m.Samples / int64(tile*m.stretches) * int64(tile*stretches)
}

func (m *lags) ringRow(sample int64) int { return int(sample % int64((m.tiles+1)*tile)) }

func (m *lags) sample(t *ensemble.Track, sample int64, distances []lanes.Row) {
	row := m.ringRow(sample)
	for i := range m.rows {
		copy(m.rows[i].ring.In(t)[row][:], distances[i][:])
		if sample < int64(m.Lags) {
			copy(m.rows[i].head.In(t)[sample][:], distances[i][:])
		}
	}
	if row%tile != tile-1 && sample != m.Samples-1 {
		return
	}
	m.compile.Do(func() { m.kernel = kernel.Compile(lagProgram(), t.Backend()) })
	call, _ := m.calls.Get().(*kernel.Call)
	if call == nil {
		call = m.kernel.NewCall()
	}
	call.Lanes = t.Lanes()
	stretch := 0
	for sample >= m.stretchEnd(stretch+1) {
		stretch++
	}
	for i, rows := range m.rows {
		ring := rows.ring.In(t)
		clear(ring[row+1 : row|(tile-1)+1])
		m.multiply(call, ring, rows.products[stretch].In(t), sample)
		if sample+1 == m.stretchEnd(stretch+1) && stretch < len(rows.tails) {
			tail := rows.tails[stretch].In(t)
			for back := range m.Lags {
				tail[back] = ring[m.ringRow(sample-int64(back))]
			}
			tail[m.Lags] = m.held[i].In(t)[sumRow]
		}
	}
	m.calls.Put(call)
}

// multiply takes in the tile that ends with a sample. Before the first sample the ring holds zeros.
func (m *lags) multiply(call *kernel.Call, ring, products []lanes.Row, sample int64) {
	later := m.ringRow(sample) &^ (tile - 1)
	samples := ring[later:]
	for group := range int(min(int64(m.tiles), sample/tile+1)) {
		earlier := later - tile
		if earlier < 0 {
			earlier += len(ring)
		}
		call.Banks[lanes.Input], call.Banks[lanes.Static] = samples, products[group*tile:]
		call.Banks[lanes.Current], call.Banks[lanes.Next] = ring[earlier:], ring[later:]
		call.Run(1)
		later = earlier
	}
}
