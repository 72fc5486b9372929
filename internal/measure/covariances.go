package measure

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/stats"
)

// The spread between paths costs far more than the mean, and is known well enough from
// the first paths and one block in so many paths after them. Where paths end, too few
// of those may be left, so every block that is half empty counts too.
const spreadPaths, spreadEvery = 2048, 16384

// covariances holds, for each lag, sums over paths of two means along the path: of the
// product of two samples' distances from the centre, and of the sum of those distances.
type covariances struct {
	paths           int64
	centre          float64
	products, sides []float64
	// spread has the moments over some stretches of the covariance at each lag, and then of the spectrum.
	spread []stats.Moments
}

func (c *covariances) Merge(later sums.Accumulator) {
	other := later.(*covariances)
	switch {
	case other.paths == 0:
		return
	case c.paths == 0:
		*c = covariances{other.paths, other.centre, append(c.products[:0], other.products...), append(c.sides[:0], other.sides...), append(c.spread[:0], other.spread...)}
		return
	}
	n, m := float64(c.paths), float64(other.paths)
	centre := c.centre + float64((other.centre-c.centre)*(m/(n+m)))
	ours, theirs := c.centre-centre, other.centre-centre
	square, shift := float64(n*ours*ours)+float64(m*theirs*theirs), 2*(float64(n*ours)+float64(m*theirs))
	for lag := range c.products {
		c.products[lag] += other.products[lag] + float64(ours*c.sides[lag]) + float64(theirs*other.sides[lag]) + square
		c.sides[lag] += other.sides[lag] + float64(shift)
	}
	c.paths, c.centre = c.paths+other.paths, centre
	if len(c.spread) == 0 {
		c.spread = append(c.spread, other.spread...)
		return
	}
	for i, moments := range other.spread {
		c.spread[i].Merge(moments)
	}
}

func (c *covariances) Clear() {
	*c = covariances{products: c.products[:0], sides: c.sides[:0], spread: c.spread[:0]}
}

func (c *covariances) AppendBinary(data []byte) ([]byte, error) {
	e := sums.Encoder{Data: data}
	e.Ints(c.paths, int64(len(c.products)), int64(len(c.spread)))
	e.Floats(slices.Concat([]float64{c.centre}, c.products, c.sides)...)
	for _, m := range c.spread {
		e.Ints(m.N)
		e.Floats(m.Mean, m.M2)
	}
	return e.Data, nil
}

func (c *covariances) UnmarshalBinary(data []byte) error {
	d := sums.Decoder{Data: data}
	paths, lags, spreads := d.Int(), d.Length(), d.Length()
	*c = covariances{paths, d.Float(), make([]float64, lags), make([]float64, lags), make([]stats.Moments, spreads)}
	d.Floats(c.products)
	d.Floats(c.sides)
	for i := range c.spread {
		c.spread[i] = stats.Moments{N: d.Int(), Mean: d.Float(), M2: d.Float()}
	}
	return d.Err()
}

// lagView is what the paths that ran to the end hold for one quantity, with a value for each path.
type lagView struct {
	offsets []float64 // from the centre to each path's origin
	head    func(sample int) []float64
	// For each stretch: its products, its samples counted from the last, and the sum of all samples up to its end.
	products, tails []func(int) []float64
	sums            [][]float64
}

func (m *lags) conclude(b *ensemble.Block, c *ensemble.Paths, i int, centre float64, offsets, sum []float64) {
	rows := m.rows[i]
	v := lagView{offsets: offsets, head: rows.head.Of(c, c.Live)}
	for _, products := range rows.products {
		v.products = append(v.products, products.Of(c, c.Live))
	}
	for _, held := range rows.tails {
		tail := held.Of(c, c.Live)
		v.tails, v.sums = append(v.tails, tail), append(v.sums, tail(m.Lags))
	}
	ring := rows.ring.Of(c, c.Live)
	v.tails, v.sums = append(v.tails, func(back int) []float64 { return ring(m.ringRow(m.Samples - 1 - int64(back))) }), append(v.sums, sum)

	pooled := m.pooled.At(c.Store, 0, i)
	pooled.paths, pooled.centre = int64(len(offsets)), centre
	m.pool(v, pooled)
	if b.First < spreadPaths || b.First%spreadEvery == 0 || 2*len(offsets) < sums.BlockPaths {
		m.spread(v, pooled)
	}
}

