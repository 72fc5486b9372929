package measure

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/stats"
)

// stationary measures averages along each path. A path adds up its samples' distances from its
// first, which keeps the digits of a small variance about a large mean. It counts only if it
// runs to the end, so nothing reaches the statistics before that.
//
// Standard errors come from the spread between paths, or with few of them between stretches.
// Those few are one short block, which is run again if paths is raised.
type stationary struct {
	*Set
	*model.Stationary
	stretches int
	// held has the rows of each quantity, and distances gives each one's sample.
	held      []ensemble.Held
	distances ensemble.Probe
	sums      sums.Moments

	lags      *lags      // nil without max_lag
	densities *densities // nil without [distributions]
}

// A quantity's held rows. The sum and the sum of squares at the end of each stretch follow.
const (
	originRow = iota
	sumRow
	squaresRow
	firstStretchRow
)

// The rows of stationary.sums. A drift is a stretch in the second half, less its fellow in the first.
const (
	pathMeans = iota
	pathVariances
	stretchMeans
	meanDrifts
	varianceDrifts
	averageRows
)

func averagesTable() Table {
	return Table{Name: table.Averages, Columns: columns(table.Texts("quantity"), table.Ints("n"), table.Floats("mean", "std_error", "variance"))}
}

func addStationary(s *Set) {
	if s.e.Stationary == nil {
		return
	}
	m := &stationary{Set: s, Stationary: s.e.Stationary, stretches: s.e.Stationary.Stretches(s.e.Paths)}
	for _, name := range m.names() {
		rows := []string{"first sample of " + name, "sum of " + name, "squares of " + name}
		for i := range m.stretches {
			rows = append(rows, fmt.Sprintf("sum of %s at stretch %d", name, i+1), fmt.Sprintf("squares of %s at stretch %d", name, i+1))
		}
		m.held = append(m.held, s.Hold(rows...))
	}
	m.distances, m.sums = s.Probe(m.writeSample), s.Cell.Moments("time averages", averageRows, m.names()...)
	m.lags, m.densities = newLags(m), newDensities(m)
	s.Samplers = append(s.Samplers, ensemble.Sampler{First: m.First, Every: m.Every, Sample: m.sample})
	s.Concluders = append(s.Concluders, m.conclude)
	s.tabulateCells(table.Averages, m.write)
	s.warn(m.warnings)
}

func (m *stationary) names() (names []string) {
	for _, q := range m.Of {
		names = append(names, m.shape.Quantities[q])
	}
	return names
}

func (m *stationary) writeSample(w *program.Writer) (distances []*lanes.Value) {
	w.OnlyLive()
	values := w.Now().Quantities()
	for i, q := range m.Of {
		held := m.held[i]
		y := values[q].Sub(held.Load(w, originRow))
		held.Store(w, sumRow, held.Load(w, sumRow).Add(y))
		held.Store(w, squaresRow, y.MulAdd(y, held.Load(w, squaresRow)))
		distances = append(distances, y)
	}
	return distances
}

// stretchEnd returns the number of samples in so many stretches.
func (m *stationary) stretchEnd(stretches int) int64 {
	return m.Samples * int64(stretches) / int64(m.stretches)
}

func (m *stationary) sample(t *ensemble.Track, sample int64) {
	for i := 0; sample == 0 && i < len(m.Of); i++ {
		m.held[i].In(t)[originRow] = t.Read(ensemble.Quantities)[m.Of[i]]
	}
	distances := t.Read(m.distances)
	// A stretch ends here if a multiple of Samples lies among the next few numbers.
	if past := ((sample+2)*int64(m.stretches) - 1) / m.Samples; past*m.Samples >= (sample+1)*int64(m.stretches) {
		for _, held := range m.held {
			rows := held.In(t)
			copy(rows[firstStretchRow+2*(past-1):][:2], rows[sumRow:])
		}
	}
	if m.lags != nil {
		m.lags.sample(t, sample, distances)
	}
	if m.densities != nil {
		m.densities.sample(t, sample)
	}
}

