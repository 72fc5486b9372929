package sums

import (
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/stats"
)

// grow returns the forest of a range of blocks, whose sums depend on the order of merging.
func grow(from, to int64) (f Forest) {
	for block := from; block < to; block++ {
		random := rand.New(rand.NewPCG(1, uint64(block)))
		x := random.NormFloat64()
		f.Append(Tree{block * BlockPaths, BlockPaths, &Sums{Moments: []stats.Moments{stats.Of([]float64{x})}, Totals: []float64{x}}}, nil)
	}
	return f
}

func TestAnyDivisionGivesTheSameForest(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 3))
	for range 200 {
		blocks := 1 + random.Int64N(300)
		var joined Forest
		for from := int64(0); from < blocks; {
			to := from + 1 + random.Int64N(blocks-from)
			for _, tree := range grow(from, to) {
				joined.Append(tree, nil)
			}
			from = to
		}
		if diff := cmp.Diff(grow(0, blocks), joined); diff != "" {
			t.Fatalf("%d blocks:\n%s", blocks, diff)
		}
		if n := joined.Total().Moments[0].N; n != blocks || len(joined) > 9 {
			t.Fatalf("%d blocks gave %d values in %d trees", blocks, n, len(joined))
		}
	}
}

func TestAShortBlockStaysApart(t *testing.T) {
	f := grow(0, 3)
	f.Append(Tree{3 * BlockPaths, 5, grow(0, 1)[0].Sums}, nil)
	if diff := cmp.Diff(grow(0, 3), f.WholeBlocks()); diff != "" || f.End() != 3*BlockPaths+5 {
		t.Errorf("it ends at %d\n%s", f.End(), diff)
	}
}
