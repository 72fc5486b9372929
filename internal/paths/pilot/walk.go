package pilot

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	// work bounds the cost of all paths together.
	work = 8_000_000
	// The limits on a path's attempts at a step, whatever they cost.
	fewestAttempts, mostAttempts = 24, 1000
	// mostImplicit is the number of variables up to which steps are implicit. A larger
	// system that is stiff gets only as far as the states that show it.
	mostImplicit = 48

	fewestSteps   = 32
	statesPerPath = 16

	// tolerance is a step's error, relative to each variable's largest magnitude so far.
	tolerance = 0.03
	// negligible is the share of its size below which a variable may have any error.
	negligible = 0x1p-24
)

// walker integrates pilot paths with adaptive steps of the Rosenbrock method ROS2
// (Verwer, Spee, Blom and Hundsdorfer), which damps stiff modes. Without a Jacobian
// it is Heun's method. The noise is a force that is constant during a step.
type walker struct {
	e     *model.Experiment
	sizer *sizer
	cost  int // of one attempt at a step
	// field gives the drift and then Σ z_k·g_k, from the arguments and the z_k.
	field *function
	// jacobian gives the drift's derivatives by rows, and stopped 1 or 0. Either may be nil.
	jacobian, stopped *function
}

type walkerKey struct{}

func walkerOf(e *model.Experiment) *walker {
	return model.Remember(e, walkerKey{}, func() *walker { return newWalker(e) })
}

func newWalker(e *model.Experiment) *walker {
	system, symbols := &e.System, arguments(e)
	n := len(system.Variables)
	w := &walker{e: e, sizer: sizerOf(e)}
	noise := slices.Repeat([]expr.Expr{expr.Const(0)}, n)
	var normals []expr.Expr
	for k, g := range system.Diffusion {
		normals = append(normals, model.Increment(k, system.Processes()))
		g.AddTo(noise, normals[k])
	}
	field := slices.Concat(system.Drift, noise)
	w.field = newFunction(field, slices.Concat(symbols, normals))
	w.cost = 2*w.field.cost + 8*n
	if n <= mostImplicit {
		var entries []expr.Expr
		for _, f := range system.Drift {
			entries = append(entries, expr.Gradient(f, system.Variables)...)
		}
		w.jacobian = newFunction(entries, symbols)
		w.cost += w.jacobian.cost + n*n + n*n*n/16
	}
	if when := e.StopWhen; when.Valid() && len(otherSymbols(symbols, when)) == 0 {
		w.stopped = newFunction([]expr.Expr{when}, symbols)
	}
	return w
}

// otherSymbols returns the formulas' symbols that are not among the known ones.
func otherSymbols(known []expr.Expr, formulas ...expr.Expr) []expr.Expr {
	isKnown := make(map[expr.Expr]bool, len(known))
	for _, symbol := range known {
		isKnown[symbol] = true
	}
	return slices.DeleteFunc(expr.Symbols(formulas...), func(s expr.Expr) bool { return isKnown[s] })
}

// journey is every state of a path.
type journey struct {
	visited []State
	times   []float64 // since the start
	// cutShort says that the path failed, or ran out of attempts.
	cutShort bool
	sizes    []float64
}

// travel integrates a path, at about no more than the given cost.
func (w *walker) travel(number int, parameters []float64, budget int) journey {
	d, length := dice(0).at(number), span(w.e)
	shortest := w.sizer.shortestTime(parameters)
	sizes := w.sizer.after(shortest, parameters)
	now := State{w.e.Clock.Start, w.sizer.draw(parameters, d), parameters}
	peaks := make([]float64, len(sizes))
	raise(peaks, now.Variables)

	visited, times := []State{now}, []float64{0}
	normals := make([]float64, w.e.System.Processes())
	elapsed, h, stopped := 0.0, shortest/fewestSteps, false
	for range min(max(budget/w.cost, fewestAttempts), mostAttempts) {
		h = min(h, length/fewestSteps)
		stopped = w.stopped != nil && w.stopped.eval(now.values()...)[0] == 1
		if stopped || elapsed >= length || elapsed+h == elapsed {
			break
		}
		for k := range normals {
			normals[k] = d.at(len(visited)).at(k).normal()
		}
		next, errors := w.step(now, min(h, length-elapsed), normals)
		excess := 0.0
		for i, x := range next.Variables {
			if size := max(peaks[i], math.Abs(x), negligible*sizes[i]); sizes[i] > 0 && size > 0 {
				excess = max(excess, math.Abs(errors[i])/(tolerance*size))
			}
		}
		if !finite(excess) || !allFinite(next.Variables) {
			h /= 8
			continue
		}
		if excess <= 1 {
			now, elapsed = next, min(elapsed+h, length)
			visited, times = append(visited, now), append(times, elapsed)
			raise(peaks, now.Variables)
		}
		h = float64(h * min(max(0.8/math.Sqrt(excess), 0.125), 2))
	}
	return journey{visited, times, !stopped && elapsed < length, sizes}
}

