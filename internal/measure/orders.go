package measure

import (
	"cmp"
	"fmt"
	"iter"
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
	underRounding = "hidden by the rounding of a far larger variable"
	inNoise       = "lost in sampling noise"
	nearReference = "near the reference's own error"
)

// fit is the question of one row of the orders table.
type fit struct {
	*errorMeasure
	series
	quantity int // indexes names()
	weak     bool
	// The orders are 0 where none is known, as for an exact reference.
	expected, referenceOrder float64
	isRough                  bool
}

func ordersTable() Table {
	return Table{Name: table.Orders, AllSteps: true, Columns: columns(
		table.Texts("quantity", "kind"), table.Floats("estimate", "ci_low", "ci_high", "expected"), table.Ints("levels"),
		table.Texts("note"), table.Floats("intercept", "step_min", "step_max"))}
}

// fits returns what yields the rows of a series, in order.
func (m *errorMeasure) fits() func(series) iter.Seq[fit] {
	theory := map[string][2]float64{}
	for _, scheme := range append(slices.Clone(m.e.Schemes), m.e.Reference.Scheme) {
		strong, weak := schemes.Orders(m.e, scheme)
		theory[scheme] = [2]float64{strong, weak}
	}
	return func(s series) iter.Seq[fit] {
		own, reference := theory[s.scheme], theory[m.e.Reference.Scheme]
		_, isRough := m.roughNoise.reached(s)
		if isRough {
			own, reference = [2]float64{}, [2]float64{}
		}
		return func(yield func(fit) bool) {
			for quantity := range len(m.compared) + 1 {
				for i := range own {
					if !yield(fit{m, s, quantity, i == 1, own[i], reference[i], isRough}) {
						return
					}
				}
			}
		}
	}
}

func (m *errorMeasure) orders(*Results) func(series) {
	fits, names := m.fits(), m.names()
	return func(s series) {
		for f := range fits(s) {
			f.write(names[f.quantity])
		}
	}
}

func (f fit) kind() string {
	if f.weak {
		return "weak"
	}
	return "strong"
}

// line is the answer to a fit. Its numbers are NaN with fewer than two levels.
type line struct {
	slope, intercept float64
	levels           []int
	steps            []float64
	// leftOut has the sizes of the other steps, by the reason.
	leftOut   map[string][]string
	survivors bool
}

func (f fit) line() line {
	l := line{slope: math.NaN(), intercept: math.NaN(), leftOut: map[string][]string{}}
	var errors []float64
	for level, step := range f.e.Clock.Steps {
		if reason := f.reasonToLeaveOut(level); reason != "" {
			l.leftOut[reason] = append(l.leftOut[reason], strconv.FormatFloat(step.Size, 'g', 6, 64))
			continue
		}
		d := f.atEnd(level)
		l.levels, l.steps, errors = append(l.levels, level), append(l.steps, step.Size), append(errors, f.size(d))
		l.survivors = l.survivors || d.square.N < f.paths
	}
	if len(l.levels) > 1 {
		l.slope, l.intercept = stats.PowerLaw(l.steps, errors)
	}
	return l
}

// margin returns the half-width of a 95% interval for a line's slope.
func (f fit) margin(l line) float64 {
	return stats.JackknifeMargin(f.slopesWithoutEachGroup(l.levels, l.steps))
}

func (f fit) write(name string) {
	l, null := f.line(), math.NaN()
	var notes []string
	margin, smallest, largest := null, null, null
	switch {
	case len(l.leftOut[inRounding]) == len(f.cells):
		notes, l.leftOut = append(notes, "exact to rounding at every step"), nil
	case len(f.cells) < 2:
		notes = append(notes, "an order needs two or more steps")
	case len(l.levels) < 2:
		notes = append(notes, "fewer than two levels are left")
	default:
		margin, smallest, largest = f.margin(l), slices.Min(l.steps), slices.Max(l.steps)
		if l.survivors {
			notes = append(notes, "fitted on the paths that reached the end")
		}
		if slices.ContainsFunc(l.levels, f.fewPathsDecide) {
			notes, margin = append(notes, "a few paths make up much of the error, so the sample cannot support an interval: take far more paths, or a shorter time"), null
		}
	}
	for _, reason := range []string{noPaths, inRounding, underRounding, inNoise, nearReference} {
		if sizes := l.leftOut[reason]; sizes != nil {
			notes = append(notes, fmt.Sprintf("left out h = %s: %s", strings.Join(sizes, ", "), reason))
		}
	}
	if f.isRough {
		notes = append(notes, "no order is expected where paths reach a root, kink or jump of the noise")
	}
	f.row().Strings(name, f.kind()).Floats(l.slope, l.slope-margin, l.slope+margin, cmp.Or(f.expected, null)).Ints(int64(len(l.levels))).
		Strings(strings.Join(notes, "; ")).Floats(l.intercept, smallest, largest)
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
	exact, swamped := f.rounding(level)
	switch size := f.size(d); {
	case !finite(size):
		return noPaths
	case exact && f.e.Clock.Steps[level].Count == f.e.Reference.Step.Count:
		return nearReference // the cell is the reference, which does not make it exact
	case exact:
		return inRounding
	case swamped != "" && !f.weak:
		return swamped
	case f.weak && size <= biasMargin*d.biasStdError, !f.weak && d.square.Mean < squareMargin*d.square.StdError():
		return inNoise
	case swamped != "":
		return swamped
	case size < f.referenceFloor(level):
		return nearReference
	}
	return ""
}

// rounding reports whether the quantity is exact to rounding on its paths, and else any
// reason why rounding makes up the error that is fitted. Each variable of the state
// is judged by its own size.
func (f fit) rounding(level int) (exact bool, swamped string) {
	first, count := f.quantity, 1
	if f.quantity == len(f.compared) {
		first, count = 0, f.variables
	}
	exact = true
	var lost, visible []float64
	for f.quantity = first; f.quantity < first+count; f.quantity++ {
		d, floor := f.atEnd(level), roundingMargin*0x1p-53*math.Sqrt(float64(f.e.Clock.Grid))*f.magnitude(level)
		exact = exact && math.Sqrt(d.square.Mean) <= floor
		if size := f.size(d); size <= floor {
			lost = append(lost, size)
		} else {
			visible = append(visible, size)
		}
	}
	switch {
	case len(visible) == 0:
		return exact, inRounding
	case norm(visible) < referenceMargin*norm(lost):
		return exact, underRounding
	}
	return exact, ""
}

// magnitude returns the largest root mean square of a variable or an observable in the
// second half of the run. At the end alone it might happen to pass through 0.
func (f fit) magnitude(level int) (largest float64) {
	for observation := f.e.Clock.Observations() / 2; observation < f.e.Clock.Observations(); observation++ {
		if rms := f.moments.at(f.cells[level], observation)[f.compared[f.quantity]].RMS(); rms > largest {
			largest = rms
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
