package timing

import (
	"math"
	"math/bits"
)

// rounding is the share of a function's size below which two of its integrals are equal.
const rounding = 0x1p-36

// The rules by which a scheme or an event may sample the time within a step.
const (
	left = iota
	right
	middle
	trapezoid
	rules
)

// samples gathers a function on the finest grid, apart by the level on which each time first appears.
type samples struct {
	first, last, size float64
	byLevel           []float64
}

// add takes the value after k of the finest grid's steps.
func (s *samples) add(k, steps int64, value float64) {
	switch depth := len(s.byLevel) - 1; k {
	case 0:
		s.first = value
	case steps:
		s.last = value
	default:
		s.byLevel[max(0, depth-bits.TrailingZeros64(uint64(k)))] += value
	}
	s.size += math.Abs(value) / float64(steps)
}

// integrals holds a function's mean over the interval by each rule, on each level.
type integrals struct {
	byLevel [][rules]float64
	size    float64
}

// integrals takes the number of steps on level 0.
func (s *samples) integrals(steps int64) integrals {
	all, inner := integrals{size: s.size}, 0.0
	for level := range len(s.byLevel) - 1 {
		inner += s.byLevel[level]
		n := float64(steps << level)
		all.byLevel = append(all.byLevel, [rules]float64{
			left: (s.first + inner) / n, right: (inner + s.last) / n, middle: s.byLevel[level+1] / n, trapezoid: (s.first + s.last + inner + inner) / (n + n),
		})
	}
	return all
}

// plus returns the integrals of the function plus or minus another.
func (a integrals) plus(sign float64, b integrals) integrals {
	sum := integrals{make([][rules]float64, len(a.byLevel)), a.size + b.size}
	for level := range sum.byLevel {
		for rule := range rules {
			sum.byLevel[level][rule] = a.byLevel[level][rule] + float64(sign*b.byLevel[level][rule])
		}
	}
	return sum
}

// shortfalls returns, for each level, the largest ratio of a rule's error to what its changes so far suggest at first order.
func (a integrals) shortfalls() []float64 {
	ratios, exact := make([]float64, len(a.byLevel)), a.byLevel[len(a.byLevel)-1]
	for rule := range rules {
		suggested := 0.0
		for level := 1; level < len(ratios); level++ {
			value := a.byLevel[level][rule]
			suggested = max(suggested/2, math.Abs(value-a.byLevel[level-1][rule]))
			if missing := math.Abs(value - exact[rule]); missing > rounding*a.size {
				ratios[level] = max(ratios[level], missing/suggested)
			}
		}
	}
	return ratios
}
