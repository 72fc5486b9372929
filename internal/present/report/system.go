package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

const (
	maxFormulas      = 8   // of one kind
	maxFormulaLength = 500 // in characters
)

func (s *source) system() (section, error) {
	e := s.experiment
	part := section{ID: "system", Title: "System and settings"}
	for _, group := range []struct {
		name     string
		formulas []string
	}{
		{"Hamiltonians", hamiltonians(&e.System)},
		{equationsName(&e.System), s.equations()},
		{"Discrete Lagrangians", lagrangians(e)},
		{"Splittings", splittings(e)},
		{"Updates", updates(e)},
		{"Events", eventFormulas(e)},
		{"Observables", each(e.Observables, func(o model.Observable) string { return o.Name + " = " + o.Formula.String() })},
		{"Parameters", each(e.Parameters, func(p model.Parameter) string { return p.Symbol.Name() + " = " + list(each(p.Values, setting)) })},
		{"Initial values", []string{initialValues(e)}},
	} {
		part.Facts = append(part.Facts, formulaFacts(group.name, group.formulas)...)
	}
	if e.StopWhen.Valid() {
		part.Facts = append(part.Facts, formulaFacts("Stop when", []string{e.StopWhen.String()})...)
	}
	part.Facts = append(part.Facts, s.settings()...)
	return part, nil
}

// formulaFacts lists formulas under one name, and says what it cuts.
func formulaFacts(name string, formulas []string) (facts []fact) {
	for _, formula := range first(formulas, maxFormulas) {
		if runes := []rune(formula); len(runes) > maxFormulaLength {
			formula = string(runes[:maxFormulaLength]) + " … (cut short)"
		}
		facts, name = append(facts, fact{name, formula, true}), ""
	}
	if more := len(formulas) - maxFormulas; more > 0 {
		facts = append(facts, fact{Value: fmt.Sprintf("and %s more", count(more))})
	}
	return facts
}

func hamiltonians(system *model.System) (formulas []string) {
	if !system.IsContact() {
		return nil
	}
	for k, h := range append([]expr.Expr{system.Hamiltonian}, system.Noise...) {
		formulas = append(formulas, fmt.Sprintf("H%d = %s", k, h))
	}
	return formulas
}

func equationsName(system *model.System) string {
	if system.Calculus == model.Ito {
		return "Equations (Itô)"
	}
	return "Equations (Stratonovich)"
}

// equations returns those of the variables that figures show.
func (s *source) equations() (formulas []string) {
	system := &s.experiment.System
	product := " ∘ "
	if system.Calculus == model.Ito {
		product = " "
	}
	for i, x := range system.Variables {
		if !slices.Contains(s.variables, x.Name()) {
			continue
		}
		coefficients, differentials := []expr.Expr{system.Drift[i]}, []string{" dt"}
		for k, field := range system.Diffusion {
			coefficients = append(coefficients, field.At(i))
			differentials = append(differentials, product+model.Numbered("dW", k, system.Processes()))
		}
		formulas = append(formulas, "d"+x.Name()+" = "+sum(coefficients, differentials))
	}
	if more := len(system.Variables) - len(formulas); more > 0 {
		formulas = append(formulas, fmt.Sprintf("and %d more", more))
	}
	return formulas
}

// sum writes coefficients times differentials, without the terms that vanish.
func sum(coefficients []expr.Expr, differentials []string) string {
	printer := expr.NewPrinter(coefficients...)
	var (
		line        string
		definitions []string
	)
	for k, coefficient := range coefficients {
		text, defined := printer.Print(coefficient)
		if isSum(text) {
			text = "(" + text + ")"
		}
		switch magnitude, negative := strings.CutPrefix(text, "-"); {
		case text == "0":
			continue
		case line == "":
			line = text
		case negative:
			line += " - " + magnitude
		default:
			line += " + " + text
		}
		line, definitions = line+differentials[k], append(definitions, defined...)
	}
	if len(definitions) > 0 {
		line += " where " + strings.Join(definitions, ", ")
	}
	return cmp.Or(line, "0")
}

// isSum reports whether a printed formula has a space outside all brackets, as only a sum has.
func isSum(formula string) bool {
	depth := 0
	return strings.ContainsFunc(formula, func(r rune) bool {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
		}
		return r == ' ' && depth == 0
	})
}

func lagrangians(e *model.Experiment) (formulas []string) {
	for _, name := range e.Schemes {
		if lagrangian, ok := e.Lagrangians[name]; ok {
			formulas = append(formulas, name+": L = "+lagrangian.Formula.String())
		}
	}
	return formulas
}

func splittings(e *model.Experiment) (formulas []string) {
	for _, name := range e.Schemes {
		if splitting, ok := e.Splittings[name]; ok {
			parts := each(splitting.Parts, model.Part.String)
			formulas = append(formulas, name+": "+splitting.String()+"; "+strings.Join(parts, "; "))
		}
	}
	return formulas
}

func updates(e *model.Experiment) (formulas []string) {
	for _, name := range e.Schemes {
		for _, key := range slices.Concat(e.Updates[name].Stages, e.Updates[name].Ends) {
			formulas = append(formulas, name+": "+key.Symbol.String()+" = "+key.Formula.String())
		}
	}
	return formulas
}

func initialValues(e *model.Experiment) string {
	values := make([]string, len(e.Initial))
	for i, initial := range e.Initial {
		values[i] = law(e.System.Variables[i].Name(), initial)
	}
	return list(values)
}

func law(name string, of model.Initial) string {
	switch of.Distribution {
	case model.Normal:
		return fmt.Sprintf("%s ~ normal(%s, %s)", name, of.A, of.B)
	case model.Uniform:
		return fmt.Sprintf("%s ~ uniform(%s, %s)", name, of.A, of.B)
	case model.Exponential:
		return fmt.Sprintf("%s ~ exponential(%s)", name, of.A)
	}
	return fmt.Sprintf("%s = %s", name, of.A)
}

func (s *source) settings() []fact {
	e, record := s.experiment, s.record
	steps := each(e.Clock.Steps, func(step model.Step) string { return setting(step.Size) })
	facts := []fact{
		{Name: "Noise", Value: schemes.Noise(e)},
		{Name: "Schemes", Value: list(e.Schemes)},
		{Name: "Time", Value: fmt.Sprintf("%s to %s, with h = %s", setting(e.Clock.Start), setting(e.Clock.End), list(steps))},
	}
	if record.ReplayedPath != nil {
		return append(facts, fact{Name: "Paths", Value: fmt.Sprintf("path %d alone, replayed from seed %d", *record.ReplayedPath, e.Seed)})
	}
	if e.Reference != nil {
		facts = append(facts, fact{Name: "Reference", Value: s.reference()})
	}
	paths := count(record.Paths)
	if e.Estimate != nil {
		paths = "as many as the estimate needs, up to " + count(e.Paths)
	}
	return append(facts,
		fact{Name: "Paths", Value: fmt.Sprintf("%s, from seed %d", paths, e.Seed)},
		fact{Name: "Cost", Value: fmt.Sprintf("%s s over all workers, on the back end %s", digits(record.Seconds, 3), record.Backend)})
}

func (s *source) reference() string {
	if reference := s.experiment.Reference; reference.Scheme != "" {
		return reference.Scheme + " at h = " + setting(reference.Step.Size)
	}
	return "the exact solution"
}
