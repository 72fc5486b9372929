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
		layouts := &Layouts{}
		moments, totals := layouts.Job.Moments("x", 1), layouts.Job.Totals("sum", 1)
		s := layouts.New(0)
		*moments.In(&s.Job), *totals.In(&s.Job) = stats.Of([]float64{x}), x
		f.Append(Tree{block * BlockPaths, BlockPaths, s}, nil)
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
		if diff := cmp.Diff(grow(0, blocks), joined, byValue()); diff != "" {
			t.Fatalf("%d blocks:\n%s", blocks, diff)
		}
		if n := joined.Total().Job.moments[0].N; n != blocks || len(joined) > 9 {
			t.Fatalf("%d blocks gave %d values in %d trees", blocks, n, len(joined))
		}
	}
}

func TestAShortBlockStaysApart(t *testing.T) {
	f := grow(0, 3)
	f.Append(Tree{3 * BlockPaths, 5, grow(0, 1)[0].Sums}, nil)
	if diff := cmp.Diff(grow(0, 3), f.WholeBlocks(), byValue()); diff != "" || f.End() != 3*BlockPaths+5 {
		t.Errorf("it ends at %d\n%s", f.End(), diff)
	}
}

func byValue() cmp.Option {
	return cmp.Transformer("values", func(s *Sums) []any { return []any{s.Job.moments, s.Job.totals} })
}
