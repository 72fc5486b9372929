package model

import "github.com/herglotz/herglotz/internal/symbolic/expr"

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
// values and the next. The last varies fastest, and a group counts as its first.
func (e *Experiment) Strides() []int {
	strides, stride := make([]int, len(e.Parameters)), e.Points()
	swept := map[expr.Expr]int{}
	for i, p := range e.Parameters {
		if p.With.Valid() {
			strides[i] = swept[p.With]
			continue
		}
		stride /= len(p.Values)
		strides[i] = stride
		if len(p.Values) > 1 {
			swept[p.Symbol] = stride
		}
	}
	return strides
}
