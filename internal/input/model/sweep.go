package model

import (
	"cmp"
	"slices"
)

// Points returns the number of sweep points.
func (e *Experiment) Points() int {
	points := 1
	for _, p := range e.Parameters {
		if !p.With.Valid() {
			points *= len(p.Values)
		}
	}
	return points
}

// Point returns the parameters' values at a sweep point.
func (e *Experiment) Point(point int) []float64 {
	values := make([]float64, len(e.Parameters))
	for i, stride := range e.Strides() {
		choices := e.Parameters[i].Values
		values[i] = choices[point/stride%len(choices)]
	}
	return values
}

// Strides returns, for each parameter, how many sweep points lie between one of its
// values and the next. The last by the bytes of its name varies fastest, and a group
// counts as its first.
func (e *Experiment) Strides() []int {
	var axes []Parameter
	for _, p := range e.Parameters {
		if len(p.Values) > 1 && !p.With.Valid() {
			axes = append(axes, p)
		}
	}
	strides := slices.Repeat([]int{1}, len(e.Parameters))
	for i, p := range e.Parameters {
		for _, axis := range axes {
			if len(p.Values) > 1 && axis.Symbol.Name() > cmp.Or(p.With, p.Symbol).Name() {
				strides[i] *= len(axis.Values)
			}
		}
	}
	return strides
}
