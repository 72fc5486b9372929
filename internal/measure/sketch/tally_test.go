package sketch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVectorUnitsCountAsPortableCodeDoes(t *testing.T) {
	random, g := rand.New(rand.NewPCG(1, 2)), grid{scale: 4, first: -64, cells: 4 * pageCells}
	for n := range 300 {
		values := make([]float64, n)
		for i := range values {
			values[i] = 2 * random.NormFloat64()
		}
		var got, want cellCounts
		tally(&got, values, nil, &g)
		if tallyPortable(&want, values, &g); got != want {
			t.Fatalf("%d values are counted in other cells", n)
		}

		const full, excess = 14, 4
		var crowded, found []int
		for i, count := range want[1:g.cells] {
			if count > full || count > excess+(want[i]+want[i+2])/2 {
				crowded = append(crowded, i+1)
			}
		}
		for _, r := range (&counter{full: full, excess: excess, cells: got}).crowded(g) {
			if found = append(found, r.from); !slices.Contains(crowded, r.from) || !slices.Contains(crowded, r.to-1) {
				t.Fatalf("of %d values, %v does not begin and end in one of %v", n, r, crowded)
			}
			crowded = slices.DeleteFunc(crowded, func(i int) bool { return r.from <= i && i < r.to })
		}
		if len(crowded) > 0 {
			t.Fatalf("of %d values, the regions from %v miss the cells %v", n, found, crowded)
		}

		for first := 0; first < g.cells; first += pageCells {
			var moved, expected [pageCells]int64
			if moveCounts(&moved, (*[pageCells]uint32)(got[first:])) != moveCountsPortable(&expected, (*[pageCells]uint32)(want[first:])) || moved != expected || got != want {
				t.Fatalf("of %d values, the page at %d is moved otherwise", n, first)
			}
		}
	}
}

func TestCountAgreesWithSlot(t *testing.T) {
	f := NewFixed(Range{From: -0.7, To: 2.3, Bins: 30})
	values := []float64{-1e300, 1e300, math.Inf(-1), math.Inf(1), math.NaN()}
	for _, edge := range f.edges {
		values = append(values, edge, math.Nextafter(edge, -9), math.Nextafter(edge, 9), edge+0.05, edge-0.05)
	}
	for _, x := range values {
		counts := make([]int64, f.Slots())
		if f.Count(counts, []float64{x}); counts[f.Slot(x)] != 1 {
			t.Errorf("%v is counted as %v, not in slot %d", x, counts, f.Slot(x))
		}
	}
}
