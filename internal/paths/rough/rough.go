// Package rough finds the roots, kinks and jumps in a system's coefficients that
// would spoil a result if paths reached them.
//
// Two things are derived by differentiating, and are wrong at such places. One is the
// term ½·Dg·g that converts the drift between the calculi. The other is the tangent of
// a step, which misses a jump in any coefficient.
package rough

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Shape is how a coefficient is rough. The graver ones come first.
type Shape uint8

// The shapes.
const (
	Jump Shape = iota
	Root
	Kink
)

func (s Shape) String() string { return [...]string{"jump", "root", "kink"}[s] }

// Place is where an operation in a coefficient is rough. A step reaches it if Side
// differs between its ends, or if Near holds at its end.
type Place struct {
	Shape     Shape
	Operation expr.Expr
	// Key is the manifest's key for the coefficient.
	Key string
	// Side is a formula of the state, and Near a condition on the state and StepSize.
	// One of them is the zero Expr.
	Side, Near expr.Expr
	// usual is Side at a typical start, for the places of InTangents.
	usual expr.Expr
}

func (p Place) String() string {
	return fmt.Sprintf("the %s of %.80s in %s", p.Shape, p.Operation, p.Key)
}

// Reached returns the condition that a step reached the place, given the
// substitution that moves a formula to the step's end.
func (p Place) Reached(atEnd expr.Substitution) expr.Expr {
	if p.Near.Valid() {
		return atEnd.In(p.Near)
	}
	after := atEnd.In(p.Side)
	return expr.Or(expr.Less(p.Side, after), expr.Less(after, p.Side))
}

// Straddled returns the condition that an end of a step lies on another side of a jump than a typical start.
// Paths may be on both sides though no step crosses it, after a random start or an event.
func (p Place) Straddled(atEnd expr.Substitution) expr.Expr {
	return expr.Not(expr.And(expr.Equal(p.Side, p.usual), expr.Equal(atEnd.In(p.Side), p.usual)))
}

// typicalStart returns the substitution that puts a formula at the centre of the initial values.
func typicalStart(e *model.Experiment) expr.Substitution {
	start := expr.Substitution{model.Time(): expr.Const(e.Clock.Start)}
	for i, x := range e.System.Variables {
		start[x] = e.Initial[i].Value(expr.Const(map[model.Distribution]float64{model.Uniform: 0.5}[e.Initial[i].Distribution]))
	}
	return start
}

type (
	noiseKey    struct{}
	tangentKey  struct{}
	expectedKey struct{}
)

// InNoise returns the places in the noise fields that the same field moves a path
// across, the gravest first. Only those enter the conversion between the calculi.
func InNoise(e *model.Experiment) []Place {
	return model.Remember(e, noiseKey{}, func() []Place {
		s := newSearch(e)
		if len(s.operations(model.Coefficients(e.System.Diffusion...)...)) == 0 {
			return nil
		}
		for k, g := range e.System.Diffusion {
			s.searchField(k, g)
		}
		return s.places()
	})
}

// InTangents returns the places at which any coefficient jumps.
func InTangents(e *model.Experiment) []Place {
	return model.Remember(e, tangentKey{}, func() []Place {
		s, start := newSearch(e), typicalStart(e)
		for k, field := range append([]model.Field{model.Sparse(e.System.Drift)}, e.System.Diffusion...) {
			for _, entry := range field {
				for _, operation := range s.operations(entry.Coefficient) {
					if roughness, _ := operation.Roughness(); roughness == expr.Jump && s.jumps(operation, entry.Coefficient) {
						s.add(Place{Shape: Jump, Operation: operation, Key: s.key(k-1, entry.Index, operation), Side: side(operation), usual: start.In(side(operation))})
					}
				}
			}
		}
		return s.places()
	})
}

// Expected reports whether pilot paths reach a place in the noise, or cannot rule that out.
func Expected(e *model.Experiment) bool {
	return model.Remember(e, expectedKey{}, func() bool {
		places := InNoise(e)
		return len(places) > 0 && !pilot.Avoid(e, anyReached(e, places))
	})
}

func anyReached(e *model.Experiment, places []Place) expr.Expr {
	atEnd := expr.Substitution{model.Time(): expr.Add(model.Time(), model.StepSize())}
	for _, x := range e.System.Variables {
		atEnd[x] = model.Next(x)
	}
	reached := places[0].Reached(atEnd)
	for _, place := range places[1:] {
		reached = expr.Or(reached, place.Reached(atEnd))
	}
	return reached
}

// search gathers places, each operation once and in its gravest shape.
type search struct {
	e         *model.Experiment
	variables map[expr.Expr]int
	found     []Place
	index     map[expr.Expr]int
	crossings *pilot.Crossings
	written   func() map[string]model.Written // by key
}

func newSearch(e *model.Experiment) *search {
	written := sync.OnceValue(func() map[string]model.Written {
		byKey := map[string]model.Written{}
		for _, w := range e.Written {
			byKey[w.Key] = w
		}
		return byKey
	})
	return &search{written: written, e: e, variables: e.System.Indices(), index: map[expr.Expr]int{}, crossings: pilot.NewCrossings(e)}
}

