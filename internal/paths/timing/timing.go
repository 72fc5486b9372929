// Package timing finds what the levels of an estimate cannot see of things that happen at set times.
//
// A switch at t = 0.74 acts at 0.75 under the steps 1/4, 1/8, 1/16, 1/32 and 1/64 alike, and a narrow
// pulse may fall between the times of them all. The levels then agree, and hide the bias. So each
// formula of the time is integrated on the levels' grids, as a stand-in for the quantity whose true
// error is known. That shows by how much the levels' changes understate the bias.
package timing

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	// Formulas of the time are sampled at so many times, or as many as so much work allows, but after no fewer halvings of the step.
	wantedTimes, samplingWork, fewestHalvings = 1 << 17, 1 << 27, 6
	// sharpSteps is the number of steps that must do for a threshold which all paths pass at one time.
	sharpSteps = 1 << 12
	// A smooth formula that the levels resolve has a shortfall of about 1, and is left to the scheme's order.
	smoothShortfall = 1.5
	// Beyond this shortfall, what the levels show may be lost in their noise.
	largestShortfall = 4
	// mostPaired is the number of switches that are judged in pairs, as the ends of a pulse.
	mostPaired = 32
)

// Doubt is what the levels up to some level may miss.
type Doubt struct {
	// Shortfall times the bias that the levels' means suggest at first order is the least to expect.
	// It is 0 if there is no doubt, and +Inf if the means say nothing.
	Shortfall float64
	// Formula is the one to blame.
	Formula expr.Expr
	// Lasting says that no level within reach resolves the formula.
	Lasting bool
}

// Doubts holds one for each finest level. The last holds for all later levels too.
type Doubts []Doubt

// At returns the doubt about an estimate whose finest level is the given one.
func (d Doubts) At(level int) Doubt {
	if len(d) == 0 {
		return Doubt{}
	}
	return d[min(level, len(d)-1)]
}

func (d Doubts) raise(level int, shortfall float64, formula expr.Expr) {
	if shortfall > largestShortfall {
		shortfall = math.Inf(1)
	}
	if shortfall > d[level].Shortfall {
		d[level] = Doubt{Shortfall: shortfall, Formula: formula}
	}
}

type (
	judgeKey struct{}
	pointKey int
	// valuesKey holds the bits of the parameters that the features use.
	valuesKey string
)

// Of returns the doubts about an experiment's multilevel estimate at a sweep point.
func Of(e *model.Experiment, point int) Doubts {
	j := model.Remember(e, judgeKey{}, func() *judge { return newJudge(e) })
	if len(j.features)+len(j.thresholds) == 0 {
		return nil
	}
	return model.Remember(e, pointKey(point), func() Doubts {
		var used []float64
		var key []byte
		for i, value := range e.Point(point) {
			if slices.Contains(j.parameters, e.Parameters[i].Symbol) {
				used, key = append(used, value), binary.LittleEndian.AppendUint64(key, math.Float64bits(value))
			}
		}
		doubts := slices.Clone(model.Remember(e, valuesKey(key), func() Doubts { return j.ofFeatures(used) }))
		j.addThresholds(doubts, point)
		return doubts
	})
}

type judge struct {
	e          *model.Experiment
	features   []feature
	thresholds []threshold
	// parameters are those in the features. values gives the features from them and the time.
	parameters []expr.Expr
	values     *lower.Function
	// The clock's grid is that of level 0, with its steps halved depth times.
	clock model.Clock
	steps int64
	depth int
}

func newJudge(e *model.Experiment) *judge {
	j := &judge{e: e, clock: e.Clock, steps: e.Clock.Steps[e.Estimate.Cell].Count, depth: fewestHalvings}
	j.features, j.thresholds = search(sources(e, e.Estimated()))
	var values []expr.Expr
	for _, f := range j.features {
		values = append(values, f.value)
	}
	used := expr.Symbols(values...)
	j.parameters = slices.DeleteFunc(e.ParameterSymbols(), func(p expr.Expr) bool { return !slices.Contains(used, p) })
	times := int64(wantedTimes)
	if len(values) > 0 {
		j.values = lower.NewFunction(values, append(slices.Clone(j.parameters), model.Time()))
		times = min(times, int64(samplingWork/j.values.Steps()))
	}
	for j.steps<<j.depth < times {
		j.depth++
	}
	j.clock.Grid = j.steps << j.depth
	return j
}

