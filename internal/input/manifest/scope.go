package manifest

// need is something a formula can depend on that not every key can supply.
type need uint8

const (
	needParameter need = iota
	needTime
	needState    // a variable other than a momentum
	needMomentum // p
	needStep     // h
	needVelocity // v
	needEnds     // next or mid
	needHistory  // integral, running_min or running_max
	needObservable
	needPath // W or initial
	// A user's name that a Lagrangian, or an exact solution, would read as its own.
	needNoLagrangian
	needNoExact
	needCount
)

// needs holds, for each need of a formula, a name that brought it in.
type needs [needCount]string

func (n *needs) add(other *needs) {
	for i, name := range other {
		if n[i] == "" {
			n[i] = name
		}
	}
}

// scope is a kind of place where formulas stand.
type scope struct {
	what      string
	supplies  []need
	mend      string // for a need that it does not supply
	condition bool
	exact     bool // W and initial stand for an exact solution's symbols, not for running values
	// Each formula is differentiated on its own, so parts that it shares with others count again.
	differentiated bool

	// What only this scope has. Both come before the user's names and the built-in
	// ones, and neither reaches into a definition.
	functions map[string]function
	name      func(name string) (t term, found bool)
}

func numberScope() scope {
	return scope{what: "this value", mend: "write a number, or a formula of numbers; a quantity derived from parameters belongs under [definitions]"}
}

func clockScope() scope {
	return scope{what: "a time", supplies: []need{needParameter, needNoLagrangian, needNoExact}, mend: "use numbers, and parameters that are not swept"}
}

func sizeScope() scope {
	return scope{what: "a size", supplies: clockScope().supplies, mend: clockScope().mend}
}

func keyScope() scope {
	return scope{what: "a key", supplies: clockScope().supplies, mend: "use indices, numbers, and parameters that are not swept"}
}

func arrayScope() scope {
	return scope{what: "an array", supplies: clockScope().supplies, mend: `use numbers and parameters; for a family of formulas, write a key such as "f[i]" under [definitions]`}
}

func correlationScope() scope {
	return scope{what: "a correlation", supplies: clockScope().supplies, mend: "use numbers and parameters; for one that changes, mix independent processes in the coefficients"}
}

func initialScope() scope {
	return scope{what: "an initial value", supplies: clockScope().supplies, mend: "use numbers and parameters"}
}

func systemScope() scope {
	return scope{what: "the system", supplies: append(clockScope().supplies, needTime, needState, needMomentum), mend: "use the variables, t, parameters and definitions"}
}

func hamiltonianScope() scope {
	s := systemScope()
	s.differentiated = true
	return s
}

func observableScope() scope {
	return scope{what: "an observable", supplies: append(systemScope().supplies, needHistory, needObservable, needPath)}
}

func stopScope() scope {
	return scope{what: "a condition", supplies: observableScope().supplies, condition: true}
}

func lagrangianScope() scope {
	return scope{
		what:     "a discrete Lagrangian",
		supplies: []need{needParameter, needTime, needState, needStep, needVelocity, needEnds, needNoExact},
		mend:     "write it in q, s and the velocity v; for noise that depends on p, use the scheme contact-midpoint",
	}
}

func exactScope() scope {
	return scope{
		what:     "an exact solution",
		exact:    true,
		supplies: []need{needParameter, needTime, needPath, needNoLagrangian},
		mend:     "use t, parameters, W, and initial(x) for the initial value of a variable x",
	}
}

// mendFor says what to do about a name that brings a need the scope lacks.
func (s scope) mendFor(n need, name string) string {
	switch n {
	case needStep, needVelocity, needEnds:
		return name + " has its built-in meaning only under [lagrangians], or for h, next and mid also [updates]; if it is yours, define it under [parameters] or [definitions]"
	case needHistory:
		return name + " works only under [observables] and [[events]], and in stop.when"
	case needPath:
		return name + " has its built-in meaning only under [observables], in stop.when and in reference.exact; if it is yours, define it under [parameters] or [definitions]"
	case needObservable:
		return "move the formula of " + name + " to [definitions], and keep the observable as " + name + ` = "` + name + `"`
	default:
		return s.mend
	}
}