func (s *search) add(p Place) {
	switch i, known := s.index[p.Operation]; {
	case !known:
		s.index[p.Operation], s.found = len(s.found), append(s.found, p)
	case p.Shape < s.found[i].Shape:
		s.found[i] = p
	case p.Shape == Root && p.Near != s.found[i].Near:
		s.found[i].Near = expr.Or(s.found[i].Near, p.Near)
	}
}

func (s *search) places() []Place {
	slices.SortStableFunc(s.found, func(a, b Place) int { return cmp.Compare(a.Shape, b.Shape) })
	return s.found
}

// key names a variable's coefficient for a process, or for −1 its drift, which holds an operation.
func (s *search) key(process, variable int, operation expr.Expr) string {
	name, system := s.e.System.Variables[variable].Name(), &s.e.System
	switch {
	case system.IsContact() && process < 0:
		return "the equations of system.hamiltonian"
	case system.IsContact() && system.Mixing != nil:
		return "the equations of system.noise"
	case system.IsContact():
		return "the equations of " + s.typed(fmt.Sprintf("system.noise[%d]", process+1))
	case process < 0:
		return s.typed("system.drift." + name)
	}
	key := func(k int) string { return fmt.Sprintf("system.diffusion[%d].%s", k+1, name) }
	// Under correlation a process takes its field from the manifest's later ones too.
	for k := process; k < len(system.Mixing); k++ {
		if w, ok := s.written()[key(k)]; ok && slices.Contains(expr.Nodes(w.Formula), operation) {
			return w.Place()
		}
	}
	return s.typed(key(process))
}

func (s *search) typed(key string) string {
	if w, ok := s.written()[key]; ok {
		return w.Place()
	}
	return key
}

func (s *search) searchField(process int, g model.Field) {
	// Differentiating all at once keeps the cost to the size of the field.
	operations := s.operations(model.Coefficients(g)...)
	if len(operations) == 0 {
		return
	}
	arguments := make(model.Field, len(operations))
	for i, operation := range operations {
		arguments[i] = model.Entry{Index: i, Coefficient: argument(operation)}
	}
	spreads := map[expr.Expr]expr.Expr{}
	for _, entry := range s.e.System.Along(arguments, g) {
		spreads[operations[entry.Index]] = entry.Coefficient
	}
	correction := s.e.System.Along(g, g)
	for _, entry := range g {
		for _, operation := range s.operations(entry.Coefficient) {
			spread, moved := spreads[operation]
			place := Place{Operation: operation, Key: s.key(process, entry.Index, operation)}
			switch roughness, _ := operation.Roughness(); {
			case !moved:
				continue
			case roughness == expr.Smooth:
				place.Shape, place.Near = Root, nearRoot(operation, spread)
			case roughness == expr.Jump && s.jumps(operation, entry.Coefficient):
				place.Shape, place.Side = Jump, side(operation)
			case s.jumps(operation, correction.At(entry.Index)):
				place.Shape, place.Side = Kink, side(operation)
			default:
				continue
			}
			s.add(place)
		}
	}
}

// jumps reports whether a formula jumps where an operation is rough. Often it does
// not, as in v²·sign(v), or in the product of |x| and its slope. Where that cannot
// be seen, as under a condition of several parts, it is assumed to.
func (s *search) jumps(operation, formula expr.Expr) bool {
	if !formula.Varies() {
		return false
	}
	compound := slices.ContainsFunc(expr.Nodes(formula), func(e expr.Expr) bool { return e.Op() == expr.OpAnd || e.Op() == expr.OpOr })
	if compound || !s.crossings.Continuous(formula, side(operation)) {
		return true
	}
	for way := range 2 {
		if opened := withGatesSet(formula, operation, way); opened != formula && slices.Contains(expr.Nodes(opened), operation) && !s.crossings.Continuous(opened, side(operation)) {
			return true
		}
	}
	return false
}

// withGatesSet decides one way or the other the choices that other variables than an operation's make.
// Pilot paths may never open a gate such as y > 5 or max(y − 5, 0), which hides a jump behind it.
func withGatesSet(formula, operation expr.Expr, way int) expr.Expr {
	own, set := map[expr.Expr]bool{}, expr.Substitution{}
	for _, symbol := range expr.Symbols(operation) {
		own[symbol] = symbol.Varies()
	}
	for _, e := range expr.Nodes(formula) {
		args := e.Args()
		own[e] = own[e] || slices.ContainsFunc(args, func(arg expr.Expr) bool { return own[arg] })
		switch {
		case own[e] || !e.Varies():
		case e.Op() == expr.OpSelect, e.Op() == expr.OpCall && (e.Name() == "min" || e.Name() == "max"):
			set[e] = set.In(args[len(args)-1-way])
		case e.Op() == expr.OpCall && slices.Contains([]string{"sign", "floor", expr.Interp}, e.Name()):
			set[e] = expr.Const(float64(1 - 2*way))
		}
	}
	return set.In(formula)
}
