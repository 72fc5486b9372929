package manifest

import (
	"fmt"
	"maps"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func (l *loader) readSystem(system entry) {
	if l.contact {
		l.readHamiltonians(system)
	} else {
		l.readCoefficients(system)
	}
}

func (l *loader) readHamiltonians(system entry) {
	if diffusion := system.at("diffusion"); diffusion.given() {
		l.fail(diffusion.key, "a system with a hamiltonian takes no diffusion", `give the noise Hamiltonians, as in noise = ["sigma*q"]`)
	}
	if calculus := system.at("calculus"); calculus.given() {
		if l.choice(calculus, string(model.Ito), string(model.Stratonovich)) == string(model.Ito) {
			l.fail(calculus.key, "noise Hamiltonians are always read in the sense of Stratonovich", "remove this key, or give the Itô equation by drift and diffusion")
		}
		delete(l.e.Meaning, calculus.key)
	}
	hamiltonian := l.admit(l.names.hamiltonian.source, l.resolve("system.hamiltonian", l.names.hamiltonian), hamiltonianScope())
	var noise []expr.Expr
	var texts []string
	for k, item := range l.names.noise {
		from := len(l.e.Written)
		f, text := l.formula(item, hamiltonianScope())
		noise, texts = append(noise, f), append(texts, text)
		l.renumber(from, itemKey("system.noise", k+1))
	}
	l.e.Meaning["system.noise"] = list(texts)
	if hamiltonian.Valid() && allValid(noise) {
		mixing := l.e.System.Mixing
		l.e.System = model.ContactSystem(len(l.e.System.Variables)/2, hamiltonian, mixing.Hamiltonians(noise))
		l.e.System.Mixing = mixing
	}
}

func (l *loader) formulas(items []entry, in scope) (formulas []expr.Expr, canonical string) {
	var texts []string
	for _, item := range items {
		f, text := l.formula(item, in)
		formulas, texts = append(formulas, f), append(texts, text)
	}
	return formulas, list(texts)
}

// renumber files what was written since a place in the list under a key that counts Wiener processes, not typed items.
func (l *loader) renumber(from int, key string) {
	for i := from; i < len(l.e.Written); i++ {
		l.e.Written[i].Key = key
	}
}

func allValid(formulas []expr.Expr) bool { return !slices.Contains(formulas, expr.Expr{}) }

func (l *loader) readCoefficients(system entry) {
	if noise := system.at("noise"); noise.given() {
		l.fail(noise.key, "a system with a drift takes no noise Hamiltonians", `give the coefficients, as in diffusion = [{ x = "sigma*x" }]`)
	}
	if dimension := system.at("dimension"); dimension.given() {
		l.fail(dimension.key, "a system with a drift takes no dimension", "remove this key: the keys of drift are the variables")
	}
	s := &l.e.System
	if calculus := system.at("calculus"); l.require(calculus, `calculus = "ito" or calculus = "stratonovich"`) {
		s.Calculus = model.Calculus(l.choice(calculus, string(model.Ito), string(model.Stratonovich)))
	}
	s.Drift = l.readField(l.names.drift, "system.drift").Dense(len(s.Variables))
	var processes []string
	for k, table := range l.names.noise {
		s.Diffusion = append(s.Diffusion, l.readField(table, itemKey("system.diffusion", k+1)))
		processes = append(processes, model.Numbered("W", k, l.names.processes))
	}
	if allValid(model.Coefficients(s.Diffusion...)) {
		s.Diffusion = s.Mixing.Fields(s.Diffusion)
	}
	l.e.Meaning["system.variables"], l.e.Meaning["system.processes"] = list(l.named(aVariable)), list(processes)
}

// readField reads a coefficient for each variable. An absent one is 0.
func (l *loader) readField(table entry, key string) model.Field {
	given, coefficients := l.byVariable(table), map[int]expr.Expr{}
	for _, i := range slices.Sorted(maps.Keys(given)) {
		var canonical string
		from := len(l.e.Written)
		if coefficients[i], canonical = l.formula(given[i], systemScope()); canonical != "0" {
			l.e.Meaning[childKey(key, l.e.System.Variables[i].Name())] = canonical
			l.renumber(from, childKey(key, l.e.System.Variables[i].Name()))
		}
	}
	return model.NewField(coefficients)
}

func (l *loader) readLagrangian(table entry) (lagrangian model.Lagrangian) {
	if !l.contact {
		l.fail(table.key, "a discrete Lagrangian needs a contact system", "give system.hamiltonian, or remove this section")
		return lagrangian
	}
	l.allow(table, []string{"lagrangian", "noise"})
	if e := table.at("lagrangian"); l.require(e, `lagrangian = "v^2/2 - mid(V)", or the like`) {
		lagrangian.Formula, l.e.Meaning[e.key] = l.formula(e, lagrangianScope())
	}
	if noise := table.at("noise"); noise.given() {
		if items := l.unrolledItems(noise); len(items) != l.names.processes {
			l.fail(noise.key, fmt.Sprintf("this list has %d formulas, but system.noise has %d", len(items), l.names.processes), "give one for each Wiener process, or remove the key for the default")
		} else if len(items) > 0 {
			lagrangian.Noise, l.e.Meaning[noise.key] = l.formulas(items, lagrangianScope())
			if allValid(lagrangian.Noise) {
				lagrangian.Noise = l.e.System.Mixing.Hamiltonians(lagrangian.Noise)
			}
		}
	}
	return lagrangian
}
