package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// A sample is one timed run. The Python peers send theirs as JSON.
type sample struct {
	Seconds   float64             `json:"seconds"`
	Paths     int                 `json:"paths"`
	Means     map[string]estimate `json:"means"`
	peakBytes int64
}

func (s sample) secondsPerPath() float64 { return s.Seconds / float64(s.Paths) }

// An estimate is a mean over paths.
type estimate struct {
	Mean     float64 `json:"mean"`
	StdError float64 `json:"std_error"`
}

// fromMoments estimates a mean from the averages of a quantity and of its square.
func fromMoments(paths int, first, second float64) estimate {
	return estimate{first, math.Sqrt((second - first*first) / float64(paths-1))}
}

// A side of a comparison runs once each time it is called.
type side func() (sample, error)

// interleave runs the sides in turn, and returns each one's fastest run per path with
// the highest peak of memory in any of its runs.
func interleave(repeat int, sides ...side) ([]sample, error) {
	best := make([]sample, len(sides))
	for round := range repeat {
		for i, run := range sides {
			s, err := run()
			if err != nil {
				return nil, err
			}
			peak := max(s.peakBytes, best[i].peakBytes)
			if round == 0 || s.secondsPerPath() < best[i].secondsPerPath() {
				best[i] = s
			}
			best[i].peakBytes = peak
		}
	}
	return best, nil
}

// agreement is in standard errors. A run makes some forty comparisons, and sound sides
// fail one of them about once in 40,000 runs.
const agreement = 5

// agree checks that a sample has every mean that is wanted, within sampling error.
func agree(got, want sample) error {
	if len(want.Means) == 0 {
		return fmt.Errorf("no mean to compare")
	}
	for _, name := range slices.Sorted(maps.Keys(want.Means)) {
		g, found := got.Means[name]
		if !found {
			return fmt.Errorf("no mean of %s", name)
		}
		w := want.Means[name]
		// Written so that a NaN fails.
		if gap := math.Abs(g.Mean-w.Mean) / math.Hypot(g.StdError, w.StdError); !(gap <= agreement) {
			return fmt.Errorf("the means of %s differ by %.1f standard errors: %g ± %.2g against %g ± %.2g",
				name, gap, g.Mean, g.StdError, w.Mean, w.StdError)
		}
	}
	return nil
}
