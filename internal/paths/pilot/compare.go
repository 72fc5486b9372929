package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	// typedDigits allows for a constant that was typed to nine digits.
	typedDigits = 1e-8
	// roundings is a generous multiple of one rounding.
	roundings = 0x1p-46

	// comparisonWork bounds the cost of a comparison.
	comparisonWork           = 8_000_000
	fewestProbes, mostProbes = 6, 128

	// A limit is approached through so many steps, each 16 times shorter than the last.
	rungs = 18
)

// Comparison counts the states at which two formulas both had values, and those at
// which the values differed by more than the formulas' own terms can explain.
type Comparison struct{ Compared, Differing int }

// Same reports whether the formulas agreed wherever they were compared, and were compared at all.
func (c Comparison) Same() bool { return c.Compared > 0 && c.Differing == 0 }

// Differs reports whether the formulas differed at more than a few states, which
// may have lain on a jump or a singularity.
func (c Comparison) Differs() bool { return 10*c.Differing > c.Compared }

// Agree reports whether a[i] and b[i] are the Same for every i.
func (p *Paths) Agree(a, b []expr.Expr) bool {
	return !slices.ContainsFunc(p.Compare(a, b), func(c Comparison) bool { return !c.Same() })
}

// Compare compares a[i] with b[i] on and around the paths. Beside the variables,
// Time and the parameters, the formulas may hold StepSize, which takes values of
// many magnitudes, and increments, which go with it. Any other symbol is a generic
// number without units.
func (p *Paths) Compare(a, b []expr.Expr) []Comparison {
	return p.compare(a, b, 1, func(gaps func(h float64) []gap, d dice) []gap {
		return gaps(span(p.e) * d.magnitude(-24, -3))
	})
}

// CompareLimits is like Compare for the limits as StepSize tends to 0. The formulas
// may divide by it.
func (p *Paths) CompareLimits(a, b []expr.Expr) []Comparison {
	return p.compare(a, b, rungs, func(gaps func(h float64) []gap, _ dice) []gap {
		var limits, coarser []gap
		for rung := range rungs {
			finer := gaps(math.Ldexp(span(p.e), -4*(rung+1)))
			if rung == 0 {
				limits, coarser = slices.Repeat([]gap{{math.NaN(), 0}}, len(finer)), finer
			}
			for i, g := range finer {
				// The finest step at which a gap shows decides: there it must still be closing.
				switch steady := rung > 0 && math.Abs(g.value) > 0.75*math.Abs(coarser[i].value); {
				case !g.known():
				case g.shows() && steady:
					limits[i] = g
				case g.shows(), !limits[i].known(), math.Abs(g.value)+g.slack < math.Abs(limits[i].value)/2:
					limits[i] = gap{}
				}
			}
			coarser = finer
		}
		return limits
	})
}

// gap is the difference of two values, and how much of it means nothing.
type gap struct{ value, slack float64 }

func (g gap) known() bool { return finite(g.value) && finite(g.slack) }

func (g gap) shows() bool { return math.Abs(g.value) > g.slack }

func (p *Paths) compare(a, b []expr.Expr, evaluations int, judge func(gaps func(h float64) []gap, d dice) []gap) []Comparison {
	results := make([]Comparison, len(a))
	var open []int
	var formulas []expr.Expr
	for i := range a {
		if a[i] == b[i] {
			results[i].Compared = 1
		} else {
			open, formulas = append(open, i), append(formulas, a[i], b[i])
		}
	}
	if len(open) == 0 {
		return results
	}
	formulas = append(formulas, expr.Rounding(formulas, expr.Symbols(formulas...))...)
	known := arguments(p.e)
	others := otherSymbols(known, formulas...)
	f := newFunction(formulas, slices.Concat(known, others))
	increments := map[expr.Expr]bool{}
	for k := range p.e.System.Processes() {
		increments[model.Increment(k, p.e.System.Processes())] = true
	}

	count := min(max(comparisonWork/evaluations/f.cost, fewestProbes), mostProbes/min(evaluations, 4))
	for number := range count {
		d := dice(1).at(number)
		state := p.probe(number, d).values()
		gaps := func(h float64) []gap {
			point := slices.Clone(state)
			for _, symbol := range others {
				own := d.named(symbol.Name())
				value := own.sign() * own.magnitude(-1, 1)
				if symbol == model.StepSize() {
					value = h
				} else if increments[symbol] {
					value *= math.Sqrt(h)
				}
				point = append(point, value)
			}
			return gapsOf(f.eval(point...))
		}
		for j, g := range judge(gaps, d) {
			if !g.known() {
				continue
			}
			results[open[j]].Compared++
			if g.shows() {
				results[open[j]].Differing++
			}
		}
	}
	return results
}

// gapsOf takes pairs of values, followed by the bounds on their roundings.
func gapsOf(values []float64) []gap {
	bounds := values[len(values)/2:]
	gaps := make([]gap, len(bounds)/2)
	for i := range gaps {
		a, b := values[2*i], values[2*i+1]
		// Below the normal floats, rounding is no longer relative.
		gaps[i] = gap{a - b, float64(typedDigits*(math.Abs(a)+math.Abs(b))) + float64(roundings*(bounds[2*i]+bounds[2*i+1])) + 0x1p-970}
	}
	return gaps
}

// probe returns a visited state or, for odd numbers, one around it: the run's many
// paths go further than these few. A variable that stayed at 0 and has no size may
// still be moved by an event, so it takes any magnitude.
func (p *Paths) probe(number int, d dice) State {
	path := p.paths[number/2%len(p.paths)]
	state := path.states[d.at(0)%dice(len(path.states))]
	if number%2 == 0 {
		return state
	}
	x := slices.Clone(state.Variables)
	for i, variable := range p.e.System.Variables {
		switch own := d.named(variable.Name()); {
		case x[i] != 0:
			x[i] *= own.magnitude(-2, 2)
		case path.scales[i] > 0:
			x[i] = path.scales[i] * own.magnitude(-4, 0)
		default:
			x[i] = own.magnitude(-100, 100)
		}
	}
	return State{p.e.Clock.Start + float64(span(p.e)*d.at(1).uniform()), x, state.Parameters}
}
