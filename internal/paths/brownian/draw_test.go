package brownian

import (
	"math"
	"testing"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Few processes are drawn along time and many across their streams. Beyond 2^32 pairs the
// position enters another word of the counter.
func TestEveryWayToDrawGivesTheNoiseOfTheSeed(t *testing.T) {
	const seed, level, h = 77, 3, 0.25
	var b lanes.Builder
	first, second := noise.Bits(b.Bits(seed), b.Uniform(0), b.Uniform(1), b.Uniform(2))
	definition := lanes.NewScalar(noise.Normals(first, second, b.Uniform(3)))
	static := kernel.NewRows(program.PathRow + 1)
	for lane := range lanes.Width {
		static[program.PathRow][lane] = math.Float64frombits(1<<32 - 20 + uint64(lane))
	}
	for _, backend := range kernel.Supported() {
		for _, processes := range []int{1, 3, 20} {
			used := []expr.Expr{model.Area(0, processes)}
			plan := NewPlan(seed, processes, used, backend)
			path := plan.NewPath(Grid{Step: h, Level: level, Ratios: []int64{1}, Wanted: []int64{1}, Used: used}, static)
			for _, from := range []int64{0, 1<<33 - 2, 1 << 33, 1<<48 + 6, 10} {
				path.Fill(from, from+plan.Chunk, lanes.Width)
				for step := from; step < from+plan.Chunk; step++ {
					for row, got := range path.At(1).From(step)[:2*processes] {
						stream, variance := noise.Stream(noise.Increment, row, level), h
						if row >= processes {
							stream, variance = noise.Stream(noise.LevyArea, row-processes, level), h/12
						}
						for _, lane := range []int{0, 19, 20, 63} {
							want := definition.Eval(static[program.PathRow][lane], math.Float64frombits(stream), math.Float64frombits(uint64(step/2)), variance)
							if got[lane] != want[step%2] {
								t.Fatalf("%s, %d processes, step %d, row %d, lane %d: got %v, want %v", backend, processes, step, row, lane, got[lane], want[step%2])
							}
						}
					}
				}
			}
		}
	}
}
