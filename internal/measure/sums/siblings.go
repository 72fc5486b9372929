package sums

import "slices"

// A forest may also grow by plain appending. Its siblings are then joined later, by
// any number of goroutines, which need a lock only for the two calls here. The tree
// is that of Append, whatever their order.

// TakeSiblings replaces two siblings by their parent, which has no sums until PutBack.
// The caller merges later into those of the parent that it is given.
func (f *Forest) TakeSiblings() (parent Tree, later *Sums, ok bool) {
	for i := len(*f) - 1; i > 0; i-- {
		left, right := (*f)[i-1], (*f)[i]
		if left.Sums != nil && right.Sums != nil && left.Paths == right.Paths && left.First%(2*left.Paths) == 0 {
			*f = slices.Replace(*f, i-1, i+1, Tree{First: left.First, Paths: 2 * left.Paths})
			return Tree{left.First, 2 * left.Paths, left.Sums}, right.Sums, true
		}
	}
	return Tree{}, nil, false
}

// PutBack gives a parent its sums.
func (f Forest) PutBack(parent Tree) {
	f[slices.IndexFunc(f, func(t Tree) bool { return t.First == parent.First })] = parent
}
