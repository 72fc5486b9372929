// Package pick chooses a few of a run's many things to stand for the rest.
package pick

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// Spread returns at most so many of the numbers below n, evenly spaced from the first to the last.
func Spread(n, most int) []int {
	chosen := make([]int, max(0, min(n, most)))
	for i := 1; i < len(chosen); i++ {
		chosen[i] = i * (n - 1) / (len(chosen) - 1)
	}
	return chosen
}

// Evenly returns at most so many items, evenly spaced from the first to the last.
func Evenly[T any](items []T, most int) (chosen []T) {
	for _, i := range Spread(len(items), most) {
		chosen = append(chosen, items[i])
	}
	return chosen
}

// Family is names that differ only in a number at their end, as those of an indexed key do.
type Family struct {
	Stem    string
	Names   []string // in the order of their indices
	Indices []int
}

// row matches the stem of a row of a lattice: u3_ for u3_1, u3_2 and so on.
var row = regexp.MustCompile(`^(.*\D)(\d+)_$`)

// Key writes a family as a manifest would, with the index i.
func (f Family) Key() string {
	if row.MatchString(f.Stem) {
		return row.ReplaceAllString(f.Stem, "$1[$2, i]")
	}
	return f.Stem + "[i]"
}

// smallestFamily is more than the coordinates of a point in space and time.
const smallestFamily = 5

// Families divides names into families and the rest, each in natural order.
func Families(names []string) (families []Family, rest []string) {
	names = slices.SortedFunc(slices.Values(names), formula.CompareNames)
	byStem := map[string]*Family{}
	stemOf := func(name string) string { return strings.TrimRight(name, "0123456789") }
	for _, name := range names {
		stem := stemOf(name)
		if byStem[stem] == nil {
			byStem[stem] = &Family{Stem: stem}
		}
		if index, err := strconv.Atoi(name[len(stem):]); err == nil {
			f := byStem[stem]
			f.Names, f.Indices = append(f.Names, name), append(f.Indices, index)
		}
	}
	for _, name := range names {
		switch f := byStem[stemOf(name)]; {
		case len(f.Names) < smallestFamily || name == f.Stem:
			rest = append(rest, name)
		case name == f.Names[0]:
			families = append(families, *f)
		}
	}
	return families, rest
}

// Names returns at most so many: first those in no family, then evenly spaced members of each.
func Names(names []string, most int) []string {
	families, rest := Families(names)
	chosen := rest[:min(len(rest), max(0, most-min(len(families), most/2)))]
	families = Evenly(families, most-len(chosen))
	shares := make([]int, len(families))
	for left, i := min(most, len(names))-len(chosen), 0; left > 0 && i < most*len(families); i++ {
		if k := i % len(families); shares[k] < len(families[k].Names) {
			shares[k]++
			left--
		}
	}
	for k, f := range families {
		if shares[k] == 1 && row.MatchString(f.Stem) { // a diagonal says more than an edge
			f.Names = f.Names[k*(len(f.Names)-1)/max(1, len(families)-1):]
		}
		chosen = append(chosen, Evenly(f.Names, shares[k])...)
	}
	return chosen
}
