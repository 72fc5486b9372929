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
	own         map[string]*binding // the user's, which come first
	builtIn     map[string]term
	functions   map[string]function
	position    map[string]int     // of each variable
	sizes       map[expr.Expr]bool // the parameters on which the bounds of indices or the dimension depend
	processes   int
	hamiltonian *binding
	events      []eventTable
	eventNumber map[string]int
	// The entries of [system] and [observables], unrolled: noise has one for each process.
	drift, observables entry
	noise              []entry
}

func newNames() names {
	return names{
		own: map[string]*binding{}, functions: builtInFunctions(), position: map[string]int{}, sizes: map[expr.Expr]bool{},
		builtIn: map[string]term{"t": symbolTerm(model.Time(), needTime, "t")},
	}
}

// binding is one of the user's names.
type binding struct {
	role   string
	source entry
	term   term
	// A formula is expanded at its first use.
	pending, expanding bool

	values    []float64 // of a parameter, once read without a mistake
	read      bool
	index     *index
	array     *array
	arguments []string // of a function
}

// The roles of names, as messages spell them.
const (
	aVariable    = "a variable"
	aParameter   = "a parameter"
	aDefinition  = "a definition"
	anObservable = "an observable"
	anIndex      = "an index"
	anArray      = "an array"
	aFunction    = "a function"
	// The name hamiltonian has this role until the user gives it another.
	theHamiltonian = "the system's Hamiltonian"
)

func symbolTerm(symbol expr.Expr, n need, name string) term {
	t := term{expr: symbol}
	t.needs[n] = name
	return t
}

// declare binds every name, so that formulas can come in any order. It reports
// whether the variables are known, without which no formula can be judged.
func (l *loader) declare(top entry) bool {
	// The bounds of the indices may use what is declared without them.
	parameters, definitions := top.at("parameters"), top.at("definitions")
	l.declareAll(top.at("arrays"), anArray)
	l.declareAll(withoutSubscripts(parameters), aParameter)
	l.declareAll(withoutSubscripts(definitions), aDefinition)
	if !l.declareIndices(top.at("indices")) || !l.declareVariables(top.at("system")) {
		return false
	}
	l.declareBuiltIns()
	l.declareEvents(top.at("events"))
	for _, group := range []struct {
		section entry
		role    string
		most    float64
	}{{parameters, aParameter, maxParameters}, {definitions, aDefinition, maxDefinitions}, {top.at("observables"), anObservable, maxObservables}} {
		var section entry
		if !l.succeeds(func() { section = l.unrolled(group.section) }) ||
			!l.within(section.key, "the number of "+section.key, float64(len(section.keys())), group.most, "use fewer") {
			return false
		}
		if group.role == anObservable {
			l.names.observables = section
		} else {
			section = section.without(func(key string) bool { return group.section.at(key).given() })
		}
		l.declareAll(section, group.role)
	}
	return true
}

func withoutSubscripts(table entry) entry {
	return table.without(func(key string) bool { return strings.Contains(key, "[") })
}

func (l *loader) declareAll(section entry, role string) {
	for _, key := range section.keys() {
		b := &binding{role: role, source: section.at(key), pending: role != aParameter}
		name := formula.NormalName(key)
		if role == aParameter {
			b.term = symbolTerm(expr.Parameter(name), needParameter, name)
		}
		switch {
		case role == aDefinition && strings.Contains(key, "("):
			l.declareFunction(key, b.source)
		case !l.showsDefinition(name, b):
			l.bind(name, b)
		}
	}
}

// showsDefinition reports whether b is an observable such as H = "H" or
// "E[i]" = "E[i]", which records the definition of the same name.
func (l *loader) showsDefinition(name string, b *binding) bool {
	earlier := l.names.own[name]
	if b.role != anObservable || earlier == nil || earlier.role != aDefinition && earlier.role != theHamiltonian {
		return false
	}
	text, _ := b.source.value.(string)
	written, _ := l.origin(b.source.key)
	shown := l.parse(text).canonical
	return shown == name || shown != "" && shown == l.parse(strings.TrimPrefix(written, "observables.")).canonical
}

