package manifest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
)

const (
	defaultBound        = 1e50
	defaultTrajectories = int64(4)
)

func (l *loader) readRun(top entry) {
	name := top.at("name")
	if number, ok := name.value.(int64); ok {
		name.value = strconv.FormatInt(number, 10)
	}
	var ok bool
	if l.e.Name, ok = l.text(name); ok && strings.TrimSpace(l.e.Name) == "" {
		l.fail(name.key, "the name is empty", "give one, or remove the key to use the file's")
	}
	l.e.Seed, _ = l.whole(top.at("seed").or(int64(0)), 0, math.MaxUint64)
	l.e.Meaning["seed"] = strconv.FormatUint(l.e.Seed, 10)
	if e := top.at("paths"); l.require(e, "paths = 10_000 above the first [section]") {
		paths, _ := l.whole(e, 1, maxPaths)
		l.e.Paths = int64(paths)
	}
}

func (l *loader) readObservables() {
	section, shown := l.names.observables, map[string]bool{}
	for _, key := range section.keys() {
		name, e := formula.NormalName(key), section.at(key)
		observable := model.Observable{Name: name}
		switch b := l.names.own[name]; {
		case l.showsDefinition(name, &binding{role: anObservable, source: e}) && !shown[name]:
			shown[name] = true
			observable.Formula, l.e.Meaning[childKey(section.key, name)] = l.formula(e, observableScope())
		case b != nil && b.source.key == e.key:
			observable.Formula = l.admit(e, l.resolve(name, b), observableScope())
		default:
			continue // the name was refused
		}
		l.e.Observables = append(l.e.Observables, observable)
	}
	slices.SortFunc(l.e.Observables, func(a, b model.Observable) int { return strings.Compare(a.Name, b.Name) })
	arrange(l, l.e.Observables, func(o model.Observable) string { return o.Name })
	l.checkColumns()
}

// readStop reads [stop]. It returns the bound that initial values must keep to.
func (l *loader) readStop(section entry) float64 {
	if when := section.at("when"); when.given() {
		l.e.StopWhen, l.e.Meaning[when.key] = l.formula(when, stopScope())
	}
	bound, ok := l.positive(section.at("bound").or(defaultBound), numberScope())
	if !ok {
		return math.Inf(1)
	}
	l.e.Bound, l.e.Meaning["stop.bound"] = bound, numbers(bound)
	if !section.at("bound").given() {
		l.chooseDefault(model.BoundKey, func() string { return model.RelativeBound }, func() string { return model.AbsoluteBound })
		return math.Inf(1)
	}
	return bound
}

func (l *loader) readMeasure(section entry) {
	l.e.Continuous = l.flag(section.at("continuous").or(false))
	contact, lyapunov := section.at("contact").or(l.contact), section.at("lyapunov").or(false)
	if l.e.MeasureContact = l.flag(contact); l.e.MeasureContact && !l.contact {
		l.fail(contact.key, "a system given by drift and diffusion has no contact form to measure", "remove this key, or give system.hamiltonian")
	}
	if l.e.MeasureLyapunov = l.flag(lyapunov); l.e.MeasureLyapunov {
		l.within(lyapunov.key, "the number of Lyapunov exponents", float64(len(l.e.System.Variables)), maxExponents, "set it to false, or use fewer variables")
	}
}

func (l *loader) readOutput(section entry) {
	l.e.Format = l.choice(section.at("format").or("parquet"), "parquet", "arrow")
	l.e.Final = l.flag(section.at("final").or(true))
	trajectories, _ := l.whole(section.at("trajectories").or(defaultTrajectories), 0, maxPaths)
	l.e.Trajectories, l.e.Meaning["output.trajectories"] = int64(trajectories), strconv.FormatUint(trajectories, 10)
}

func (l *loader) readEstimate(top entry) {
	section := top.at("estimate")
	if _, ok := section.value.(map[string]any); !ok {
		return
	}
	estimate := &model.Estimate{Multilevel: l.choice(section.at("method").or("plain"), "plain", "multilevel") == "multilevel"}
	l.e.Estimate = estimate
	estimate.Quasi = l.choice(section.at("sampling").or("random"), "random", "quasi") == "quasi"
	if e := section.at("tolerance"); l.require(e, "tolerance = 1e-3, or the root-mean-square error you need") {
		estimate.Tolerance, _ = l.positive(e, numberScope())
		l.e.Meaning[e.key] = numbers(estimate.Tolerance)
	}
	quantities := l.quantityNames()
	if e := section.at("quantity"); l.require(e, "quantity, one of "+enumerate(quantities)) {
		text, ok := l.text(e)
		estimate.Quantity = formula.NormalName(strings.TrimSpace(text))
		l.e.Meaning[e.key] = estimate.Quantity
		if ok && !slices.Contains(quantities, estimate.Quantity) {
			l.fail(e.key, fmt.Sprintf("%.70q is not a variable or an observable", text), suggest(text, quantities)+" (a formula needs a name under [observables])")
		}
	}
	steps := l.e.Clock.Steps
	if !estimate.Multilevel {
		estimate.Cell = max(0, len(steps)-1)
	}
	if len(steps) > 1 || len(steps) == 1 && l.e.Reference != nil {
		l.warn("the estimate uses the step %s; other steps and a reference run on all its paths at that step, which costs time and does not improve it", numbers(steps[estimate.Cell].Size))
	}
}

func (l *loader) quantityNames() []string {
	var names []string
	for _, quantity := range l.e.Quantities() {
		names = append(names, quantity.Name)
	}
	return names
}