// pool adds up the paths. With d the offset, Σ (y + d)·(y′ + d) = Σ y·y′ + d·Σ (y + y′) + d²·n,
// and each further lag takes one sample from each end out of Σ (y + y′).
func (m *lags) pool(v lagView, into *covariances) {
	last := m.stretches - 1
	var sides, weighted, offset, square float64
	for path, d := range v.offsets {
		twice := v.sums[last][path] + v.sums[last][path]
		sides, weighted, offset, square = sides+twice, weighted+float64(d*twice), offset+d+d, square+float64(d*d)
	}
	for lag := range m.Lags + 1 {
		products := 0.0
		for _, stretch := range v.products {
			sum, _ := sums.Weigh(stretch(lag), v.offsets)
			products += sum
		}
		n := float64(m.Samples - int64(lag))
		into.products, into.sides = append(into.products, (products+weighted)/n+square), append(into.sides, sides/n+offset)
		if lag < m.Lags {
			head, weightedHead := sums.Weigh(v.head(lag), v.offsets)
			tail, weightedTail := sums.Weigh(v.tails[last](lag), v.offsets)
			sides, weighted = sides-(head+tail), weighted-(weightedHead+weightedTail)
		}
	}
}

// spread takes the moments of the covariances and the spectrum over all stretches of all paths.
func (m *lags) spread(v lagView, into *covariances) {
	var units [][]float64
	for stretch := range m.stretches {
		units = append(units, m.ofStretch(v, stretch)...)
	}
	summarise := func(units [][]float64) {
		column := make([]float64, len(units))
		for row := range units[0] {
			for u, unit := range units {
				column[u] = unit[row]
			}
			into.spread = append(into.spread, stats.Of(column))
		}
	}
	summarise(units)
	summarise(m.transform().spectra(units, m.Spacing))
}

// ofStretch returns each path's covariances, over the pairs whose later sample lies in a stretch.
func (m *lags) ofStretch(v lagView, stretch int) [][]float64 {
	units, sides := make([][]float64, len(v.offsets)), slices.Clone(v.sums[stretch])
	for path := range units {
		units[path] = make([]float64, m.Lags+1)
		if stretch > 0 {
			sides[path] -= v.sums[stretch-1][path]
		}
		sides[path] += sides[path]
	}
	for lag := range m.Lags + 1 {
		n, products := float64(m.stretchEnd(stretch+1)-max(m.stretchEnd(stretch), int64(lag))), v.products[stretch](lag)
		for path, d := range v.offsets {
			units[path][lag] = (products[path]+float64(d*sides[path]))/n + float64(d*d)
		}
		if lag == m.Lags {
			break
		}
		// The earlier samples of the pairs move back by one. In the first stretch they cannot, and a pair is lost.
		var start []float64
		sign := 1.0
		if stretch > 0 {
			start = v.tails[stretch-1](lag)
		} else {
			start, sign = v.head(lag), -1
		}
		for path, end := range v.tails[stretch](lag) {
			sides[path] += float64(sign*start[path]) - end
		}
	}
	return units
}

// covariances returns those of each lag, with their standard errors.
func (m *lags) covariances(c cell, i int) (values, errors []float64) {
	pooled := m.pooled.Peek(c.store, 0, i)
	for lag := range m.Lags + 1 {
		value := math.NaN()
		if pooled.paths > 0 {
			value = pooled.products[lag] / float64(pooled.paths)
		}
		values, errors = append(values, value), append(errors, m.stdError(pooled, lag))
	}
	return values, errors
}

func (m *lags) stdError(pooled *covariances, row int) float64 {
	if len(pooled.spread) == 0 {
		return math.NaN()
	}
	return math.Sqrt(pooled.spread[row].Variance() / float64(pooled.paths*int64(m.stretches)))
}

func autocorrelationTable() Table {
	return Table{Name: table.Autocorrelation, Columns: columns(table.Texts("quantity"), table.Floats("lag", "covariance", "std_error"))}
}

func (m *lags) writeAutocorrelation(c cell) {
	clock := m.e.Clock
	for i, name := range m.names() {
		values, errors := m.covariances(c, i)
		for lag := range values {
			time := (clock.End - clock.Start) * float64(int64(lag)*m.Every) / float64(clock.Grid)
			c.row().Strings(name).Floats(time, values[lag], errors[lag])
		}
	}
}