func raise(peaks, values []float64) {
	for i, x := range values {
		peaks[i] = max(peaks[i], math.Abs(x))
	}
}

// summarise keeps states that are evenly spread in time, and a few early ones for
// transients. The end of a path that was cut short may lie at a singularity, and
// is left out.
func (j journey) summarise() path {
	times, sizes := j.times, j.sizes
	p := path{scales: make([]float64, len(sizes))}
	spacing, mark := times[len(times)-1]/statesPerPath, 0
	for i, state := range j.visited {
		due := times[i] >= float64(float64(mark)*spacing)
		if i > 0 && j.cutShort && times[i] > float64((statesPerPath-0.5)*spacing) {
			break
		}
		if due || i == 1 || i == 4 || i == 16 && mark < 2 {
			p.states = append(p.states, state)
		}
		if due && spacing > 0 {
			mark = int(times[i]/spacing) + 1
		}
		raise(p.scales, state.Variables)
	}
	for i, scale := range p.scales {
		if scale == 0 {
			p.scales[i] = sizes[i]
		}
	}
	return p
}

// step returns the state after the time h, and an estimate of each variable's error.
func (w *walker) step(now State, h float64, normals []float64) (State, []float64) {
	const gamma = 1 - math.Sqrt2/2
	x, n, root := now.Variables, len(now.Variables), math.Sqrt(h)
	solve := func(b []float64) []float64 { return b }
	if w.jacobian != nil {
		solve = factorise(w.jacobian.eval(now.values()...), n, float64(gamma*h))
	}
	first := w.field.eval(append(now.values(), normals...)...)
	k1 := solve(combine(h, first[:n], root, first[n:]))
	ahead := State{now.Time + h, combine(1, x, 1, k1), now.Parameters}
	second := w.field.eval(append(ahead.values(), normals...)...)
	k2 := solve(combine(1, combine(h, second[:n], root, first[n:]), -2, k1))
	// What the noise's own change adds belongs to the step in Stratonovich's calculus only.
	bend := solve(combine(root/2, second[n:], -root/2, first[n:]))
	correction := combine(0.5, k1, 0.5, k2)
	next := State{ahead.Time, combine(1, ahead.Variables, 1, correction), now.Parameters}
	if w.e.System.Calculus == model.Stratonovich {
		next.Variables = combine(1, next.Variables, 1, bend)
	}
	// Solving once more leaves out the error in modes that the next step damps.
	return next, solve(combine(1, correction, 1, bend))
}

// combine returns a·x + b·y.
func combine(a float64, x []float64, b float64, y []float64) []float64 {
	sum := make([]float64, len(x))
	for i := range sum {
		sum[i] = float64(a*x[i]) + float64(b*y[i])
	}
	return sum
}

// factorise returns a solver for the matrix I − c·J, and overwrites J. Rows are not
// exchanged, which would depend on the units: a bad pivot only shortens the step.
// A slope that is not finite counts as 0, since the method allows any matrix.
func factorise(m []float64, n int, c float64) func([]float64) []float64 {
	for i, slope := range m {
		m[i] = float64(-c * slope)
		if !finite(slope) {
			m[i] = 0
		}
	}
	for i := range n {
		row := m[i*n:][:n]
		row[i]++
		for k := range i {
			if row[k] == 0 {
				continue
			}
			above := m[k*n:][:n]
			row[k] /= above[k]
			for j := k + 1; j < n; j++ {
				row[j] -= float64(row[k] * above[j])
			}
		}
	}
	return func(b []float64) []float64 {
		for i := range n {
			for j := range i {
				b[i] -= float64(m[i*n+j] * b[j])
			}
		}
		for i := n - 1; i >= 0; i-- {
			for j := i + 1; j < n; j++ {
				b[i] -= float64(m[i*n+j] * b[j])
			}
			b[i] /= m[i*n+i]
		}
		return b
	}
}