func (l *loader) bind(name string, b *binding) bool {
	switch earlier := l.names.own[name]; {
	case !formula.IsName(name) || utf8.RuneCountInString(name) > maxNameLength:
		l.fail(b.source.key, "this cannot be a name in formulas", fmt.Sprintf("use up to %d letters, digits and _, starting with a letter", maxNameLength))
	case slices.Contains([]string{"t", "pi", "and", "or", "not"}, name):
		l.fail(b.source.key, name+" has a built-in meaning in every formula", "choose another name")
	case earlier != nil && b.role == aVariable && earlier.role != aVariable:
		l.fail(earlier.source.key, name+" is already "+aVariable, "choose another name")
		l.names.own[name] = b
		return true
	case earlier != nil && earlier.role != theHamiltonian:
		l.fail(b.source.key, fmt.Sprintf("%s is already %s", name, earlier.role), "choose another name")
	default:
		l.names.own[name] = b
		return true
	}
	return false
}

func (l *loader) declareBuiltIns() {
	builtIn := l.names.builtIn
	if l.contact {
		builtIn["h"] = symbolTerm(model.StepSize(), needStep, "h")
		n := len(l.e.System.Variables) / 2
		for i := range n {
			name := model.Numbered("v", i, n)
			builtIn[name] = symbolTerm(model.Velocity(i, n), needVelocity, name)
		}
	}
	l.declareProcessNames()
}

func (l *loader) declareProcessNames() {
	m := l.names.processes
	for k := range m {
		for _, name := range []string{model.Numbered("W", k, m), "W" + strconv.Itoa(k+1)} {
			l.names.builtIn[name] = symbolTerm(l.e.System.Mixing.Correlated(l.process, k, m), needPath, name)
		}
	}
}

func (l *loader) builtInNames() []string { return slices.Sorted(maps.Keys(l.names.builtIn)) }

// named returns the sorted names that have one of the roles.
func (l *loader) named(roles ...string) []string {
	var names []string
	for name, b := range l.names.own {
		if slices.Contains(roles, b.role) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// mendUnknown guesses what was meant by a name that nothing defines.
func (x *expansion) mendUnknown(name string) string {
	l := x.loader
	known := append(l.named(aVariable, aParameter, aDefinition, anObservable, anIndex, anArray), "t", "pi")
	has := func(name string) bool { return l.names.own[name] != nil || l.names.builtIn[name].expr.Valid() }
	stem := strings.TrimRight(name, "0123456789")
	switch b := l.names.own[stem]; {
	case x.inSubscript && Nearest(name, l.named(anIndex, aParameter)) == "":
		return fmt.Sprintf(`declare it under [indices], as in %s = { to = 10 }`, name)
	case b != nil && b.role == anArray:
		return fmt.Sprintf("%s is an array: write %s[%s]", stem, stem, name[len(stem):])
	case slices.Contains(x.functionNames(), name):
		return fmt.Sprintf("%s is a function: write %s(x)", name, name)
	case slices.ContainsFunc(l.names.events, func(event eventTable) bool { return event.name == name }):
		return fmt.Sprintf("%s is an event: count(%[1]s) is the number of its occurrences so far", name)
	case slices.ContainsFunc(l.names.events, func(event eventTable) bool { return slices.Contains(event.at("draw").keys(), name) }):
		return name + " is a draw, which only the set of its own event can use"
	case name == "hamiltonian":
		return "only a system given by system.hamiltonian has one; define it under [definitions]"
	case name == "e":
		return "write exp(x) for e^x, or define e under [parameters]"
	case l.contact && slices.Contains([]string{"q", "p", "v"}, stem):
		return fmt.Sprintf("with system.dimension = %d the variables are %s", len(l.e.System.Variables)/2, enumerate(l.variableNames()))
	case stem == "W" || stem == "dW":
		return fmt.Sprintf("noise enters through system.noise or system.diffusion, and the number of Wiener processes here is %d; observables and reference.exact may name them: W if there is one, else W1, W2, …", l.names.processes)
	}
	for i := range name[:min(len(name), maxNameLength)] {
		if has(name[:i]) && has(name[i:]) && len(name) <= 3 {
			return fmt.Sprintf("did you mean %s*%s?", name[:i], name[i:])
		}
	}
	if likely := Nearest(name, known); likely != "" {
		return fmt.Sprintf("did you mean %q?", likely)
	}
	return "define it under [parameters] or [definitions]"
}
