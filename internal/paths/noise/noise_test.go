package noise

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// poison is in every output before a run. Its halves are no answer, and as a float it is NaN.
const poison = 0x7ff8dead_deadbeef

// compile returns f as a function from columns of bits to columns of bits, run by a back end.
func compile(backend kernel.Backend, inputs int, f func(in []*lanes.Value) []*lanes.Value) func(...[]uint64) [][]uint64 {
	b := &lanes.Builder{}
	var loads []*lanes.Value
	for row := range inputs {
		loads = append(loads, b.Load(lanes.Input, row))
	}
	outputs := f(loads)
	program := lanes.Program{InputStride: inputs, OutputStride: len(outputs)}
	for row, v := range outputs {
		program.Store(lanes.Output, row, v)
	}
	compiled := kernel.Compile(&program, backend)
	return func(columns ...[]uint64) [][]uint64 {
		n := len(columns[0])
		iterations := (n + lanes.Width - 1) / lanes.Width
		in, out := kernel.NewRows(iterations*inputs), kernel.NewRows(iterations*len(outputs))
		for i := range n {
			for row, column := range columns {
				in[i/lanes.Width*inputs+row][i%lanes.Width] = math.Float64frombits(column[i])
			}
			for row := range outputs {
				out[i/lanes.Width*len(outputs)+row][i%lanes.Width] = math.Float64frombits(poison)
			}
		}
		call := compiled.NewCall()
		call.Banks[lanes.Input], call.Banks[lanes.Output] = in, out
		call.Run(iterations)
		results := make([][]uint64, len(outputs))
		for row := range results {
			results[row] = make([]uint64, n)
			for i := range n {
				results[row][i] = math.Float64bits(out[i/lanes.Width*len(outputs)+row][i%lanes.Width])
			}
		}
		return results
	}
}

// knownAnswers checks f on each back end against a file, whose lines hold the
// inputs and then the outputs, in hexadecimal. Only the bits in compared count.
func knownAnswers(t *testing.T, file string, inputs int, compared uint64, f func(in []*lanes.Value) []*lanes.Value) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	var columns [][]uint64
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "#")
		for i, field := range strings.Fields(line) {
			word, err := strconv.ParseUint(field, 16, 64)
			if err != nil {
				t.Fatal(err)
			}
			if i == len(columns) {
				columns = append(columns, nil)
			}
			columns[i] = append(columns[i], word)
		}
	}
	for _, backend := range kernel.Supported() {
		for i, column := range compile(backend, inputs, f)(columns[:inputs]...) {
			for n, got := range column {
				if want := columns[inputs+i][n]; got&compared != want {
					t.Errorf("%s, case %d, output %d: got %x, want %x", backend, n, i, got&compared, want)
				}
			}
		}
	}
}

func TestPhiloxKnownAnswers(t *testing.T) {
	for _, highHalf := range []uint64{0, 0xfedcba98 << 32} {
		knownAnswers(t, "testdata/philox.txt", 6, math.MaxUint32, func(loads []*lanes.Value) []*lanes.Value {
			var in []*lanes.Value
			for _, v := range loads {
				in = append(in, v.Or(v.Builder().Bits(highHalf)))
			}
			words := Philox([4]*lanes.Value(in), [2]*lanes.Value(in[4:]))
			return words[:]
		})
	}
}

// If this fails, no earlier run can be repeated or continued.
func TestDrawsNeverChange(t *testing.T) {
	knownAnswers(t, "testdata/draws.txt", 4, math.MaxUint64, func(in []*lanes.Value) []*lanes.Value {
		first, second := Bits(in[0], in[1], in[2], in[3])
		x, y := Normals(first, second, first.Builder().Float(0.01))
		return []*lanes.Value{first, second, Uniform(first), x, y}
	})
	for want, got := range map[uint64]uint64{
		0x0000001: Stream(Increment, 1, 0), 0x1030002: Stream(LevyArea, 2, 3), 0x2ffffff: Stream(InitialValue, 1<<16-1, 1<<8-1),
	} {
		if got != want {
			t.Errorf("stream %#x is now %#x", want, got)
		}
	}
}

func TestNormalsFollowBoxMuller(t *testing.T) {
	edges := []uint64{0, 1, 2, mantissa / 2, mantissa/2 + 1, mantissa - 1, mantissa, math.MaxUint64}
	var firsts, seconds []uint64
	for _, first := range edges {
		for _, second := range edges {
			firsts, seconds = append(firsts, first), append(seconds, second)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 90_000 {
		// A third each: any radius, the shortest ones and the longest.
		small := random.Uint64() & (lanes.SignBit | mantissa>>random.IntN(52))
		firsts, seconds = append(firsts, []uint64{random.Uint64(), small, ^small}[i%3]), append(seconds, random.Uint64())
	}
	for _, variance := range []float64{1, 0.003, 1e-12, 7e5} {
		results := compile(kernel.Supported()[0], 2, func(in []*lanes.Value) []*lanes.Value {
			x, y := Normals(in[0], in[1], in[0].Builder().Float(variance))
			return []*lanes.Value{x, y, Uniform(in[0])}
		})(firsts, seconds)
		worst := 0.0
		for i, first := range firsts {
			u, v := float64(first&mantissa)/(1<<52), float64(seconds[i]&mantissa)/(1<<52)
			if got := math.Float64frombits(results[2][i]); got != u {
				t.Fatalf("the uniform of %x is %v, want %v", first, got, u)
			}
			radius := math.Sqrt(-2 * variance * math.Log(1-u))
			sin, cos := math.Sincos(v * math.Pi / 2)
			for k, want := range []float64{
				math.Copysign(radius*cos, math.Float64frombits(first)), math.Copysign(radius*sin, math.Float64frombits(seconds[i])),
			} {
				// The bound covers the reference's own roundings too.
				got := math.Float64frombits(results[k][i])
				if !(math.Abs(got-want) <= 8e-16*radius) {
					t.Fatalf("variance %v, words %x %x: got %v, want %v", variance, first, seconds[i], got, want)
				}
				if radius > 0 {
					worst = max(worst, math.Abs(got-want)/radius)
				}
			}
		}
		t.Logf("variance %v: the worst error is %.2g of the radius", variance, worst)
	}
}
