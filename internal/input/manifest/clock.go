package manifest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/input/model"
)

const (
	// slack is the relative error within which a typed time counts as on a grid.
	slack = 1e-9
	// referenceRefinement divides the steps' common grid for the default reference.
	referenceRefinement = 16
	// defaultObservations is about how many times are observed by default.
	defaultObservations = 100
)

// readTime reads the interval and the steps, and reports whether their grid is known.
func (l *loader) readTime(section entry) bool {
	ok := l.readInterval(section)
	return l.readSteps(section.at("step"), ok) && ok
}

// readGrid reads [reference] and the times of observation, which share the steps' grid.
func (l *loader) readGrid(top entry, sound, ok bool) {
	section, clock := top.at("time"), &l.e.Clock
	reference := top.at("reference")
	errors := l.flag(top.at("measure").at("errors").or(reference.given() || len(section.at("step").items()) > 1))
	if !l.readReference(reference, errors, sound, ok) || !ok {
		if every := section.at("observe_every"); every.given() {
			l.positive(every, clockScope())
		}
		return
	}
	shared := clock.Grid
	for _, step := range clock.Steps {
		shared = gcd(shared, step.Count)
	}
	if r := l.e.Reference; r != nil && r.Exact == nil {
		shared = gcd(shared, r.Step.Count)
	}
	l.readObservations(section.at("observe_every"), shared)
}

func (l *loader) readInterval(section entry) bool {
	clock, end := &l.e.Clock, section.at("end")
	var started, ended bool
	clock.Start, started = l.number(section.at("start").or(int64(0)), clockScope())
	if l.require(end, "end = 10, or another time, under [time]") {
		clock.End, ended = l.number(end, clockScope())
	}
	if !started || !ended {
		return false
	}
	if span := clock.End - clock.Start; span <= 0 || !isFinite(span) {
		l.fail(end.key, fmt.Sprintf("the end, %s, is not a finite time after the start, %s", numbers(clock.End), numbers(clock.Start)), "time runs forwards; to go backwards, let t stand for minus the time: write -t for t, and change the signs of time.start, time.end and the drift or Hamiltonian")
		return false
	}
	clock.Interval = model.NewInterval(clock.Start, clock.End)
	l.e.Meaning["time.start"], l.e.Meaning["time.end"] = numbers(clock.Start), numbers(clock.End)
	return true
}

// readSteps reads the steps and, if the interval is known, sets their grid.
func (l *loader) readSteps(e entry, intervalKnown bool) bool {
	clock := &l.e.Clock
	if !l.require(e, "step = 0.01, or a list of steps, under [time]") {
		return false
	}
	items := l.someItems(e, maxStepSizes)
	for _, item := range items {
		switch step, ok := l.readStep(item, intervalKnown); {
		case item.value == int64(0):
			return false // the rest of [0,5] is no step either
		case ok && slices.Contains(clock.Steps, step):
			l.fail(item.key, numbers(step.Size)+" is listed twice", "keep one of them")
		case ok:
			clock.Steps = append(clock.Steps, step)
		}
	}
	if len(items) == 0 || len(clock.Steps) < len(items) {
		return false
	}
	slices.SortFunc(clock.Steps, func(a, b model.Step) int { return cmp.Compare(a.Count, b.Count) })
	var sizes []float64
	for _, step := range clock.Steps {
		sizes = append(sizes, step.Size)
	}
	l.e.Meaning[e.key] = numbers(sizes...)
	return l.setGrid(e.key, clock.Steps)
}

func (l *loader) readStep(e entry, intervalKnown bool) (model.Step, bool) {
	size, ok := l.positive(e, clockScope())
	if !ok || !intervalKnown {
		return model.Step{}, false
	}
	clock := &l.e.Clock
	// Far from 0, the floats' difference is not the decimals'. The first step may divide either.
	if floats := clock.End - clock.Start; len(clock.Steps) == 0 && isWhole(floats/size) {
		clock.Length = floats
	}
	ratio := clock.Length / size
	count := math.Round(ratio)
	if !l.within(e.key, "the number of steps", count, maxGrid, "take a larger step or a shorter interval") {
		return model.Step{}, false
	}
	if !isWhole(ratio) {
		fewer := max(1, int64(ratio))
		mend := "the nearest that do: " + l.spell(1, fewer)
		if ratio > 1 {
			mend += " and " + l.spell(1, fewer+1)
		}
		l.fail(e.key, fmt.Sprintf("%s does not divide the interval from %s to %s", numbers(size), numbers(clock.Start), numbers(clock.End)),
			fmt.Sprintf("%s; or keep the step, with time.end = %s", mend, numbers(after(clock.Start, max(1, count), size))))
		return model.Step{}, false
	}
	return l.stepOf(e.key, int64(count))
}

