package noise

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// allowed is in standard errors. A sound generator fails one of the 1,500
// checks below for about one choice of seeds in 1,000.
const allowed = 5

// An address holds the arguments of Bits.
type address [4]uint64

const seed, path, stream, position = 0, 1, 2, 3

// coordinates names the parts of an address, with the number of bits that each may use.
func coordinates() (names [4]string, widths [4]int) {
	return [4]string{"seed", "path", "stream", "position"}, [4]int{64, 48, 26, 48}
}

// sampler returns a function that draws n pairs of standard normals, as x and y.
func sampler() func(n int, at func(i uint64) address) [2][]float64 {
	run := compile(kernel.Supported()[0], 4, func(in []*lanes.Value) []*lanes.Value {
		first, second := Bits(in[seed], in[path], in[stream], in[position])
		x, y := Normals(first, second, first.Builder().Float(1))
		return []*lanes.Value{x, y}
	})
	return func(n int, at func(uint64) address) (pairs [2][]float64) {
		columns := [][]uint64{make([]uint64, n), make([]uint64, n), make([]uint64, n), make([]uint64, n)}
		for i := range n {
			for k, word := range at(uint64(i)) {
				columns[k][i] = word
			}
		}
		for k, column := range run(columns...) {
			pairs[k] = make([]float64, n)
			for i, bits := range column {
				pairs[k][i] = math.Float64frombits(bits)
			}
		}
		return pairs
	}
}

// expectMean checks the mean of n independent terms, given the mean and variance of one.
func expectMean(t *testing.T, what string, n int, mean, variance float64, term func(i int) float64) {
	t.Helper()
	sum := 0.0
	for i := range n {
		sum += term(i) - mean
	}
	if z := sum / math.Sqrt(float64(n)*variance); !(math.Abs(z) < allowed) {
		t.Errorf("%s is off by %.1f standard errors", what, z)
	}
}

// expectUniform makes a χ² test, which also fails counts that are too even.
func expectUniform(t *testing.T, what string, n, bins int, bin func(i int) int) {
	t.Helper()
	counts, expected, chi := make([]float64, bins), float64(n)/float64(bins), 0.0
	for i := range n {
		counts[bin(i)]++
	}
	for _, count := range counts {
		chi += (count - expected) * (count - expected) / expected
	}
	if p := (distuv.ChiSquared{K: float64(bins - 1)}).CDF(chi); min(p, 1-p) < distuv.UnitNormal.CDF(-allowed) {
		t.Errorf("%s: χ² is %.0f for %d bins", what, chi, bins)
	}
}

func quantileBin(x float64, bins int) int { return int(distuv.UnitNormal.CDF(x) * float64(bins)) }

func expectUncorrelated(t *testing.T, what string, x, y []float64) {
	t.Helper()
	expectMean(t, what+": the correlation", len(x), 0, 1, func(i int) float64 { return x[i] * y[i] })
	expectMean(t, what+": the correlation of squares", len(x), 0, 4, func(i int) float64 { return (x[i]*x[i] - 1) * (y[i]*y[i] - 1) })
}

func expectIndependent(t *testing.T, what string, x, y []float64) {
	t.Helper()
	const side = 16
	expectUncorrelated(t, what, x, y)
	expectUniform(t, what, len(x), side*side, func(i int) int { return side*quantileBin(x[i], side) + quantileBin(y[i], side) })
}

func TestMomentsAndTails(t *testing.T) {
	const n = 1 << 20
	pairs := sampler()(n, func(i uint64) address { return address{seed: 1, path: i % 1024, position: i / 1024} })
	expectIndependent(t, "within a pair", pairs[0], pairs[1])
	moments := []float64{1, 0, 1, 0, 3, 0, 15, 0, 105, 0, 945, 0, 10395}
	for k, x := range pairs {
		powers := slices.Repeat([]float64{1}, n)
		for order := 1; order <= 6; order++ {
			mean := moments[order]
			expectMean(t, fmt.Sprintf("moment %d of normal %d", order, k), n, mean, moments[2*order]-mean*mean, func(i int) float64 {
				powers[i] *= x[i]
				return powers[i]
			})
		}
		expectUniform(t, fmt.Sprint("the distribution of normal ", k), n, 1000, func(i int) int { return quantileBin(x[i], 1000) })
		for _, edge := range []float64{-4, -3, -2, 2, 3, 4} {
			p := distuv.UnitNormal.CDF(-math.Abs(edge))
			expectMean(t, fmt.Sprintf("the tail of normal %d beyond %v", k, edge), n, p, p*(1-p), func(i int) float64 {
				if x[i]/edge > 1 {
					return 1
				}
				return 0
			})
		}
	}
}

// Only one coordinate moves, as for one path's steps or one step's paths.
func TestNeighboursAreIndependent(t *testing.T) {
	const n = 1 << 16
	draw := sampler()
	names, _ := coordinates()
	for coordinate, name := range names {
		along := func(offset uint64) [2][]float64 {
			return draw(n, func(i uint64) address {
				at := address{seed: 2}
				at[coordinate] = 2*i + offset
				return at
			})
		}
		even, odd := along(0), along(1)
		for k := range 4 {
			expectIndependent(t, fmt.Sprintf("normals %d and %d of neighbours by %s", k/2, k%2, name), even[k/2], odd[k%2])
		}
	}
}

// Flipping any one bit of an address gives new numbers: unlike the old ones, and
// unlike those that any other bit gives.
func TestEveryBitOfAnAddressCounts(t *testing.T) {
	const n = 1 << 13
	draw := sampler()
	// Scattered addresses, so that no flip turns one of them into another.
	names, widths := coordinates()
	scattered := func(i uint64) (at address) {
		for k := range at {
			at[k] = (4*i + uint64(k)) * 0x9e3779b97f4a7c15 >> (64 - widths[k])
		}
		return at
	}
	original := draw(n, scattered)
	seen := map[float64]string{original[0][1]: "no bit"}
	for coordinate, name := range names {
		for bit := range widths[coordinate] {
			what := fmt.Sprintf("bit %d of the %s", bit, name)
			flipped := draw(n, func(i uint64) address {
				at := scattered(i)
				at[coordinate] ^= 1 << bit
				return at
			})
			for k := range 4 {
				expectUncorrelated(t, what, original[k/2], flipped[k%2])
			}
			if other, ok := seen[flipped[0][1]]; ok {
				t.Errorf("%s does the same as %s", what, other)
			}
			seen[flipped[0][1]] = what
		}
	}
}
