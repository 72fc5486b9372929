package sums

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/stats"
)

func awkwardRows(seed uint64) []lanes.Row {
	random, rows := rand.New(rand.NewPCG(seed, 1)), make([]lanes.Row, 500)
	special := []float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 1e308, 5e-324}
	for i := range rows {
		for lane := range rows[i] {
			rows[i][lane] = float64(i%3)*1e9 + float64(i%4)*random.NormFloat64()
		}
		for range i % 5 / 3 * (1 + i%2) {
			rows[i][random.IntN(lanes.Width)*(i%7/4)] = special[random.IntN(len(special))]
		}
	}
	for _, x := range append(special, 1.5) {
		constant := lanes.Row(slices.Repeat([]float64{x}, lanes.Width))
		rows = append(rows, constant)
		for lane := range constant {
			rows = append(rows, constant)
			rows[len(rows)-1][lane] = math.Nextafter(x, 1)
		}
	}
	return rows
}

// spell shows every bit but those of a NaN.
func spell(all []stats.Moments) (text []string) {
	for _, m := range all {
		text = append(text, fmt.Sprintf("%d %x %x %x %x", m.N, m.Mean, m.M2, m.Min, m.Max))
	}
	return text
}

func TestVectorUnitsGiveThePortableBits(t *testing.T) {
	rows := awkwardRows(1)
	want, later := make([]stats.Moments, len(rows)), make([]stats.Moments, len(rows))
	ofRowsPortable(want, rows)
	twins := []func([]stats.Moments, []lanes.Row){OfRows}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		twins = append(twins, ofRowsAVX2)
	}
	for i, twin := range twins {
		got := make([]stats.Moments, len(rows)+1)
		twin(got[:len(rows)], rows)
		if !slices.Equal(spell(got), spell(append(slices.Clone(want), stats.Moments{}))) {
			t.Errorf("twin %d differs", i)
		}
	}
	for i := range len(rows) - 1 {
		values, weights := rows[i][:], rows[i+1][:]
		if got, want := fmt.Sprint(Weigh(values, weights)), fmt.Sprint(weighPortable(values, weights)); got != want {
			t.Errorf("row %d weighs %s, want %s", i, got, want)
		}
	}
	ofRowsPortable(later, awkwardRows(2))
	want[5], later[5], later[6], want[7].N = stats.Moments{}, stats.Moments{}, stats.Moments{}, 3
	got := slices.Clone(want)
	mergePortable(want, later)
	mergeAll(got, later)
	if !slices.Equal(spell(got), spell(want)) {
		t.Error("the merges differ")
	}
}
