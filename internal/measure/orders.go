package measure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/schemes"
	"github.com/herglotz/herglotz/stats"
)

// What an error must exceed for its level to enter a fit.
const (
	// In units of the rounding that a random walk of the grid's steps gathers.
	roundingMargin = 16
	// In standard errors.
	biasMargin, squareMargin = 4, 2
	// In units of the reference's error. Below order 1 errors add as squares, so
	// less is needed to keep a slope within about 0.1.
	referenceMargin, roughReferenceMargin = 6, 2.5
)

// The reasons to leave a level out.
const (
	noPaths       = "no finite error on any path"
	inRounding    = "lost in rounding"
	inNoise       = "lost in sampling noise"
	nearReference = "near the reference's own error"
)

// fit is the question of one row of the orders table.
type fit struct {
	*errorMeasure
	series
	quantity int // indexes names()
	weak     bool
	// referenceOrder is 0 for an exact reference.
	referenceOrder float64
}

func ordersTable() Table {
	return Table{Name: table.Orders, AllSteps: true, Columns: columns(
		table.Texts("quantity", "kind"), table.Floats("estimate", "ci_low", "ci_high", "expected"), table.Ints("levels"),
		table.Texts("note"), table.Floats("intercept", "step_min", "step_max"))}
}

func (m *errorMeasure) orders(*Results) func(series) {
	expected := map[string][2]float64{}
	for _, scheme := range append(slices.Clone(m.e.Schemes), m.e.Reference.Scheme) {
		strong, weak := schemes.Orders(m.e, scheme)
		expected[scheme] = [2]float64{strong, weak}
	}
	return func(s series) {
		for quantity, name := range m.names() {
			for i, kind := range []string{"strong", "weak"} {
				f := fit{m, s, quantity, kind == "weak", expected[m.e.Reference.Scheme][i]}
				f.write(name, kind, expected[s.scheme][i])
			}
		}
	}
}

func (f fit) write(name, kind string, expected float64) {
	var kept []int
	var steps, errors []float64
	leftOut := map[string][]string{}
	survivors := false
	for level, step := range f.e.Clock.Steps {
		if reason := f.reasonToLeaveOut(level); reason != "" {
			leftOut[reason] = append(leftOut[reason], strconv.FormatFloat(step.Size, 'g', 6, 64))
			continue
		}
		d := f.atEnd(level)
		kept, steps, errors = append(kept, level), append(steps, step.Size), append(errors, f.size(d))
		survivors = survivors || d.square.N < f.paths
	}

	var notes []string
	null := math.NaN()
	slope, intercept, margin, smallest, largest := null, null, null, null, null
	switch {
	case len(leftOut[inRounding]) == len(f.cells):
		notes, leftOut = append(notes, "exact to rounding at every step"), nil
	case len(f.cells) < 2:
		notes = append(notes, "an order needs two or more steps")
	case len(kept) < 2:
		notes = append(notes, "fewer than two levels are left")
	default:
		slope, intercept = stats.PowerLaw(steps, errors)
		margin, smallest, largest = stats.JackknifeMargin(f.slopesWithoutEachGroup(kept, steps)), slices.Min(steps), slices.Max(steps)
		if survivors {
			notes = append(notes, "fitted on the paths that reached the end")
		}
	}
	for _, reason := range []string{noPaths, inRounding, inNoise, nearReference} {
		if sizes := leftOut[reason]; sizes != nil {
			notes = append(notes, fmt.Sprintf("left out h = %s: %s", strings.Join(sizes, ", "), reason))
		}
	}
	if expected == 0 {
		expected = null
	}
	f.row().Strings(name, kind).Floats(slope, slope-margin, slope+margin, expected).Ints(int64(len(kept))).
		Strings(strings.Join(notes, "; ")).Floats(intercept, smallest, largest)
}

func (f fit) atEnd(level int) discrepancy {
	return f.discrepancy(f.overTime.Row(f.cells[level].store, f.e.Clock.Observations()-1), f.quantity)
}

// size returns the error whose order is fitted.
func (f fit) size(d discrepancy) float64 {
	if f.weak {
		return math.Abs(d.bias)
	}
	return math.Sqrt(d.square.Mean)
}

