package model

import (
	"math/bits"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Statistics holds the measures that go beyond moments. The zero value asks for none.
type Statistics struct {
	Distributions *Distributions
	Stationary    *Stationary
	Sensitivities []Sensitivity // sorted by name
}

// Distributions asks for quantiles and histograms at every observed time.
type Distributions struct {
	Of        []int     // indices into Quantities, in order
	Quantiles []float64 // probabilities, in order
	Bins      int
	// Ranges holds the edges of the bins for those quantities that have any given.
	Ranges map[int][2]float64
}

// Stationary asks for statistics along each path.
type Stationary struct {
	Of []int // indices into Quantities, in order
	// Samples are taken at Every so many steps of the common grid, from First on.
	First, Every, Samples int64
	// Spacing is the time between samples.
	Spacing float64
	// Lags is the longest lag, in samples. It is 0 if there is no autocorrelation.
	Lags int
}

// Sensitivity asks for the derivatives by a parameter.
type Sensitivity struct {
	Parameter expr.Expr
	// Frozen says that its value also went into a time or a size, which no derivative sees.
	Frozen bool
}

// EnoughPaths is the number of paths whose spread gives the error of a time average.
// Fewer are cut into as many stretches in all.
const EnoughPaths = 32

// lagMargin allows for lags and stretches being rounded to whole tiles of samples.
const lagMargin = 16

// Stretches returns into how many each path is cut: an even number, so that the window has halves.
func (s *Stationary) Stretches(paths int64) int {
	return 2 * int(min((EnoughPaths/2+paths-1)/paths, s.Samples/2))
}

// LagStretches is like Stretches for the autocorrelation, which needs long ones and no halves.
func (s *Stationary) LagStretches(paths int64) int {
	return int(max(1, min((EnoughPaths+paths-1)/paths, s.Samples/int64(2*(s.Lags+lagMargin)))))
}

// HeldValues returns about how many numbers each path holds.
func (s *Stationary) HeldValues(paths int64) float64 {
	values := 2 * s.Stretches(paths)
	if s.Lags > 0 {
		values += (2*s.LagStretches(paths) + 1) * (s.Lags + lagMargin)
	}
	return float64(len(s.Of)) * float64(values)
}

// StatisticsBytes estimates the memory that distributions and lags take, in the finished
// statistics of one cell and in a worker that runs it.
func (e *Experiment) StatisticsBytes() (finished, working float64) {
	// A distribution keeps values until there are so many, and then takes about as much room as those.
	const batch, blockPaths, rowBytes, emptyBytes = 8192, 64, 8 * 64, 200
	add := func(distributions int, valuesOfPath int64) {
		for rest := uint64(e.Paths+blockPaths-1) / blockPaths; rest != 0; rest &= rest - 1 {
			paths := min(e.Paths, blockPaths<<bits.TrailingZeros64(rest))
			finished += float64(distributions) * (emptyBytes + 8*min(batch, float64(paths)*float64(valuesOfPath)))
		}
		working += float64(distributions) * 2 * 8 * min(batch, float64(e.Paths)*float64(valuesOfPath))
	}
	d, s := e.Distributions, e.Stationary
	if d != nil {
		add(len(d.Of)*e.Clock.Observations(), 1)
	}
	if d != nil && s != nil {
		add(len(s.Of), s.Samples)
	}
	if s != nil {
		working += 2 * rowBytes * s.HeldValues(e.Paths)
	}
	return finished, working
}
