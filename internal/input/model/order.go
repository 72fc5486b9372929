package model

import (
	"slices"
	"strings"
)

// SeedPlaces returns the number by which each variable draws its initial value, and is
// taken into the first basis of tangents. Results must not depend on how names are
// shown, so in a system given by coefficients this is its place in the order of the bytes.
func (s *System) SeedPlaces() []int {
	order := make([]int, len(s.Variables))
	for i := range order {
		order[i] = i
	}
	if s.IsContact() {
		return order
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(s.Variables[a].Name(), s.Variables[b].Name()) })
	places := make([]int, len(order))
	for place, i := range order {
		places[i] = place
	}
	return places
}
