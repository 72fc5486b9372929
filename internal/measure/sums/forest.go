package sums

import "github.com/herglotz/herglotz/internal/jit/lanes"

// BlockPaths is the number of paths in a block, the leaf of the tree.
const BlockPaths = lanes.Width

// Tree is the statistics of Paths paths from First. Paths is BlockPaths times a
// power of two, and divides First; only the last block of a run may be shorter.
type Tree struct {
	First, Paths int64
	Sums         *Sums
}

// Forest covers a range of paths with the fewest trees, in order.
type Forest []Tree

// Append adds the tree that follows the last, and joins siblings. It hands the
// sums that this frees to release, unless that is nil.
func (f *Forest) Append(tree Tree, release func(*Sums)) {
	for len(*f) > 0 {
		last := (*f)[len(*f)-1]
		if last.Paths != tree.Paths || last.First%(2*last.Paths) != 0 {
			break
		}
		last.Sums.Merge(tree.Sums)
		if release != nil {
			release(tree.Sums)
		}
		tree, *f = Tree{last.First, 2 * last.Paths, last.Sums}, (*f)[:len(*f)-1]
	}
	*f = append(*f, tree)
}

// End returns the number of the first path after the forest, or 0 if it is empty.
func (f Forest) End() int64 {
	if len(f) == 0 {
		return 0
	}
	last := f[len(f)-1]
	return last.First + last.Paths
}

// WholeBlocks returns the forest without a short last block, so that it can grow.
func (f Forest) WholeBlocks() Forest {
	if f.End()%BlockPaths != 0 {
		return f[:len(f)-1]
	}
	return f
}

// Total returns the statistics of all paths of a forest that is not empty. The
// caller must not change them.
func (f Forest) Total() *Sums {
	if len(f) == 1 {
		return f[0].Sums
	}
	total := f[0].Sums.Clone()
	for _, tree := range f[1:] {
		total.Merge(tree.Sums)
	}
	return total
}
