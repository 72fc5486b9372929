// Package quasi makes Brownian paths and initial values from scrambled Sobol points.
//
// Path k is point k/32 of copy k mod 32. The copies are scrambled independently, so
// the spread of their means gives a standard error, and each path alone has exactly
// the law of a random one. A point fixes the initial values and a skeleton of the
// Brownian path, coarsest scale first. Ordinary random increments, tied to the
// skeleton as bridges, fill in the rest.
//
// Stored results depend on every bit of this package.
package quasi

import (
	_ "embed"
	"math/bits"
	"strconv"
	"strings"
	"sync"
)

const (
	// Copies is the number of independently scrambled copies of the sequence.
	Copies = 32
	// MostPaths is the number of paths after which the points repeat.
	MostPaths = Copies << digits

	digits = 32
	// sobolDimensions is the number of dimensions that have direction numbers.
	sobolDimensions = 256
)

//go:embed directions.txt
var initialNumbers string

// directions holds each dimension's direction numbers. Like all points here, they
// are binary fractions whose first digit is the lowest bit.
var directions = sync.OnceValue(func() [][digits]uint32 {
	all := make([][digits]uint32, 1, sobolDimensions)
	for j := range digits {
		all[0][j] = 1 << j
	}
	for line := range strings.Lines(initialNumbers) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		var numbers []uint32
		for field := range strings.FieldsSeq(line) {
			n, _ := strconv.ParseUint(field, 10, digits) // the file is tested
			numbers = append(numbers, uint32(n))
		}
		all = append(all, extend(numbers[0], numbers[1:]))
	}
	return all
})

// extend continues initial numbers by the recurrence of a polynomial x^s + a_1·x^(s−1) + … + a_s:
//
//	v_j = a_1·v_(j−1) ⊕ … ⊕ a_s·v_(j−s) ⊕ v_(j−s)/2^s,    v_j = m_j/2^j
func extend(polynomial uint32, initial []uint32) (v [digits]uint32) {
	s := len(initial)
	for j, m := range initial {
		v[j] = bits.Reverse32(m << (digits - 1 - j))
	}
	for j := s; j < digits; j++ {
		v[j] = v[j-s] << s
		for k := 1; k <= s; k++ {
			v[j] ^= polynomial >> (s - k) & 1 * v[j-k]
		}
	}
	return v
}

// coordinate returns one of a point before scrambling. Beyond the last dimension of
// Sobol's it is a hash, so there the points are as good as random ones.
func coordinate(directions [][digits]uint32, dimension int, index uint32) (x uint32) {
	if dimension >= len(directions) {
		const odd = 0x9e3779b97f4a7c15
		hash := uint64(dimension)<<digits | uint64(index)
		for range 3 {
			hash = (hash ^ hash>>digits) * odd
		}
		return uint32(hash >> digits)
	}
	for v := &directions[dimension]; index != 0; index &= index - 1 {
		x ^= v[bits.TrailingZeros32(index)%digits]
	}
	return x
}
