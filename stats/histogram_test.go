package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func histogramOf(magnitudes []float64) *Histogram {
	squares := make([]float64, len(magnitudes))
	for i, x := range magnitudes {
		squares[i] = x * x
	}
	var (
		counter Counter
		h       Histogram
	)
	counter.AddSquares(squares)
	counter.MoveTo(&h)
	return &h
}

func sortedMagnitudes(n int, decades float64) []float64 {
	random := rand.New(rand.NewPCG(5, 6))
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Pow(10, decades*(random.Float64()-0.5))
	}
	slices.Sort(values)
	return values
}

func TestBinsAreNarrowAndHoldTheirValues(t *testing.T) {
	for _, decades := range []float64{2, 300} {
		values := sortedMagnitudes(10_003, decades)
		h, rest := histogramOf(values), values
		for bin := range h.Bins() {
			if width := bin.Upper/bin.Lower - 1; width < 0.03 || width > 0.061 || rest[0] < bin.Lower || rest[bin.N-1] >= bin.Upper {
				t.Fatalf("%+v should hold %v to %v", bin, rest[0], rest[bin.N-1])
			}
			rest = rest[bin.N:]
		}
		if len(rest) > 0 {
			t.Errorf("%d values are in no bin", len(rest))
		}
		for _, fraction := range []float64{1e-9, 0.25, 0.5, 0.99, 1} {
			want := values[int(math.Ceil(fraction*float64(len(values))))-1]
			if got := h.Quantile(fraction); !(math.Abs(got/want-1) <= 0.031) {
				t.Errorf("quantile %v is %v, want %v", fraction, got, want)
			}
		}
	}
}

func TestValuesOutOfRangeHaveBinsOfTheirOwn(t *testing.T) {
	h := histogramOf([]float64{0, 1e-155, 1, 2e154, math.Inf(1), math.NaN(), math.Copysign(math.NaN(), -1)})
	want := []Bin{{0, 0, 2}, {1, math.Sqrt(1.125), 1}, {math.Sqrt(math.MaxFloat64), math.Inf(1), 4}}
	if got := slices.Collect(h.Bins()); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := new(Histogram).Quantile(0.5); !math.IsNaN(got) {
		t.Errorf("the median of nothing is %v", got)
	}
}

func TestHistogramsMergeInAnyOrder(t *testing.T) {
	values := append(sortedMagnitudes(1000, 20), 0, math.Inf(1))
	want := slices.Collect(histogramOf(values).Bins())
	parts := append(slices.Collect(slices.Chunk(values, 201)), nil)
	random := rand.New(rand.NewPCG(7, 8))
	for range 10 {
		var merged Histogram
		for _, i := range random.Perm(len(parts)) {
			merged.Merge(histogramOf(parts[i]))
		}
		if !slices.Equal(slices.Collect(merged.Bins()), want) {
			t.Fatal("the merged bins differ from those of all values")
		}
	}
}

func TestACounterForgetsWhatItHasMoved(t *testing.T) {
	var (
		counter       Counter
		first, second Histogram
	)
	counter.AddSquares([]float64{0, 1, math.NaN()})
	counter.MoveTo(&first)
	counter.AddSquares([]float64{4})
	counter.MoveTo(&second)
	counter.MoveTo(&second)
	if got := slices.Collect(second.Bins()); len(got) != 1 || got[0].Lower != 2 || got[0].N != 1 {
		t.Errorf("got %v, want only the bin of 2", got)
	}
}

func TestACounterCountsBeyond32Bits(t *testing.T) {
	var (
		counter Counter
		h       Histogram
	)
	// Each turn stands in for nearly 2³¹ calls with the one value 1.
	for range 3 {
		counter.counts[math.Float64bits(1)>>binShift][0] += math.MaxInt32 - 1
		counter.pending += math.MaxInt32 - 1
		counter.AddSquares([]float64{1, 1})
		counter.AddSquares([]float64{1})
	}
	counter.MoveTo(&h)
	if got := slices.Collect(h.Bins()); len(got) != 1 || got[0].N != 3<<31+3 {
		t.Errorf("got %v, want a count of %d", got, int64(3<<31+3))
	}
}

func TestACounterKeepsTheValuesThatMadeItSpill(t *testing.T) {
	var h Histogram
	counter := Counter{pending: math.MaxInt32}
	counter.AddSquares([]float64{1})
	counter.MoveTo(&h)
	if got := slices.Collect(h.Bins()); len(got) != 1 {
		t.Errorf("got %v, want the bin of 1", got)
	}
}

func TestRunsOfEqualValuesCountAsOthersDo(t *testing.T) {
	for odd := range 3*run + 5 {
		squares := slices.Repeat([]float64{2}, 3*run+5)
		squares[odd] = 9
		var counter Counter
		var got, want Histogram
		counter.AddSquares(squares)
		counter.MoveTo(&got)
		for _, square := range squares {
			want.AddSquare(square)
		}
		if !slices.Equal(slices.Collect(got.Bins()), slices.Collect(want.Bins())) {
			t.Fatalf("with value %d apart: got %v, want %v", odd, got, want)
		}
	}
}
