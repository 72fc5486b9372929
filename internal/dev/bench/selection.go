package main

import (
	"fmt"
	"slices"
	"strings"
)

// A selection lists what to measure: names, or names with one of their parts, as in "ratios/exits".
// The empty selection has everything.
type selection []string

// choose reads a list separated by commas, each item of which must be known.
func choose(flag, list string, known []string) (selection, error) {
	var chosen selection
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == ' ' }) {
		if !slices.Contains(known, item) {
			return nil, fmt.Errorf("-%s: nothing is named %q; there are %s", flag, item, strings.Join(known, ", "))
		}
		chosen = append(chosen, item)
	}
	return chosen, nil
}

// has says whether a part of a name is chosen, by itself or with the whole.
func (s selection) has(name, part string) bool {
	return len(s) == 0 || slices.Contains(s, name) || slices.Contains(s, name+"/"+part)
}

// touches says whether a name is chosen, whole or in part.
func (s selection) touches(name string) bool {
	return s.has(name, "") || slices.ContainsFunc(s, func(item string) bool { return strings.HasPrefix(item, name+"/") })
}
