package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/present/display"
)

// Warnings returns all that limits trust in the results, but for those already seen.
func (s *Summary) Warnings(seen []string) []string {
	warnings := slices.Concat(s.run.Record().Warnings,
		[]string{s.failures(), s.referenceFailures(), s.censoring(), s.estimateFailures(), s.unconverged()})
	return slices.DeleteFunc(warnings, func(w string) bool { return w == "" || slices.Contains(seen, w) })
}

func (s *Summary) failures() string {
	diverged, unsolved := sum(s.cells.Ints("diverged")), sum(s.cells.Ints("unsolved"))
	if diverged+unsolved == 0 {
		return ""
	}
	some, all := s.failing()
	warning := fmt.Sprintf("%s failed (%s diverged, %s unsolved) in %s. Statistics there describe only the survivors, and may be biased.",
		display.Plural(diverged+unsolved, "path"), display.Count(diverged), display.Count(unsolved), s.ofCells(some))
	if all > 0 {
		warning += " In " + display.Plural(all, "cell") + " every path failed."
	}
	return warning
}

func (s *Summary) referenceFailures() string {
	counts := s.cells.Ints("reference_failed")
	if sum(counts) == 0 {
		return ""
	}
	return fmt.Sprintf("the reference failed on up to %s a cell, in %s. Errors and orders there describe only the survivors.",
		display.Plural(slices.Max(counts), "path"), s.ofCells(positive(counts)))
}

func (s *Summary) censoring() string {
	counts := s.exits.Ints("censored")
	if sum(counts) == 0 {
		return ""
	}
	return fmt.Sprintf("%s had not exited by the end, in %s. This censoring makes the mean exit time there too low; raise time.end.",
		display.Plural(sum(counts), "path"), s.ofCells(positive(counts)))
}

// estimateFailures covers the finer levels, which the table summary does not.
func (s *Summary) estimateFailures() string {
	counts := s.estimates.Ints("failed")
	if sum(counts) == 0 {
		return ""
	}
	return fmt.Sprintf("%s failed in %d of %s. Those describe only the survivors, and their errors do not allow for that.",
		display.Plural(sum(counts), "path"), positive(counts), display.Plural(len(counts), "estimate"))
}

// fewPaths is so few that a level of an estimate may have got none.
const fewPaths = 100

func (s *Summary) unconverged() string {
	missed, limited, advice := 0, false, "It has no finite value, so look at the quantity and at failed paths."
	for i, converged := range s.estimates.Bools("converged") {
		if converged {
			continue
		}
		missed++
		paths, finite := s.estimates.Ints("paths")[i], !math.IsNaN(s.estimates.Floats("estimate")[i])
		// Sharing out the last paths among the levels leaves a few over.
		limited = limited || paths < fewPaths || finite && paths > s.run.Record().Paths-fewPaths
		if finite {
			advice = "More paths would not help, so look at the other warnings and at any levels."
		}
	}
	if limited {
		advice = "Raise paths or estimate.tolerance."
	}
	if missed == 0 {
		return ""
	}
	return fmt.Sprintf("%d of %s did not reach the tolerance (converged = false). %s",
		missed, display.Plural(s.estimates.Len(), "estimate"), advice)
}

func (s *Summary) ofCells(n int) string {
	return display.Count(int64(n)) + " of " + display.Plural(s.cells.Len(), "cell")
}

func positive(counts []int64) (n int) {
	for _, count := range counts {
		if count > 0 {
			n++
		}
	}
	return n
}
