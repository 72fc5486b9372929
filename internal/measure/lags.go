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

	kernels [tileShapes]struct {
		sync.Once
		*kernel.Kernel
	}
	calls sync.Pool // of *lagCalls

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

// tileShape says which products of a tile are left out, as a set of these traits.
type tileShape uint8

const (
	lastSamples  tileShape = 1 << iota // those of samples after a path's last
	lastLags                           // those of lags beyond the longest
	firstSamples                       // those with samples before a path's first
	tileShapes   = 1 << iota
)

type lagCalls [tileShapes]*kernel.Call

// program adds to a tile of sums in Static the products of a tile of samples in Input
// with those in Next and, before them, in Current.
func (m *lags) program(shape tileShape) *lanes.Program {
	samples, products := tile, make([]*lanes.Value, tile)
	if shape&lastSamples != 0 {
		samples = int((m.Samples-1)%tile) + 1
	}
	if shape&lastLags != 0 {
		products = products[:m.Lags%tile+1]
	}
	b, p := &lanes.Builder{}, &lanes.Program{}
	for lag := range products {
		products[lag] = b.Load(lanes.Static, lag)
	}
	for sample := range samples {
		for lag := range products {
			switch row := sample - lag; {
			case row >= 0:
				products[lag] = b.Load(lanes.Input, sample).MulAdd(b.Load(lanes.Next, row), products[lag])
			case shape&firstSamples == 0:
				products[lag] = b.Load(lanes.Input, sample).MulAdd(b.Load(lanes.Current, row+tile), products[lag])
			}
		}
	}
	for lag, sum := range products {
		p.Store(lanes.Static, lag, sum)
	}
	return p
}

func (m *lags) call(t *ensemble.Track, calls *lagCalls, shape tileShape) *kernel.Call {
	if calls[shape] == nil {
		k := &m.kernels[shape]
		k.Do(func() { k.Kernel = kernel.Compile(m.program(shape), t.Backend()) })
		calls[shape] = k.NewCall()
	}
	calls[shape].Lanes = t.Lanes()
	return calls[shape]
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
	calls, _ := m.calls.Get().(*lagCalls)
	if calls == nil {
		calls = new(lagCalls)
	}
	stretch := 0
	for sample >= m.stretchEnd(stretch+1) {
		stretch++
	}
	for i, rows := range m.rows {
		ring := rows.ring.In(t)
		m.multiply(t, calls, ring, rows.products[stretch].In(t), sample)
		if sample+1 == m.stretchEnd(stretch+1) && stretch < len(rows.tails) {
			tail := rows.tails[stretch].In(t)
			for back := range m.Lags {
				tail[back] = ring[m.ringRow(sample-int64(back))]
			}
			tail[m.Lags] = m.held[i].In(t)[sumRow]
		}
	}
	m.calls.Put(calls)
}

// multiply takes in the tile that ends with a sample.
func (m *lags) multiply(t *ensemble.Track, calls *lagCalls, ring, products []lanes.Row, sample int64) {
	later := m.ringRow(sample) &^ (tile - 1)
	samples := ring[later:]
	for group := range int(min(int64(m.tiles), sample/tile+1)) {
		earlier := later - tile
		if earlier < 0 {
			earlier += len(ring)
		}
		var shape tileShape
		if sample%tile != tile-1 {
			shape |= lastSamples
		}
		if group == m.tiles-1 {
			shape |= lastLags
		}
		if int64(group) == sample/tile {
			shape |= firstSamples
		}
		call := m.call(t, calls, shape)
		call.Banks[lanes.Input], call.Banks[lanes.Static] = samples, products[group*tile:]
		call.Banks[lanes.Current], call.Banks[lanes.Next] = ring[earlier:], ring[later:]
		call.Run(1)
		later = earlier
	}
}