func (f fit) reasonToLeaveOut(level int) string {
	d := f.atEnd(level)
	rounding := roundingMargin * 0x1p-53 * math.Sqrt(float64(f.e.Clock.Grid)) * f.magnitude(level)
	switch size := f.size(d); {
	case !finite(size):
		return noPaths
	case math.Sqrt(d.square.Mean) <= rounding && f.e.Clock.Steps[level].Count == f.e.Reference.Step.Count:
		return nearReference // the cell is the reference, which does not make it exact
	case math.Sqrt(d.square.Mean) <= rounding:
		return inRounding
	case f.weak && size <= biasMargin*d.biasStdError, !f.weak && d.square.Mean < squareMargin*d.square.StdError():
		return inNoise
	case size <= rounding:
		return inRounding
	case size < f.referenceFloor(level):
		return nearReference
	}
	return ""
}

// magnitude returns the largest root mean square of the quantity in the second
// half of the run. At the end alone it might happen to pass through 0.
func (f fit) magnitude(level int) (largest float64) {
	chosen := f.compared[:f.variables]
	if f.quantity < len(f.compared) {
		chosen = f.compared[f.quantity:][:1]
	}
	for observation := f.e.Clock.Observations() / 2; observation < f.e.Clock.Observations(); observation++ {
		quantities := f.moments.at(f.cells[level], observation)
		for _, q := range chosen {
			if rms := quantities[q].RMS(); rms > largest {
				largest = rms
			}
		}
	}
	return largest
}

// referenceFloor returns the least error that stands clear of the reference's own.
// That is extrapolated from the reference's distance to its shadow, a run of the
// same scheme at a coarser step. Without one, the cell's own error stands in.
func (f fit) referenceFloor(level int) float64 {
	reference := f.e.Reference
	if reference.Exact != nil {
		return 0
	}
	factor, distance := float64(reference.ShadowFactor()), f.discrepancy(f.shadow.Row(f.cells[level].store, 0), f.quantity)
	if distance.square.N == 0 {
		factor, distance = f.e.Clock.Steps[level].Size/reference.Step.Size, f.atEnd(level)
	}
	size := f.size(distance)
	if f.weak && size <= biasMargin*distance.biasStdError {
		// The shadow's bias is unknown, and below its noise; so then is the reference's.
		return 0
	}
	if f.referenceOrder < 1 {
		return roughReferenceMargin * size / math.Sqrt(max(factor-1, 0))
	}
	// Orders are whole or half numbers.
	growth := 1.0
	for range int(2 * f.referenceOrder) {
		growth *= math.Sqrt(factor)
	}
	return referenceMargin * size / max(float64(growth)-1, 0)
}

// slopesWithoutEachGroup fits the order again with each group of paths left out.
// The levels share their paths, so the residuals of one fit would understate its error.
func (f fit) slopesWithoutEachGroup(levels []int, steps []float64) (slopes []float64) {
	errors := make([]float64, len(levels))
	for group := range jackknifeGroups {
		populated := false
		for i, level := range levels {
			populated = populated || f.groupPaths.Row(f.cells[level].store, group)[0] > 0
			errors[i] = f.sizeWithout(f.cells[level], group)
		}
		if populated {
			slope, _ := stats.PowerLaw(steps, errors)
			slopes = append(slopes, slope)
		}
	}
	return slopes
}

func (f fit) sizeWithout(c cell, group int) float64 {
	others := func(totals sums.Totals, column int) (total float64) {
		for g := range jackknifeGroups {
			if g != group {
				total += totals.Row(c.store, g)[column]
			}
		}
		return total
	}
	mean := func(statistic int) float64 { return others(f.groupSums, statistic) / others(f.groupPaths, 0) }
	isState := f.quantity == len(f.compared)
	switch {
	case isState && f.weak:
		biases := make([]float64, f.variables)
		for v := range biases {
			biases[v] = mean(2 * v)
		}
		return norm(biases)
	case isState:
		return math.Sqrt(mean(2 * f.quantity))
	case f.weak:
		return math.Abs(mean(2 * f.quantity))
	}
	return math.Sqrt(mean(2*f.quantity + 1))
}
