package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	segments = 48
	// A gap that is as wide after all halvings as after the early ones is a jump.
	earlyHalvings, halvings = 12, 52

	// Avoid takes as many paths as it can afford, and believes no fewer than these.
	fewestScouts, mostScouts = 64, 256
	scoutingWork             = work
)

// Crossings looks at formulas on both sides of surfaces. All its calls share a
// bound on their work.
type Crossings struct {
	e *model.Experiment
	// ends holds both ends of each segment, as the values of the arguments.
	ends     [][2][]float64
	position map[expr.Expr]int
	work     int
}

// NewCrossings costs nothing until it is used.
func NewCrossings(e *model.Experiment) *Crossings { return &Crossings{e: e} }

// lay draws segments from visited states to others far around, of either sign.
func (c *Crossings) lay() {
	p := Of(c.e)
	c.position = map[expr.Expr]int{}
	for i, symbol := range arguments(c.e) {
		c.position[symbol] = i
	}
	for number := range segments {
		d := dice(3).at(number)
		from, to := p.probe(2*number, d), p.probe(2*number+1, d.at(3))
		for i, x := range c.e.System.Variables {
			own := d.at(4).named(x.Name())
			to.Variables[i] *= own.sign() * own.magnitude(-2, 1+number/4)
		}
		c.ends = append(c.ends, [2][]float64{from.values(), to.values()})
	}
}

// Continuous reports whether a formula is seen not to jump where another, which is
// piecewise constant, changes.
func (c *Crossings) Continuous(formula, side expr.Expr) (continuous bool) {
	if c.work > comparisonWork {
		return false
	}
	symbols := expr.Symbols(formula, side)
	f := newFunction([]expr.Expr{side, formula}, symbols)
	c.work += segments * halvings * f.cost / 4 // few segments cross
	if c.ends == nil {
		c.lay()
	}
	for _, ends := range c.ends {
		var held [2][]float64
		for _, symbol := range symbols {
			held[0], held[1] = append(held[0], ends[0][c.position[symbol]]), append(held[1], ends[1][c.position[symbol]])
		}
		jumps, seen := bisect(f, held[0], held[1])
		if jumps {
			return false
		}
		continuous = continuous || seen
	}
	return continuous
}

// bisect closes in on a change of a function's first value, and judges its second there.
func bisect(f *function, a, b []float64) (jumps, seen bool) {
	atA, atB := f.eval(a...), f.eval(b...)
	if atA[0] == atB[0] || !finite(atA[0]) || !finite(atB[0]) {
		return false, false
	}
	size, early := math.Abs(atA[1]), 0.0
	for halving := range halvings {
		middle := combine(1, a, 0.5, combine(1, b, -1, a))
		if at := f.eval(middle...); at[0] == atA[0] {
			a, atA = middle, at
		} else {
			b, atB = middle, at
		}
		if halving == earlyHalvings {
			early, size = math.Abs(atA[1]-atB[1]), max(size, math.Abs(atA[1]), math.Abs(atB[1]))
		}
	}
	last := math.Abs(atA[1] - atB[1])
	if !finite(last) {
		return false, false
	}
	return last > early/1024 && last > 0x1p-40*size, true
}

// Avoid reports whether many more paths than the usual few all get to the end
// without a step that meets a condition. It may hold the variables and Time at the
// step's start, Next of the variables, the parameters and StepSize.
func Avoid(e *model.Experiment, condition expr.Expr) bool {
	symbols := append(arguments(e), model.StepSize())
	for _, x := range e.System.Variables {
		symbols = append(symbols, model.Next(x))
	}
	meets := newFunction([]expr.Expr{condition}, symbols)
	w, points := walkerOf(e), samplePoints(e.Points())
	cost := w.cost + meets.cost
	for number, spent := 0, 0; number < mostScouts; number++ {
		if spent > scoutingWork {
			return number >= fewestScouts
		}
		j := w.travel(number, e.Point(points[number%len(points)]), work/fewestPaths)
		if j.cutShort {
			return false
		}
		for i, end := range j.visited[1:] {
			if meets.eval(slices.Concat(j.visited[i].values(), []float64{j.times[i+1] - j.times[i]}, end.Variables)...)[0] == 1 {
				return false
			}
		}
		spent += cost * len(j.visited)
	}
	return true
}
