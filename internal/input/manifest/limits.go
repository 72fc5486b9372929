package manifest

import (
	"fmt"
	"strings"

	"github.com/herglotz/herglotz/internal/store/table"
)

// The limits on a manifest, which docs/manifest.md lists.
const (
	// MaxFileBytes is the size of the largest manifest in the widest encoding.
	MaxFileBytes = 4*maxTextBytes + 4
	// MaxMistakes is the number of mistakes at which reading stops.
	MaxMistakes = 50

	maxTextBytes  = 1 << 20
	maxNesting    = 16
	maxNameLength = 64

	maxWrittenSize     = 300_000
	maxFormulaSize     = 100_000
	maxExpandedSize    = 1_000_000
	maxSweepWork       = 10_000_000
	maxChain           = 5000
	maxDepth           = 50_000
	maxUnrolled        = 100_000
	maxUnrolledSize    = 1_000_000
	maxUnrolledEntries = 200_000

	maxDimension   = (maxVariables - 1) / 2
	maxVariables   = 4096
	maxExponents   = 64
	maxProcesses   = 4096
	maxCorrelated  = 128
	maxParameters  = 1000
	maxDefinitions = 100_000
	maxObservables = 4096
	maxRunning     = 2 * maxObservables
	maxSchemes     = 64

	maxStepSizes      = 64
	maxGrid           = 1 << 40
	maxGridRefinement = 1000
	maxPaths          = 1 << 46
	maxCells          = 100_000
	maxTableRows      = 10_000_000
	maxTrajectoryRows = 1_000_000_000
)

const mendUnrolled = "use smaller bounds; a sum over all pairs can often be written with mean fields, as sin(a - b) is sin(a)*cos(b) - cos(a)*sin(b)"

// within reports whether an amount keeps to its limit, and a mistake if not.
// Amounts are floats because products of counts would overflow.
func (l *loader) within(key, what string, amount, limit float64, mend string) bool {
	if amount > limit {
		l.fail(key, fmt.Sprintf("%s is %s, above the limit of %s", what, numbers(amount), numbers(limit)), mend)
	}
	return amount <= limit
}

// checkTables bounds the sizes of the results.
func (l *loader) checkTables() {
	e := l.e
	perStep := float64(e.Points()) * float64(len(e.Schemes))
	cells := perStep * float64(len(e.Clock.Steps))
	if !l.within("parameters", "the number of cells (sweep points × schemes × steps)", cells, maxCells, "split the sweep into several runs") {
		return
	}
	// The conformal table has fewer rows than moments, and errors adds "state".
	largest, quantities := table.Moments, len(e.Quantities())
	if e.Reference != nil {
		largest, quantities = table.Errors, quantities+1
	}
	l.within("time.observe_every", "the number of rows in "+largest+" (cells × times × quantities)",
		cells*float64(e.Clock.Observations())*float64(quantities), maxTableRows, "raise time.observe_every, or use fewer cells or observables")
	states := 0.0
	for _, step := range e.Clock.Steps {
		states += float64(step.Count/e.TrajectoryStride(step) + 1)
	}
	l.within("output.trajectories", "the number of rows in trajectories",
		perStep*states*float64(min(e.Trajectories, e.Paths)), maxTrajectoryRows, "lower output.trajectories, of which 0 writes none, or set output.trajectory_every")
}

// checkColumns refuses quantities named like another column, and warns of names
// that differ only by case.
func (l *loader) checkColumns() {
	shape := table.Shape{Parameters: l.named(aParameter), Processes: l.names.processes}
	taken := map[string]bool{"state": true, "event": len(l.names.events) > 0}
	for _, field := range append(shape.Fields(table.Final), shape.Fields(table.Trajectories)...) {
		taken[field.Name] = true
	}
	shape.Quantities = l.quantityNames()
	for i, name := range shape.Quantities {
		if taken[name] {
			key := childKey("observables", name)
			if i < len(l.e.System.Variables) {
				key = childKey("system.drift", name)
			}
			l.fail(key, fmt.Sprintf("the result tables use the name %q themselves", name), "choose another name")
		}
	}
	for _, name := range []string{table.Final, table.Trajectories} {
		seen := map[string]string{}
		for _, field := range shape.Fields(name) {
			folded := strings.ToLower(field.Name)
			if other := seen[folded]; other != "" && other != field.Name {
				l.warn("the columns %s and %s differ only by case, which DuckDB cannot tell apart; rename one", min(other, field.Name), max(other, field.Name))
			}
			seen[folded] = field.Name
		}
	}
}
