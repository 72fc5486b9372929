package brownian

import (
	"cmp"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// source is one kind of random number that a step may use. Each has a Philox purpose
// of its own, so drawing one changes no other. i counts its symbols.
type source interface {
	symbols() []expr.Expr
	// normal returns the stream and the variance of the normal behind a symbol, on a grid of step h.
	normal(i, level int, h float64) (stream uint64, variance float64)
	// shape returns a symbol's value from a step's normals, or nil if it is its normal.
	shape(i int, drawn values) *lanes.Value
	// join returns a symbol's value once a short step is added to a long one.
	join(i int, j joining) *lanes.Value
}

type values func(symbol expr.Expr) *lanes.Value

// joining adds the short step number k, of the r in a long one, to the sum of those before.
type joining struct {
	sum, short values
	k, r       *lanes.Value
}

// sourcesOf returns the sources that hold the symbols, and those that they build on.
func sourcesOf(processes int, used []expr.Expr) []source {
	pairs, isUsed := pairAreas{processes: processes}, map[expr.Expr]bool{}
	for _, symbol := range used {
		if j, k, ok := model.AsPairArea(symbol); ok && !isUsed[symbol] {
			pairs.pairs = append(pairs.pairs, [2]int{j, k})
		}
		isUsed[symbol] = true
	}
	slices.SortFunc(pairs.pairs, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	areas := spaceTimeAreas(processes)
	switch {
	case len(pairs.pairs) > 0:
		return []source{increments(processes), areas, pairs}
	case slices.ContainsFunc(areas.symbols(), func(area expr.Expr) bool { return isUsed[area] }):
		return []source{increments(processes), areas}
	}
	return []source{increments(processes)}
}

func forEachProcess(processes int, symbol func(k, m int) expr.Expr) []expr.Expr {
	symbols := make([]expr.Expr, processes)
	for k := range symbols {
		symbols[k] = symbol(k, processes)
	}
	return symbols
}

// increments are ΔW ~ N(0, h), of so many processes.
type increments int

func (m increments) symbols() []expr.Expr         { return forEachProcess(int(m), model.Increment) }
func (increments) shape(int, values) *lanes.Value { return nil }

func (increments) normal(k, level int, h float64) (uint64, float64) {
	return noise.Stream(noise.Increment, k, level), h
}

func (m increments) join(k int, j joining) *lanes.Value {
	dW := model.Increment(k, int(m))
	return j.sum(dW).Add(j.short(dW))
}

// spaceTimeAreas are A ~ N(0, h/12). Since ∫W dt = h·(ΔW/2 + A) adds up over steps,
//
//	A = Σ A_k/r + ΔW_k·(r − 1 − 2k)/2r
type spaceTimeAreas int

func (m spaceTimeAreas) symbols() []expr.Expr         { return forEachProcess(int(m), model.Area) }
func (spaceTimeAreas) shape(int, values) *lanes.Value { return nil }

func (spaceTimeAreas) normal(k, level int, h float64) (uint64, float64) {
	return noise.Stream(noise.LevyArea, k, level), h / 12
}

func (m spaceTimeAreas) join(k int, j joining) *lanes.Value {
	b, area := j.r.Builder(), model.Area(k, int(m))
	share := b.Float(1).Div(j.r)
	weight := j.r.Sub(b.Float(1)).Mul(b.Float(0.5)).Sub(j.k).Mul(share)
	return j.short(model.Increment(k, int(m))).MulAdd(weight, j.short(area).MulAdd(share, j.sum(area)))
}

// pairAreas are the areas between processes, by Davie's approximation, whose moments
// are right to second order. With H the space-time areas, they are drawn and joined by
//
//	A_jk = H_j·ΔW_k − ΔW_j·H_k + N(0, h²/12)
//	A_jk = A¹_jk + A²_jk + ½·(ΔW¹_j·ΔW²_k − ΔW¹_k·ΔW²_j)
type pairAreas struct {
	processes int
	pairs     [][2]int
}

func (a pairAreas) symbols() (symbols []expr.Expr) {
	for _, pair := range a.pairs {
		symbols = append(symbols, model.PairArea(pair[0], pair[1]))
	}
	return symbols
}

// normal numbers the pairs in the bits of the index and the level, as no level above 0 has these areas.
func (a pairAreas) normal(i, _ int, h float64) (uint64, float64) {
	j, k := a.pairs[i][0], a.pairs[i][1]
	return noise.Stream(noise.PairArea, k*(k-1)/2+j, 0), h * h / 12
}

func (a pairAreas) shape(i int, drawn values) *lanes.Value {
	j, k, m := a.pairs[i][0], a.pairs[i][1], a.processes
	partly := drawn(model.Area(j, m)).MulAdd(drawn(model.Increment(k, m)), drawn(model.PairArea(j, k)))
	return drawn(model.Increment(j, m)).NegMulAdd(drawn(model.Area(k, m)), partly)
}

func (a pairAreas) join(i int, step joining) *lanes.Value {
	j, k := a.pairs[i][0], a.pairs[i][1]
	dWj, dWk, area := model.Increment(j, a.processes), model.Increment(k, a.processes), model.PairArea(j, k)
	swept := step.sum(dWj).MulSub(step.short(dWk), step.sum(dWk).Mul(step.short(dWj)))
	return swept.MulAdd(swept.Builder().Float(0.5), step.sum(area).Add(step.short(area)))
}
