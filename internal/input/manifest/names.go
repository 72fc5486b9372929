package manifest

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// names holds what the names in formulas stand for.
type names struct {
	own       map[string]*binding // the user's, which come first
	builtIn   map[string]term
	functions map[string]function
	values    map[expr.Expr][]float64 // of the parameters that were read without a mistake
	processes int
}

// binding is a variable, a parameter, a definition or an observable.
type binding struct {
	role   string
	source entry
	term   term
	// A definition or an observable is expanded at its first use.
	pending, expanding bool
}

// The roles of names, as messages spell them.
const (
	aVariable    = "a variable"
	aParameter   = "a parameter"
	aDefinition  = "a definition"
	anObservable = "an observable"
)

func symbolTerm(symbol expr.Expr, n need, name string) term {
	t := term{expr: symbol}
	t.needs[n] = name
	return t
}

// declare binds every name, so that formulas can come in any order. It reports
// whether the variables are known, without which no formula can be judged.
func (l *loader) declare(top entry) bool {
	if !l.declareVariables(top.at("system")) {
		return false
	}
	l.declareBuiltIns()
	for _, group := range []struct {
		section, role string
		most          float64
	}{{"parameters", aParameter, maxParameters}, {"definitions", aDefinition, maxDefinitions}, {"observables", anObservable, maxObservables}} {
		section := top.at(group.section)
		if !l.within(section.key, "the number of "+group.section, float64(len(section.keys())), group.most, "use fewer") {
			return false
		}
		for _, key := range section.keys() {
			b := &binding{role: group.role, source: section.at(key), pending: group.role != aParameter}
			name := formula.NormalName(key)
			if group.role == aParameter {
				b.term = symbolTerm(expr.Parameter(name), needParameter, name)
			}
			if !l.showsDefinition(name, b) {
				l.bind(name, b)
			}
		}
	}
	return true
}

// showsDefinition reports whether b is an observable such as H = "H", which
// records the definition of the same name.
func (l *loader) showsDefinition(name string, b *binding) bool {
	text, _ := b.source.value.(string)
	earlier := l.names.own[name]
	return b.role == anObservable && earlier != nil && earlier.role == aDefinition && formula.NormalName(strings.TrimSpace(text)) == name
}

func (l *loader) bind(name string, b *binding) bool {
	switch earlier := l.names.own[name]; {
	case !formula.IsName(name) || utf8.RuneCountInString(name) > maxNameLength:
		l.fail(b.source.key, "this cannot be a name in formulas", fmt.Sprintf("use up to %d letters, digits and _, starting with a letter", maxNameLength))
	case slices.Contains([]string{"t", "pi", "and", "or", "not"}, name):
		l.fail(b.source.key, name+" has a built-in meaning in every formula", "choose another name")
	case earlier != nil:
		l.fail(b.source.key, fmt.Sprintf("%s is already %s", name, earlier.role), "choose another name")
	default:
		l.names.own[name] = b
		return true
	}
	return false
}

func (l *loader) declareVariables(system entry) bool {
	hamiltonian, drift := system.at("hamiltonian"), system.at("drift")
	l.contact = hamiltonian.given()
	switch {
	case l.contact && drift.given():
		l.fail(system.key, "the system has both a hamiltonian and a drift", "give hamiltonian and noise, or else calculus, drift and diffusion")
		return false
	case l.contact:
		return l.declareContactVariables(system)
	case !drift.given():
		l.require(hamiltonian, `hamiltonian = "p^2/2 + q^2/2" under [system], or else calculus, drift and diffusion`)
		return false
	case !l.isTable(drift, `name each variable, as in drift = { x = "mu*x" }`):
		return false
	case len(drift.keys()) == 0:
		l.fail(drift.key, "the system has no variables", `name each one, as in drift = { x = "mu*x" }`)
		return false
	}
	l.names.processes = len(system.at("diffusion").items())
	ok := l.within(drift.key, "the number of variables", float64(len(drift.keys())), maxVariables, "use fewer") &&
		l.within(system.at("diffusion").key, "the number of Wiener processes", float64(l.names.processes), maxProcesses, "use fewer")
	for _, key := range drift.keys() {
		name := formula.NormalName(key)
		ok = ok && l.bind(name, &binding{role: aVariable, source: drift.at(key), term: symbolTerm(expr.Variable(name), needState, name)})
	}
	for _, name := range l.named(aVariable) {
		l.e.System.Variables = append(l.e.System.Variables, expr.Variable(name))
	}
	return ok
}