// isWhole reports whether a number of steps is a whole one, to within the slack.
func isWhole(ratio float64) bool {
	count := math.Round(ratio)
	return count >= 1 && math.Abs(ratio-count) <= slack*count
}

// after returns the time so many steps after the start, added up in decimals.
func after(start, count, step float64) float64 {
	length := model.Decimal(decimal(strconv.FormatFloat(min(count*step, math.MaxFloat64/2), 'e', 11, 64)))
	end, _ := length.Add(length, model.Decimal(start)).Float64()
	return end
}

func (l *loader) stepOf(key string, count int64) (model.Step, bool) {
	step := model.Step{Size: l.duration(1, count), Count: count}
	if far := max(math.Abs(l.e.Clock.Start), math.Abs(l.e.Clock.End)); step.Size < 1e-300 || far+step.Size/4 == far {
		l.fail(key, fmt.Sprintf("a step of %s is lost in rounding at the time %s", numbers(step.Size), numbers(far)), "take a larger step, or count time from 0 in other units")
		return step, false
	}
	return step, true
}

// duration returns so many parts of the interval. Where only rounding separates
// that from a short decimal it is the decimal, so that 0.3/3 is 0.1. It does not
// depend on how a step was spelled.
func (l *loader) duration(parts, of int64) float64 {
	clock := l.e.Clock
	span := clock.Length
	exact := span / float64(of) * float64(parts)
	rounding := min(slack, 0x1p-51*(max(math.Abs(clock.Start), math.Abs(clock.End))/span))
	for digits := range 12 {
		if short := decimal(strconv.FormatFloat(exact, 'e', digits, 64)); math.Abs(short-exact)/exact <= rounding {
			return short
		}
	}
	return exact
}

func decimal(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64) // out of range gives an infinity
	return x
}

// spell returns a duration as a user could type it.
func (l *loader) spell(parts, of int64) string { return fmt.Sprintf("%.12g", l.duration(parts, of)) }

// setGrid sets the common grid of the steps, which are sorted.
func (l *loader) setGrid(key string, steps []model.Step) bool {
	finest := steps[len(steps)-1]
	grid := int64(1)
	for _, step := range steps {
		factor := step.Count / gcd(grid, step.Count)
		size := float64(grid) * float64(factor)
		if size > maxGridRefinement*float64(finest.Count) {
			l.fail(key, fmt.Sprintf("the steps share no grid coarser than %.3g, which is over %d times finer than the finest, %s; noise is drawn on that grid, so that all steps follow one Brownian path",
				l.e.Clock.Length/size, maxGridRefinement, numbers(finest.Size)),
				"choose steps that are multiples of the finest or of a simple fraction of it, such as 0.1, 0.05, 0.02, 0.01")
			return false
		}
		if !l.within(key, "the number of steps of the common grid", size, maxGrid, "choose steps that are multiples of the finest") {
			return false
		}
		grid *= factor
	}
	l.e.Clock.Grid = grid
	return true
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// readObservations sets the times of observation. All steps meet at the ends of
// the interval's shared equal parts, and nowhere else.
func (l *loader) readObservations(e entry, shared int64) {
	clock := &l.e.Clock
	parts := defaultStride(shared)
	if e.given() {
		var ok bool
		if parts, ok = l.wholeParts(e, shared); !ok {
			return
		}
	}
	clock.ObserveEvery = clock.Grid / shared * parts
	common := gcd(parts, shared)
	l.e.Meaning[e.key] = numbers(l.duration(parts/common, shared/common))
}

// wholeParts reads a spacing in time, as a number of the interval's shared equal parts.
func (l *loader) wholeParts(e entry, shared int64) (int64, bool) {
	every, ok := l.positive(e, clockScope())
	if !ok {
		return 0, false
	}
	ratio := min(1, every/l.e.Clock.Length) * float64(shared)
	parts := int64(math.Round(ratio))
	if parts < 1 || math.Abs(ratio-float64(parts)) > slack*ratio {
		mend := "the nearest that work: " + l.spell(int64(ratio)+1, shared)
		if ratio > 1 {
			mend = "the nearest that work: " + l.spell(int64(ratio), shared) + " and " + l.spell(int64(ratio)+1, shared)
		}
		l.fail(e.key, numbers(every)+" is not a whole number of every step", mend)
		return 0, false
	}
	return parts, true
}

// defaultStride returns how many shared parts lie between observations: if
// possible, a divisor that gives from half to twice defaultObservations.
func defaultStride(shared int64) int64 {
	stride, least := (shared+defaultObservations-1)/defaultObservations, math.Inf(1)
	for n := int64(defaultObservations / 2); n <= 2*defaultObservations; n++ {
		off := max(float64(n)/defaultObservations, defaultObservations/float64(n))
		if shared%n == 0 && off < least {
			stride, least = shared/n, off
		}
	}
	return stride
}
