package manifest

import (
	"strconv"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func (l *loader) declareVariables(system entry) bool {
	hamiltonian, drift := system.at("hamiltonian"), system.at("drift")
	l.contact = hamiltonian.given()
	switch {
	case l.contact && drift.given():
		l.fail(system.key, "the system has both a hamiltonian and a drift", "give hamiltonian and noise, or else calculus, drift and diffusion")
		return false
	case l.contact:
		l.names.hamiltonian = &binding{role: theHamiltonian, source: hamiltonian, pending: true}
		return l.declareContactVariables(system)
	case !drift.given():
		l.require(hamiltonian, `hamiltonian = "p^2/2 + q^2/2" under [system], or else calculus, drift and diffusion`)
		return false
	case !l.isTable(drift, `name each variable, as in drift = { x = "mu*x" }`):
		return false
	case !l.succeeds(func() { drift = l.unrolled(drift) }):
		return false
	case len(drift.keys()) == 0:
		l.fail(drift.key, "the system has no variables", `name each one, as in drift = { x = "mu*x" }`)
		return false
	}
	l.names.drift = drift
	ok := l.within(drift.key, "the number of variables", float64(len(drift.keys())), maxVariables, "use fewer")
	for _, key := range drift.keys() {
		name := formula.NormalName(key)
		ok = ok && l.bind(name, &binding{role: aVariable, source: drift.at(key), term: symbolTerm(expr.Variable(name), needState, name)})
	}
	names := l.named(aVariable)
	arrange(l, names, func(name string) string { return name })
	for i, name := range names {
		l.e.System.Variables, l.names.position[name] = append(l.e.System.Variables, expr.Variable(name)), i
	}
	return ok && l.declareProcesses(system.at("diffusion"), l.diffusionTables)
}

func (l *loader) declareProcesses(list entry, unroll func(entry) []entry) bool {
	l.names.noise = unroll(list)
	l.names.processes = len(l.names.noise)
	return l.within(list.key, "the number of Wiener processes", float64(l.names.processes), maxProcesses, "use fewer")
}

func (l *loader) declareContactVariables(system entry) bool {
	n, ok := l.size(system.at("dimension").or(int64(1)), 1, maxDimension)
	if !ok {
		return false
	}
	l.e.Meaning["system.dimension"] = strconv.Itoa(n)
	l.e.System.Variables = model.ContactVariables(n)
	for i, x := range l.e.System.Variables {
		need := needState
		if x.Name()[0] == 'p' {
			need = needMomentum
		}
		l.bind(x.Name(), &binding{role: aVariable, term: symbolTerm(x, need, x.Name())})
		l.names.position[x.Name()] = i
	}
	if l.names.own["hamiltonian"] == nil {
		l.names.own["hamiltonian"] = l.names.hamiltonian
	}
	return l.declareProcesses(system.at("noise"), l.unrolledItems)
}

func (l *loader) variableNames() []string {
	var names []string
	for _, x := range l.e.System.Variables {
		names = append(names, x.Name())
	}
	return names
}

// perVariable unrolls a table, and returns its entry for each variable. It reports other keys.
func (l *loader) perVariable(table entry) []entry {
	given := l.byVariable(table)
	entries := make([]entry, len(l.e.System.Variables))
	for i, x := range l.e.System.Variables {
		e, found := given[i]
		if !found {
			e.key = childKey(table.key, x.Name())
		}
		entries[i] = e
	}
	return entries
}

// byVariable is like perVariable, with only the entries that are given.
func (l *loader) byVariable(table entry) map[int]entry {
	table = l.unrolled(table)
	entries := map[int]entry{}
	for _, key := range table.keys() {
		e := table.at(key)
		switch i, known := l.names.position[formula.NormalName(key)]; {
		case l.full(), !known && l.repeats(e.key, 0, nil):
		case !known:
			problem, names := "the system has no such variable", l.variableNames()
			if written, _ := l.origin(e.key); written != e.key {
				problem = "the system has no variable " + key
			}
			l.fail(e.key, problem, "its variables are "+enumerate(names))
			l.excused[childKey(table.key, Nearest(key, names))] = true
		case entries[i].given():
			l.fail(e.key, formula.NormalName(key)+" is given twice", "keep one of them")
		default:
			entries[i] = e
		}
	}
	return entries
}
