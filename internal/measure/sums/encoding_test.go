package sums

import (
	"bufio"
	"bytes"
	"math"
	"testing"

	"github.com/herglotz/herglotz/stats"
)

func TestMomentsKeepTheirBitsWhenStored(t *testing.T) {
	bits := func(m stats.Moments) [5]uint64 {
		return [...]uint64{uint64(m.N), math.Float64bits(m.Mean), math.Float64bits(m.M2), math.Float64bits(m.Min), math.Float64bits(m.Max)}
	}
	for _, values := range [][]float64{{}, {1.5}, {math.Copysign(0, -1)}, {math.Inf(1)}, {math.NaN()}, {2, 2}, {1, 2, 4}, make([]float64, 127)} {
		want := stats.Of(values)
		r := bufio.NewReader(bytes.NewReader(AppendMoments(nil, &want)))
		if got, err := readMoments(r); err != nil || bits(got) != bits(want) || r.Buffered() > 0 {
			t.Errorf("moments of %v: read %+v (%v) with %d bytes left, want %+v", values, got, err, r.Buffered(), want)
		}
	}
	single := stats.Of([]float64{1.5})
	if length := len(AppendMoments(nil, &single)); length != 9 {
		t.Errorf("a single value takes %d bytes, want 9", length)
	}
}