func (m *stationary) conclude(b *ensemble.Block) {
	for _, c := range b.Cells {
		for i := 0; c.Live != 0 && i < len(m.Of); i++ {
			held := m.held[i].Of(c, c.Live)
			centre := m.concludePaths(c, i, held)
			// offsets turn a path's distances from its first sample into those from the block's mean.
			var offsets lanes.Row
			for path, origin := range held(originRow) {
				offsets[path] = origin - centre
			}
			m.concludeStretches(c, i, held, &offsets)
			if m.lags != nil {
				m.lags.conclude(b, c, i, centre, offsets[:bits.OnesCount64(c.Live)], held(sumRow))
			}
		}
	}
}

// concludePaths returns the mean of the block.
func (m *stationary) concludePaths(c *ensemble.Paths, i int, held func(int) []float64) float64 {
	origins, sum, squares, n := held(originRow), held(sumRow), held(squaresRow), float64(m.Samples)
	var means, variances lanes.Row
	for path, origin := range origins {
		mean := sum[path] / n
		means[path], variances[path] = origin+mean, squares[path]/n-float64(mean*mean)
	}
	m.sums.Row(c.Store, pathMeans)[i], m.sums.Row(c.Store, pathVariances)[i] = stats.Of(means[:len(origins)]), stats.Of(variances[:len(origins)])
	return m.sums.Row(c.Store, pathMeans)[i].Mean
}

func (m *stationary) concludeStretches(c *ensemble.Paths, i int, held func(int) []float64, offsets *lanes.Row) {
	origins := held(originRow)
	// about gives a stretch's mean distance from the first sample, and its mean square about the block's mean.
	about := func(stretch int) (means, squares lanes.Row) {
		n := float64(m.stretchEnd(stretch+1) - m.stretchEnd(stretch))
		copy(means[:], held(firstStretchRow+2*stretch))
		copy(squares[:], held(firstStretchRow+2*stretch+1))
		if stretch > 0 {
			sums, earlier := held(firstStretchRow+2*stretch-2), held(firstStretchRow+2*stretch-1)
			for path := range origins {
				means[path], squares[path] = means[path]-sums[path], squares[path]-earlier[path]
			}
		}
		var levels lanes.Row
		for path, origin := range origins {
			mean, d := means[path]/n, offsets[path]
			means[path], levels[path], squares[path] = mean, origin+mean, squares[path]/n+float64(d*(d+float64(2*mean)))
		}
		m.sums.Row(c.Store, stretchMeans)[i].Merge(stats.Of(levels[:len(origins)]))
		return means, squares
	}
	for stretch := range m.stretches / 2 {
		earlyMeans, earlySquares := about(stretch)
		means, squares := about(stretch + m.stretches/2)
		for path := range origins {
			means[path], squares[path] = means[path]-earlyMeans[path], squares[path]-earlySquares[path]
		}
		m.sums.Row(c.Store, meanDrifts)[i].Merge(stats.Of(means[:len(origins)]))
		m.sums.Row(c.Store, varianceDrifts)[i].Merge(stats.Of(squares[:len(origins)]))
	}
}

// average is a row of the table.
type average struct {
	paths                    int64
	mean, stdError, variance float64
}

func (m *stationary) hasFewPaths() bool { return m.e.Paths < model.EnoughPaths }

func (m *stationary) average(c cell, i int) average {
	means := defined(m.sums.Row(c.store, pathMeans)[i])
	variance := defined(m.sums.Row(c.store, pathVariances)[i]).Mean + means.M2/float64(means.N)
	a := average{means.N, means.Mean, means.StdError(), math.Max(variance, 0)}
	if m.hasFewPaths() {
		a.stdError = m.sums.Row(c.store, stretchMeans)[i].StdError()
	}
	return a
}

func (m *stationary) write(c cell) {
	for i, name := range m.names() {
		a := m.average(c, i)
		c.row().Strings(name).Ints(a.paths).Floats(a.mean, a.stdError, a.variance)
	}
}