func (l *loader) declareContactVariables(system entry) bool {
	n, ok := l.whole(system.at("dimension").or(int64(1)), 1, maxDimension)
	l.names.processes = len(system.at("noise").items())
	if !ok || !l.within(system.at("noise").key, "the number of Wiener processes", float64(l.names.processes), maxProcesses, "use fewer") {
		return false
	}
	l.e.Meaning["system.dimension"] = strconv.FormatUint(n, 10)
	l.e.System.Variables = model.ContactVariables(int(n))
	for _, x := range l.e.System.Variables {
		need := needState
		if x.Name()[0] == 'p' {
			need = needMomentum
		}
		l.names.own[x.Name()] = &binding{role: aVariable, term: symbolTerm(x, need, x.Name())}
	}
	return true
}

func (l *loader) declareBuiltIns() {
	builtIn := map[string]term{"t": symbolTerm(model.Time(), needTime, "t")}
	if l.contact {
		builtIn["h"] = symbolTerm(model.StepSize(), needStep, "h")
		n := len(l.e.System.Variables) / 2
		for i := range n {
			name := model.Numbered("v", i, n)
			builtIn[name] = symbolTerm(model.Velocity(i, n), needVelocity, name)
		}
	}
	for k := range l.names.processes {
		for _, name := range []string{model.Numbered("W", k, l.names.processes), "W" + strconv.Itoa(k+1)} {
			builtIn[name] = symbolTerm(model.Wiener(k, l.names.processes), needPath, name)
		}
	}
	l.names.builtIn = builtIn
}

// named returns the sorted names that have one of the roles.
func (l *loader) named(roles ...string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l.names.own)), func(name string) bool {
		return !slices.Contains(roles, l.names.own[name].role)
	})
}

func (l *loader) variableNames() []string {
	var names []string
	for _, x := range l.e.System.Variables {
		names = append(names, x.Name())
	}
	return names
}

// perVariable returns a table's entry for each variable, and reports other keys.
func (l *loader) perVariable(table entry) []entry {
	names := l.variableNames()
	entries := make([]entry, len(names))
	for i, name := range names {
		entries[i].key = childKey(table.key, name)
	}
	for _, key := range table.keys() {
		i := slices.Index(names, formula.NormalName(key))
		switch {
		case l.full():
		case i < 0:
			l.fail(table.at(key).key, "the system has no such variable", "its variables are "+enumerate(names))
			l.excused[childKey(table.key, nearest(key, names))] = true
		case entries[i].given():
			l.fail(table.at(key).key, names[i]+" is given twice", "keep one of them")
		default:
			entries[i] = table.at(key)
		}
	}
	return entries
}

// mendUnknown guesses what was meant by a name that nothing defines.
func (x *expansion) mendUnknown(name string) string {
	l := x.loader
	known := append(l.named(aVariable, aParameter, aDefinition, anObservable), "t", "pi")
	has := func(name string) bool { return l.names.own[name] != nil || l.names.builtIn[name].expr.Valid() }
	stem := strings.TrimRight(name, "0123456789")
	switch {
	case slices.Contains(x.functionNames(), name):
		return fmt.Sprintf("%s is a function: write %s(x)", name, name)
	case name == "e":
		return "write exp(x) for e^x, or define e under [parameters]"
	case l.contact && slices.Contains([]string{"q", "p", "v"}, stem):
		return fmt.Sprintf("with system.dimension = %d the variables are %s", len(l.e.System.Variables)/2, enumerate(l.variableNames()))
	case stem == "W" || stem == "dW":
		return fmt.Sprintf("noise enters through system.noise or system.diffusion, and the number of Wiener processes here is %d; only reference.exact may name them: W if there is one, else W1, W2, …", l.names.processes)
	}
	for i := range name[:min(len(name), maxNameLength)] {
		if has(name[:i]) && has(name[i:]) && len(name) <= 3 {
			return fmt.Sprintf("did you mean %s*%s?", name[:i], name[i:])
		}
	}
	if likely := nearest(name, known); likely != "" {
		return fmt.Sprintf("did you mean %q?", likely)
	}
	return "define it under [parameters] or [definitions]"
}
