package quasi

import (
	"fmt"
	"math"
	"math/bits"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/stats"
)

func TestCoordinatesAreSobols(t *testing.T) {
	text, err := os.ReadFile("testdata/sobol.txt")
	if err != nil {
		t.Fatal(err)
	}
	if len(directions()) != sobolDimensions {
		t.Fatalf("%d dimensions", len(directions()))
	}
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		var dimension int
		var index, want uint32
		if _, err := fmt.Sscan(line, &dimension, &index, &want); err != nil {
			t.Fatal(err)
		}
		if got := bits.Reverse32(coordinate(directions(), dimension, index)); got != want {
			t.Errorf("%s: got %d", line, got)
		}
	}
}

// draw returns, for each path from first, its uniform starts and then the noise of its steps.
func draw(shape Shape, seed uint64, backend kernel.Backend, first, count int) [][]float64 {
	width := shape.Processes
	if shape.Areas {
		width *= 2
	}
	var b lanes.Builder
	random := &lanes.Program{OutputStride: 1}
	x, y := noise.Bits(b.Bits(seed), b.Load(lanes.Static, 0), b.Bits(0), b.Index())
	z, _ := noise.Normals(x, y, b.Float(shape.Step))
	random.Store(lanes.Output, 0, z)

	sampler, filler := NewPlan(shape, width, seed, 0, backend).NewSampler(), kernel.Compile(random, backend).NewCall()
	numbers, rows := kernel.NewRows(1), kernel.NewRows(shape.Starts+width*int(shape.Steps))
	var paths [][]float64
	for len(paths) < count {
		for lane := range lanes.Width {
			numbers[0][lane] = math.Float64frombits(uint64(first + len(paths) + lane))
		}
		copy(rows, sampler.Begin(numbers))
		steps := rows[shape.Starts:]
		filler.Banks[lanes.Static], filler.Banks[lanes.Output], filler.Index = numbers, steps, 0
		filler.Run(len(steps))
		const chunk = 6
		for from := int64(0); from < shape.Steps; from += chunk {
			sampler.Fill(steps[int(from)*width:], from, min(from+chunk, shape.Steps), lanes.Width)
		}
		for lane := range lanes.Width {
			path := make([]float64, len(rows))
			for i := range path {
				path[i] = rows[i][lane]
			}
			paths = append(paths, path)
		}
	}
	return paths[:count]
}

func fastest() kernel.Backend { return kernel.Supported()[0] }

func TestAPathDependsOnItsNumberAlone(t *testing.T) {
	for _, shape := range []Shape{{Starts: 2, Processes: 2, Areas: true, Steps: 5, Step: 0.2}, {Processes: 3, Steps: 150, Step: 1}} {
		want := draw(shape, 7, fastest(), 0, 192)[45:145]
		for _, backend := range kernel.Supported() {
			if !reflect.DeepEqual(draw(shape, 7, backend, 45, 100), want) {
				t.Errorf("%+v differs on %s", shape, backend)
			}
		}
	}
}

// Under Owen's scrambling, n points are independent and uniform in their n strata.
// So their mean is nearly normal, with the variance 1/12n³.
func TestScramblingKeepsBalanceAndActsAsOwens(t *testing.T) {
	const n, dimensions = 256, 128
	paths := draw(Shape{Starts: dimensions, Steps: 1}, 1, fastest(), 0, n*Copies)
	var second, fourth float64
	for c := range Copies {
		var boxes [16][n / 16]bool
		for i := range n {
			u := paths[i*Copies+c]
			box := &boxes[int(16*u[0])][int(n/16*u[1])]
			if *box {
				t.Fatalf("copy %d has two points in a box", c)
			}
			*box = true
		}
		for d := range dimensions {
			var strata [n]bool
			sum := 0.0
			for i := range n {
				u := paths[i*Copies+c][d]
				if strata[int(n*u)] {
					t.Fatalf("copy %d has two points in a stratum of dimension %d", c, d)
				}
				strata[int(n*u)], sum = true, sum+u-0.5
			}
			square := sum * sum * 12 * n
			second, fourth = second+square/(Copies*dimensions), fourth+square*square/(Copies*dimensions)
		}
	}
	t.Log(second, fourth)
	// The standard errors are 0.022 and 0.15.
	if math.Abs(second-1) > 0.09 || math.Abs(fourth-3) > 0.6 {
		t.Errorf("the second and fourth moments of a copy's mean are %.2f and %.2f, want 1 and 3", second, fourth)
	}
}

func TestIncrementsAreIndependentWithTheirVariance(t *testing.T) {
	const count = 2048
	for _, shape := range []Shape{
		{Processes: 1, Steps: 1, Step: 4},
		{Processes: 2, Areas: true, Steps: 7, Step: 1e-20},
		{Starts: 1, Processes: 1, Steps: 150, Step: 0.5},
		{Starts: 250, Processes: 2, Steps: 11, Step: 1},
		{Starts: 255, Processes: 40, Steps: 2, Step: 1}, // beyond Sobol's dimensions
	} {
		paths := draw(shape, 3, fastest(), 0, count)
		rows := len(paths[0]) - shape.Starts
		for _, path := range paths {
			for i := range rows {
				variance := shape.Step
				if shape.Areas && i/shape.Processes%2 == 1 {
					variance /= 12
				}
				path[shape.Starts+i] /= math.Sqrt(variance)
			}
		}
		for i := range rows {
			for j := i; j < min(rows, i+8); j++ {
				want, covariance := 0.0, 0.0
				if i == j {
					want = 1
				}
				for _, path := range paths {
					covariance += path[shape.Starts+i] * path[shape.Starts+j] / count
				}
				// Some pairs of late dimensions are less even than random ones at so few points.
				if math.Abs(covariance-want) > 0.25 {
					t.Errorf("%+v: rows %d and %d have the covariance %.3f", shape, i, j, covariance)
				}
			}
		}
	}
}

func TestTheEndOfThePathIsStratified(t *testing.T) {
	const n = 64
	shape := Shape{Processes: 1, Steps: 1000, Step: 0.001}
	var strata [n]int
	for _, path := range draw(shape, 5, fastest(), 0, n*Copies) {
		end := stats.Of(path).Mean * 1000
		strata[int(n*math.Erfc(-end/math.Sqrt2)/2)]++
	}
	for i, stratum := range strata {
		if stratum != Copies {
			t.Errorf("stratum %d has %d paths", i, stratum)
		}
	}
}
