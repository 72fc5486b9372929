// Package schemes turns a system into one step of a numerical method, as formulas.
//
// Each scheme is a short file that reads like its equations, and a line in the
// table below. Solving, differentiating and compiling are shared, and happen
// elsewhere.
//
// Only Names is meant for other modules. The rest takes internal types.
package schemes

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

type scheme struct {
	name string
	step func(*stepper) []expr.Expr
	// needs are the preconditions; each says why a system fails it.
	needs []func(*model.System) error
	// strong and weak are the orders with commuting noise, and quiet is the order without noise.
	strong, weak, quiet float64
	noise               noiseHandling
}

// noiseHandling is how a scheme fares where the noise fields do not commute.
type noiseHandling uint8

const (
	withoutAreas  noiseHandling = iota // its strong order falls to 0.5
	withAreas                          // it takes areas between processes, and keeps its orders
	onlyCommuting                      // it is refused, since its extra work would gain nothing
)

func builtIn() []scheme {
	needs := func(conditions ...func(*model.System) error) []func(*model.System) error { return conditions }
	return []scheme{
		{"herglotz", herglotz, needs(hamiltonians, mechanical, noiseFreeOfMomentum), 1, 1, 2, withoutAreas},
		{"contact-midpoint", contactMidpoint, needs(hamiltonians), 1, 1, 2, withoutAreas},
		{"contact-gauss", contactGauss, needs(hamiltonians), 1, 1, 4, withoutAreas},
		{"contact-foster", contactFoster, needs(hamiltonians), 1.5, 2, 2, onlyCommuting},
		{"contact-strang", contactStrang, needs(hamiltonians, affordableAreas), 1, 2, 2, withAreas},
		{"baoab", baoab, needs(langevinHamiltonians, mechanical), 1, 1, 2, withoutAreas},
		{"euler-maruyama", eulerMaruyama, nil, 0.5, 1, 1, withoutAreas},
		{"backward-euler", backwardEuler, nil, 0.5, 1, 1, withoutAreas},
		{"milstein", milstein, nil, 1, 1, 1, onlyCommuting},
		{"heun", heun, nil, 1, 1, 2, withoutAreas},
		{"midpoint", midpoint, nil, 1, 1, 2, withoutAreas},
		{"foster", foster, nil, 1.5, 2, 2, onlyCommuting},
		{"strang", strang, needs(affordableAreas), 1, 2, 2, withAreas},
	}
}

// Names returns the names of the built-in schemes.
func Names() []string {
	var names []string
	for _, s := range builtIn() {
		names = append(names, s.name)
	}
	return names
}

func find(e *model.Experiment, name string) (scheme, error) {
	if lagrangian, ok := e.Lagrangians[name]; ok {
		return lagrangianScheme(e, name, lagrangian), nil
	}
	if splitting, ok := SplittingOf(e, name); ok {
		return splittingScheme(&e.System, name, splitting), nil
	}
	if update, ok := e.Updates[name]; ok {
		return updateScheme(name, update), nil
	}
	if i := slices.Index(Names(), name); i >= 0 {
		return builtIn()[i], nil
	}
	return scheme{}, fmt.Errorf("there is no scheme %q", name)
}

// Check returns why a scheme does not suit the experiment's system, or else any
// doubts about it.
func Check(e *model.Experiment, name string) (warnings []string, err error) {
	s, err := find(e, name)
	if err != nil {
		return nil, err
	}
	for _, need := range s.needs {
		if err := need(&e.System); err != nil {
			return nil, fmt.Errorf("%s does not suit this system: %w", name, err)
		}
	}
	if s.noise == onlyCommuting {
		if err := commutingNoise(e); err != nil {
			return nil, fmt.Errorf("%s does not suit this system: %w", name, err)
		}
	}
	if lagrangian, ok := e.Lagrangians[name]; ok {
		if err := solvable(&e.System, lagrangian); err != nil {
			return nil, fmt.Errorf("%s cannot define a step: %w", name, err)
		}
		for _, doubt := range inconsistencies(e, name) {
			warnings = append(warnings, fmt.Sprintf("lagrangians.%s: %s", name, doubt))
		}
	}
	// No smaller system has equations enough to be too large.
	const smallSystem = 20
	if len(e.System.Variables) > smallSystem {
		_, err = Build(e, name)
	}
	return warnings, err
}

// Build returns the step of a scheme that passed Check. Its formulas hold the
// variables, the parameters, and the model's Time, StepSize, Increment, Area
// and PairArea.
func Build(e *model.Experiment, name string) (*solve.Step, error) {
	type key string
	type result struct {
		step *solve.Step
		err  error
	}
	// A large step takes seconds, and checks, listings and kernels all ask for it.
	built := model.Remember(e, key(name), func() (r result) {
		r.step, r.err = buildAfresh(e, name)
		return r
	})
	if built.err != nil {
		return nil, built.err
	}
	step := *built.step
	step.Inputs, step.Outputs = slices.Clone(step.Inputs), slices.Clone(step.Outputs)
	return &step, nil
}

func buildAfresh(e *model.Experiment, name string) (*solve.Step, error) {
	s, err := find(e, name)
	if err != nil {
		return nil, err
	}
	st := newStepper(&e.System)
	if st.Outputs = s.step(st); st.TooLarge() {
		return nil, fmt.Errorf("%s does not suit this system: it couples so many unknowns that solving for them takes over %d products; use heun, which solves nothing, or a contact scheme with fewer unknowns, such as herglotz", name, solve.MaxWork)
	}
	return st.Step, nil
}

// Orders returns the strong and weak orders that theory guarantees for a scheme
// on the experiment's system. They are 0 if it converges to another process, and for
// an update, of which nothing is known.
func Orders(e *model.Experiment, name string) (strong, weak float64) {
	s, err := find(e, name)
	if _, ok := e.Lagrangians[name]; err != nil || s.strong == 0 || ok && len(inconsistencies(e, name)) > 0 {
		return 0, 0
	}
	strong, weak = s.orders(e)
	return ordersWithEvents(e, strong, weak)
}

// orders returns those between events.
func (s scheme) orders(e *model.Experiment) (strong, weak float64) {
	switch noise := analyse(e); {
	case noise.kind == noNoise:
		return s.quiet, s.quiet
	case noise.kind == generalNoise && s.noise != withAreas:
		return 0.5, 1
	case noise.milsteinVanishes:
		return max(s.strong, 1), s.weak
	}
	return s.strong, s.weak
}