// evaluator returns a function of the time whose result lasts until its next call. What is not finite counts as 0.
func (j *judge) evaluator(parameters []float64) func(time float64) []float64 {
	f := j.values
	arguments, values, scratch := append(slices.Clone(parameters), 0), make([]float64, len(j.features)), make([]uint64, f.Steps())
	return func(time float64) []float64 {
		arguments[len(parameters)] = time
		f.EvalInto(values, scratch, arguments)
		for i, value := range values {
			if !(math.Abs(value) <= math.MaxFloat64) {
				values[i] = 0
			}
		}
		return values
	}
}

// standIns are the functions of a feature that are integrated: itself, its product with the time,
// and its square, as in a noise, or for a switch the number of its rises, as for a crossing.
type standIns struct {
	samples            [3]samples
	before, rises      float64
	smallest, greatest float64
}

func (j *judge) sample(at func(float64) []float64) []standIns {
	all := make([]standIns, len(j.features))
	for i, value := range at(j.clock.Start) {
		all[i] = standIns{before: value, smallest: value, greatest: value}
		for k := range all[i].samples {
			all[i].samples[k].byLevel = make([]float64, j.depth+1)
		}
	}
	for k := range j.clock.Grid + 1 {
		share := float64(k) / float64(j.clock.Grid)
		for i, value := range at(j.clock.Time(k)) {
			s, third := &all[i], float64(value*value)
			if j.features[i].isSwitch {
				s.rises += max(value-s.before, 0)
				s.before, third = value, s.rises
			}
			s.smallest, s.greatest = min(s.smallest, value), max(s.greatest, value)
			for which, standIn := range [...]float64{value, float64(share * value), third} {
				s.samples[which].add(k, j.clock.Grid, standIn)
			}
		}
	}
	return all
}

func (j *judge) ofFeatures(parameters []float64) Doubts {
	doubts := make(Doubts, j.depth)
	if len(j.features) == 0 {
		return doubts
	}
	weigh := func(f feature, of integrals) {
		for level, shortfall := range of.shortfalls() {
			if f.jumps || shortfall > smoothShortfall {
				doubts.raise(level, shortfall, f.written)
			}
		}
	}
	at := j.evaluator(parameters)
	var switches []integrals
	var switchTimes []float64
	for i, s := range j.sample(at) {
		f := j.features[i]
		landmarks := j.landmarks(f, parameters)
		if f.isSwitch {
			switchTimes = append(switchTimes, landmarks...)
		}
		if j.hasUnseenPulse(i, landmarks, s.greatest-s.smallest, at) || f.isSwitch && j.crowd(switchTimes) {
			return Doubts{{Shortfall: math.Inf(1), Formula: f.written, Lasting: true}}
		}
		for k := range s.samples {
			weigh(f, s.samples[k].integrals(j.steps))
		}
		if f.jumps && s.smallest < s.greatest {
			doubts.raise(j.depth-1, 1, f.written)
		}
		if f.isSwitch && len(switches) < mostPaired {
			own := s.samples[0].integrals(j.steps)
			for _, other := range switches {
				weigh(f, own.plus(1, other))
				weigh(f, own.plus(-1, other))
			}
			switches = append(switches, own)
		}
	}
	return doubts
}

// addThresholds doubts the levels whose step is long beside the spread of the times at which
// paths pass a threshold, as a variable without noise does. That is a switch at a set time too.
func (j *judge) addThresholds(doubts Doubts, point int) {
	if len(j.thresholds) == 0 || doubts[0].Lasting {
		return
	}
	var formulas []expr.Expr
	for _, t := range j.thresholds {
		formulas = append(formulas, t.formula)
	}
	for i, times := range pilot.Passages(j.e, point, formulas) {
		if 2*len(times) < pilot.PassagePaths {
			continue
		}
		spread := slices.Max(times) - slices.Min(times)
		isBlurred := func(level int) bool { return 4*j.clock.Length/float64(j.steps<<level) <= spread }
		if spread >= slices.Min(times) || isBlurred(2) {
			continue
		}
		for level := range doubts {
			shortfall := math.Inf(1)
			if isBlurred(level) || j.steps<<level >= sharpSteps && level >= fewestHalvings-1 {
				shortfall = 1
			}
			doubts.raise(level, shortfall, j.thresholds[i].written)
		}
	}
}
