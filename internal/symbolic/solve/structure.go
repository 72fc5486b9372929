package solve

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// The order of these results fixes the order of floating-point operations, so
// they are computed here: gonum's graphs iterate over maps.

// incidence lists, for each equation, the unknowns it holds.
func incidence(p problem) [][]int {
	index := map[expr.Expr]int{}
	for i, unknown := range p.unknowns {
		index[unknown] = i
	}
	holds := make([][]int, len(p.equations))
	for i, equation := range p.equations {
		for _, symbol := range expr.Symbols(equation) {
			if j, ok := index[symbol]; ok {
				holds[i] = append(holds[i], j)
			}
		}
		slices.Sort(holds[i])
	}
	return holds
}

// pairing gives each column a row of its own with a non-zero entry, keeping to
// the diagonal where it can. It returns nil if there is no such choice.
func pairing(matrix Matrix[expr.Expr]) []int {
	rowOf := slices.Repeat([]int{-1}, len(matrix))
	var place func(row int, tried []bool) bool
	place = func(row int, tried []bool) bool {
		entries := matrix[row]
		diagonal, _ := slices.BinarySearchFunc(entries, row, func(e Entry[expr.Expr], column int) int { return e.Column - column })
		for offset := range entries {
			column := entries[(diagonal+offset)%len(entries)].Column
			if tried[column] {
				continue
			}
			tried[column] = true
			if rowOf[column] < 0 || place(rowOf[column], tried) {
				rowOf[column] = row
				return true
			}
		}
		return false
	}
	for row := range matrix {
		if !place(row, make([]bool, len(matrix))) {
			return nil
		}
	}
	return rowOf
}

// coupledGroups returns the strongly connected components of a graph, each after
// those it needs, by Tarjan's method.
func coupledGroups(needs [][]int) [][]int {
	const unseen, finished = 0, int(^uint(0) >> 1)
	depth := make([]int, len(needs))
	var stack []int
	var groups [][]int
	var visit func(i int) int
	visit = func(i int) int {
		if depth[i] != unseen {
			return depth[i]
		}
		stack = append(stack, i)
		depth[i] = len(stack)
		lowest := depth[i]
		for _, j := range needs[i] {
			lowest = min(lowest, visit(j))
		}
		if lowest == depth[i] {
			group := slices.Sorted(slices.Values(stack[lowest-1:]))
			stack, groups = stack[:lowest-1], append(groups, group)
			for _, j := range group {
				depth[j] = finished
			}
		}
		return lowest
	}
	for i := range needs {
		visit(i)
	}
	return groups
}
