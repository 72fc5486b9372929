package diagnosis

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// Step is the one in which a path failed.
type Step struct {
	Experiment *model.Experiment
	Point      int
	model.Cell
	Formulas *solve.Step
	// Before and After hold the time and all that the path carries.
	Before, After, Noise Values
	// Roots holds the unknowns of the scheme's equations, if they were solved.
	Roots Values
}

func (s Step) at(state Values) *point {
	return calls{}.at(parameters(s.Experiment, s.Point), Values{model.StepSize(): s.Step.Size}, s.Noise, s.Roots, state)
}

func (s Step) sources() *sources {
	return sourcesOfStep(s.Experiment, s.Scheme, s.Formulas.Blocks, slices.Collect(maps.Keys(s.Noise)))
}

// Diverged explains a variable that became no number, or passed its bound.
func (s Step) Diverged(variable int) Finding {
	x, p := s.Experiment.System.Variables[variable], s.at(s.Before)
	if finite(s.After[x]) {
		return s.passedBound(p, variable)
	}
	if trail := p.trail(s.Formulas.Outputs[variable]); trail != nil {
		return p.explain(trail, s.sources())
	}
	if found := s.inEvents(p, x); found.Problem != "" {
		return found
	}
	if math.IsInf(s.After[x], 0) {
		return s.passedBound(p, variable)
	}
	return Finding{}
}

// fired returns the events that set a variable in the step.
func (s Step) fired(x expr.Expr) (events []model.Event) {
	for _, event := range s.Experiment.Events {
		if s.After[event.Count()] > s.Before[event.Count()] && event.Sets(x) {
			events = append(events, event)
		}
	}
	return events
}

func (s Step) inEvents(before *point, x expr.Expr) Finding {
	// Running values are left unknown, as the events saw neither those before the step nor those after it.
	reached := Values{model.Time(): s.After[model.Time()]}
	for i, variable := range s.Experiment.System.Variables {
		reached[variable] = before.value(s.Formulas.Outputs[i])
	}
	events, p := s.fired(x), s.at(reached)
	for _, event := range events {
		for _, a := range event.Set {
			if trail := p.trail(a.Formula); trail != nil && a.Symbol == x {
				return p.explain(trail, sourcesIn(s.Experiment, "events"))
			}
		}
	}
	if len(events) > 0 && finite(reached[x]) {
		last := events[len(events)-1]
		name := "the event " + last.Name
		set := last.Set[slices.IndexFunc(last.Set, func(a model.Assignment) bool { return a.Symbol == x })]
		problem := name + " set it"
		if written := sourcesIn(s.Experiment, "events").written; len(events) == 1 {
			if i := slices.IndexFunc(written, func(w model.Written) bool { return w.Formula == set.Formula }); i >= 0 {
				problem += " by " + written[i].String()
			}
		}
		return Finding{problem, "Make sure that its formulas have a value in every state and for every draw", name}
	}
	return Finding{}
}

func (s Step) passedBound(p *point, variable int) Finding {
	e := s.Experiment
	x := e.System.Variables[variable]
	found := Finding{
		Problem: fmt.Sprintf("it went from %s to %s, and the bound is %s", number(s.Before[x]), number(s.After[x]), number(pilot.Bounds(e, s.Point)[variable])),
		Mend: "If the process itself stays finite, the step is unstable: take a smaller time.step, or an implicit scheme. " +
			"If it does grow so, end paths with stop.when, or raise stop.bound",
		Place: "the bound",
	}
	if events := s.fired(x); len(events) > 0 {
		found.Problem += ". The event " + events[len(events)-1].Name + " set it"
	} else if written, ok := s.sources().at(s.largestTerm(p, variable)); ok {
		found.Problem += ". Its largest term comes from " + written.String()
	}
	return found
}

// largestTerm returns the key of the coefficient that moves a variable most, as seen at the start of the step.
func (s Step) largestTerm(p *point, variable int) (key string) {
	system := &s.Experiment.System
	name, m := system.Variables[variable].Name(), system.Processes()
	most := math.Abs(p.value(system.Drift[variable])) * s.Step.Size
	if key = "system.drift." + name; system.IsContact() {
		key = "system.hamiltonian"
	}
	for k, field := range system.Diffusion {
		size := math.Abs(p.value(field.At(variable)) * s.Noise[model.Increment(k, m)])
		switch {
		case !(size > most):
			continue
		case system.Mixing != nil: // the field is a mixture of the user's
			key = ""
		case system.IsContact():
			key = fmt.Sprintf("system.noise[%d]", k+1)
		default:
			key = fmt.Sprintf("system.diffusion[%d].%s", k+1, name)
		}
		most = size
	}
	return key
}

// Unsolved explains a step whose equations had no root.
func (s Step) Unsolved() Finding {
	p := s.at(s.Before)
	in := s.sources()
	// The roots are unknown, so only what fails for any root is found. An operation that
	// is not the user's, such as the root of a discriminant, only shows that there is none.
	for _, formulas := range [][]expr.Expr{s.Formulas.Formulas(), coefficients(s.Experiment)} {
		if trail := p.trail(formulas...); trail != nil {
			if _, written := in.of(trail); written {
				return p.explain(trail, in)
			}
		}
	}
	return Finding{
		Problem: "it starts from " + s.state(),
		Mend:    "Take a smaller time.step, or an explicit scheme. If that does not help, the process itself runs off there, or reaches the edge of a formula's domain",
		Place:   "no root",
	}
}

func (s Step) state() (text string) {
	const mostShown = 4
	for i, x := range s.Experiment.System.Variables {
		if i == mostShown {
			return text[2:] + ", …"
		}
		text += ", " + x.Name() + " = " + number(s.Before[x])
	}
	return text[2:]
}

// Faulted explains a condition or a rate that ended the path.
func (s Step) Faulted(fault transform.Fault) Finding {
	if fault.Runaway {
		return Finding{Mend: "Take a smaller time.step, or end paths with stop.when before the rate grows so", Place: fault.Key}
	}
	p := s.at(s.After)
	p.defined = map[expr.Expr]expr.Expr{}
	for _, r := range s.Experiment.Running {
		p.defined[r.Symbol] = r.Of
	}
	in := sourcesIn(s.Experiment, "stop.when", "events", "observables.")
	own := slices.IndexFunc(in.written, func(w model.Written) bool { return w.Formula == fault.Formula })
	if own > 0 {
		in.written[0], in.written[own] = in.written[own], in.written[0]
	}
	if trail := p.trail(fault.Formula); trail != nil {
		return p.explain(trail, in)
	}
	if rate := p.value(fault.Formula); own >= 0 && !isCondition(fault.Formula) && rate < 0 {
		return Finding{fmt.Sprintf("%s comes to %s after the step", in.written[0], number(rate)), "Write max(RATE, 0), or take a smaller time.step", fault.Key}
	}
	return Finding{Place: fault.Key}
}
