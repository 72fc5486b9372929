// Package model holds a validated experiment: a manifest with its formulas
// turned into expressions and its defaults filled in. It reads no files and
// integrates nothing.
package model

import (
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Experiment is everything a manifest says. It is not changed after loading.
type Experiment struct {
	Name string
	// Text is the manifest as run: UTF-8 TOML that, loaded alone under any file
	// name, gives this experiment again.
	Text string
	// Meaning maps each key that affects results, but paths, to a canonical form
	// of its value. Two manifests with equal maps give the same rows.
	Meaning map[string]string
	// Defaults holds the choices made for absent keys that another version might make
	// otherwise. A run's record keeps them.
	Defaults map[string]string
	// Warnings are doubts that do not stop a run.
	Warnings []string
	// Written holds the formulas that are more than a number, in the order in which they were read.
	Written []Written

	Seed  uint64
	Paths int64
	// Schemes are keys of the three maps below, or else canonical names of built-in schemes.
	Schemes     []string
	Lagrangians map[string]Lagrangian
	Splittings  map[string]Splitting
	Updates     map[string]Update

	System     System
	Parameters []Parameter // sorted by name
	Initial    []Initial   // one for each variable
	Clock      Clock

	Observables []Observable // sorted by name
	Running     []Running    // inner ones first

	Events []Event // in the order in which they are tried
	// Continuous corrects conditions and running extremes for what happens between steps.
	Continuous bool

	// Reference is nil when errors are not measured.
	Reference *Reference
	// StopWhen is a condition on the variables, Time, the parameters and the
	// Running symbols, or the zero Expr.
	StopWhen expr.Expr
	Bound    float64

	MeasureContact  bool
	MeasureLyapunov bool
	Statistics

	Format       string // "parquet" or "arrow"
	Final        bool
	Trajectories int64 // as asked; may exceed Paths
	// TrajectoryEvery counts steps of the common grid, and is 0 for every step.
	TrajectoryEvery int64

	// Estimate is nil for a run of a fixed number of paths.
	Estimate *Estimate

	memo sync.Map // see Remember
}

// Parameter is a named number, or a list of them to sweep.
type Parameter struct {
	Symbol expr.Expr // expr.Parameter of its name
	Values []float64
	// With is the first parameter of its group in sweep.together, whose values these are
	// paired with. It is the zero Expr for that one, and outside any group.
	With expr.Expr
}

// Distribution is the law of an initial value.
type Distribution uint8

// The distributions, with the meaning of Initial.A and Initial.B.
const (
	Fixed       Distribution = iota // A
	Normal                          // mean A, standard deviation B
	Uniform                         // from A to B
	Exponential                     // mean A; for the draws of events
)

// Initial is a variable's initial value. A and B are formulas of the parameters.
type Initial struct {
	Distribution Distribution
	A, B         expr.Expr
}

// Clock is the interval of time, its steps and the times of observation.
type Clock struct {
	Start, End float64
	Interval
	Steps []Step // from the largest to the smallest
	// Grid is the number of steps of the common grid, on which noise is drawn:
	// the least common multiple of all counts, a reference scheme's included.
	Grid int64
	// ObserveEvery counts steps of the common grid. It is at most Grid, and a
	// whole number of each step, a reference scheme's included. The start and the
	// end are observed too.
	ObserveEvery int64
}

// Step is a step size that divides the interval Count times.
type Step struct {
	Size  float64
	Count int64
}

// Observable is a formula of the variables, Time, the parameters and the Running symbols.
type Observable struct {
	Name    string
	Formula expr.Expr
}

// Accumulation is a way to gather a formula's values along a path.
type Accumulation string

// The accumulations. The first three are spelled as in a manifest.
const (
	Integral   Accumulation = "integral"
	RunningMin Accumulation = "running_min"
	RunningMax Accumulation = "running_max"

	LineIntegral Accumulation = "line integral" // of Of along Along
	InitialValue Accumulation = "initial"
	Total        Accumulation = "total" // of Of, a formula of one step's noise
)

// Running is a value updated at every step. Of may hold the symbols of earlier ones.
type Running struct {
	Symbol    expr.Expr // a Variable whose name no user's can equal
	Kind      Accumulation
	Of, Along expr.Expr
}

// Reference is what errors are measured against: a scheme and step, or Exact.
type Reference struct {
	Scheme string
	Step   Step
	// Exact has an entry for each variable, the zero Expr where none was given.
	// Its formulas hold Time, the parameters, Wiener and AtStart.
	Exact []expr.Expr
}

// Estimate asks for the mean of a quantity at the end, to a given accuracy.
type Estimate struct {
	Quantity   string // a variable or an observable
	Tolerance  float64
	Multilevel bool
	// Quasi says that paths come from scrambled Sobol points.
	Quasi bool
	// Cell indexes the step of level 0: the largest, or for a plain estimate the smallest.
	Cell int
}

// ParameterSymbols returns the parameters' symbols, in the order of Point.
func (e *Experiment) ParameterSymbols() []expr.Expr {
	symbols := make([]expr.Expr, len(e.Parameters))
	for i, p := range e.Parameters {
		symbols[i] = p.Symbol
	}
	return symbols
}

// Quantities returns the variables and then the observables.
func (e *Experiment) Quantities() []Observable {
	var quantities []Observable
	for _, x := range e.System.Variables {
		quantities = append(quantities, Observable{x.Name(), x})
	}
	return append(quantities, e.Observables...)
}

// Estimated returns the formula of the quantity that Estimate names.
func (e *Experiment) Estimated() expr.Expr {
	quantities := e.Quantities()
	return quantities[slices.IndexFunc(quantities, func(q Observable) bool { return q.Name == e.Estimate.Quantity })].Formula
}

// Observations returns the number of times of observation, both ends included.
func (c Clock) Observations() int { return int((c.Grid+c.ObserveEvery-1)/c.ObserveEvery) + 1 }
