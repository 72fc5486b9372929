// Package stats holds statistics that stream and merge: moments, logarithmic
// histograms, and line fits with jackknife intervals.
//
// Every function gives the same bits on every processor. So sums are taken in a
// fixed order, products are wrapped in float64() to keep Go from fusing them, and
// logarithms do not come from package math.
package stats

import "math"

// Moments summarises a sample. The zero value is the empty sample.
type Moments struct {
	N    int64
	Mean float64
	// M2 is the sum of squared deviations from the mean.
	M2       float64
	Min, Max float64
}

// ways is the number of partial sums; value i goes to number i mod ways.
const ways = 8

type partialSums struct {
	sum, squares [ways]float64
	min, max     float64
}

// Of returns the moments of a few values. It sums their distances from the first,
// so a tiny variance about a large mean keeps its digits. If a value is NaN, so
// are all the moments.
func Of(values []float64) Moments {
	if len(values) == 0 {
		return Moments{}
	}
	if x := values[0] + 0; len(values) == 1 && x-x == 0 {
		return Moments{N: 1, Mean: x, Min: x, Max: x}
	}
	var p partialSums
	accumulate(&p, values)
	sum, n := fold(&p.sum), float64(len(values))
	shift := sum / n
	// Adding 0 turns −0 into 0, so that it does not matter which was met first.
	m := Moments{N: int64(len(values)), Mean: values[0] + shift, M2: fold(&p.squares) - float64(sum*shift), Min: p.min + 0, Max: p.max + 0}
	if math.IsNaN(m.Mean) {
		m.Min, m.Max = m.Mean, m.Mean
	}
	return m
}

func accumulatePortable(p *partialSums, values []float64) {
	pivot := values[0]
	low, high := pivot, pivot
	for way := range ways {
		sum, squares := 0.0, 0.0
		for i := way; i < len(values); i += ways {
			x := values[i]
			d := x - pivot
			sum, squares = sum+d, math.FMA(d, d, squares)
			if x < low {
				low = x
			}
			if x > high {
				high = x
			}
		}
		p.sum[way], p.squares[way] = sum, squares
	}
	p.min, p.max = low, high
}

func fold(s *[ways]float64) float64 {
	return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}

// Merge adds another sample, by the update of Chan, Golub and LeVeque (1979):
//
//	M2 = M2_a + M2_b + δ²·n_a·n_b/n,    δ = mean_b − mean_a
func (m *Moments) Merge(other Moments) {
	if other.N == 0 {
		return
	}
	if m.N == 0 {
		*m = other
		return
	}
	delta := other.Mean - m.Mean
	shift := float64(delta * (float64(other.N) / float64(m.N+other.N)))
	m.M2 += other.M2 + float64(delta*shift*float64(m.N))
	m.Mean += shift
	m.N += other.N
	m.Min, m.Max = min(m.Min, other.Min), max(m.Max, other.Max)
}

// Variance returns the sample variance M2/(n − 1), or NaN for fewer than two values.
func (m Moments) Variance() float64 {
	if m.N < 2 {
		return math.NaN()
	}
	return max(m.M2, 0) / float64(m.N-1)
}

// StdError returns the standard error of the mean.
func (m Moments) StdError() float64 { return math.Sqrt(m.Variance() / float64(m.N)) }

// RMS returns the root of the mean square, or NaN for an empty sample.
func (m Moments) RMS() float64 { return math.Sqrt(float64(m.Mean*m.Mean) + max(m.M2, 0)/float64(m.N)) }
