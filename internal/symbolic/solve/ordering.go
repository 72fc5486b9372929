package solve

import (
	"math/big"
	"math/bits"
	"slices"
)

// cheapestOrder returns the order in which to eliminate unknowns whose equations hold
// the given ones, and the products that this takes, or some number above MaxWork.
func cheapestOrder(holds [][]int) (order []int, products int) {
	given := make([]int, len(holds))
	for i := range given {
		given[i] = i
	}
	sparing := byLeastDegree(holds)
	asGiven, asSparing := eliminationWork(holds, given), eliminationWork(holds, sparing)
	if asSparing < asGiven {
		return sparing, asSparing
	}
	return given, asGiven
}

// byLeastDegree takes next the unknown with the fewest neighbours, which all become
// each other's. That keeps the factors of a lattice or a network sparse.
func byLeastDegree(holds [][]int) (order []int) {
	n := len(holds)
	neighbours, degrees := make([]big.Int, n), make([]int, n)
	count := func(i int) {
		degrees[i] = 0
		for _, word := range neighbours[i].Bits() {
			degrees[i] += bits.OnesCount(uint(word))
		}
	}
	for i, columns := range holds {
		for _, j := range append([]int{i}, columns...) {
			neighbours[i].SetBit(&neighbours[i], j, 1)
			neighbours[j].SetBit(&neighbours[j], i, 1)
		}
	}
	for i := range n {
		count(i)
	}
	for range n {
		k := slices.Index(degrees, slices.Min(degrees))
		order, degrees[k] = append(order, k), n+1
		joined := neighbours[k].SetBit(&neighbours[k], k, 0)
		for j := range joined.BitLen() {
			if joined.Bit(j) == 1 {
				neighbours[j].Or(&neighbours[j], joined).SetBit(&neighbours[j], k, 0)
				count(j)
			}
		}
	}
	return order
}

// eliminationWork counts the products in factorising in the given order, until they pass MaxWork.
func eliminationWork(holds [][]int, order []int) (products int) {
	place := make([]int, len(order))
	for at, i := range order {
		place[i] = at
	}
	upper, filled := make([][]int, len(order)), make([]bool, len(order))
	for i := 0; i < len(order) && products <= MaxWork; i++ {
		clear(filled)
		for _, j := range holds[order[i]] {
			filled[place[j]] = true
		}
		for k := range filled {
			switch {
			case filled[k] && k > i:
				upper[i] = append(upper[i], k)
			case filled[k] && k < i:
				products += len(upper[k])
				for _, j := range upper[k] {
					filled[j] = true
				}
			}
		}
	}
	return products
}
