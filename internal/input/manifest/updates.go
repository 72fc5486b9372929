package manifest

import (
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

// updateReader is the state of reading one [updates.NAME].
type updateReader struct {
	*loader
	table entry
	scope scope
	// stepNames are h and the increments.
	stepNames map[string]expr.Expr
	stages    map[expr.Expr]*stage
	// coefficients holds drift, ito_drift and noise of each variable. It is nil after a mistake in the system.
	coefficients map[string][]expr.Expr
	converts     bool // see model.Update

	contents  map[expr.Expr]contents
	moves     map[any]*move
	refusedAs map[string]bool
}

// stage is a key that is no variable. Its formula is expanded when it is first needed.
type stage struct {
	source    entry
	formula   expr.Expr
	canonical string
	started   bool
}

func (l *loader) readUpdate(table entry) (update model.Update) {
	u := l.newUpdateReader(l.unrolled(table))
	ends := make([]entry, len(l.e.System.Variables))
	var stages []expr.Expr
	for _, key := range u.table.keys() {
		e, name := u.table.at(key), formula.NormalName(key)
		switch i, isVariable := l.names.position[name]; {
		case isVariable && ends[i].given(), u.stages[model.Stage(name)] != nil:
			l.fail(e.key, name+" is given twice", "keep one of them")
		case isVariable:
			ends[i] = e
		case u.canNameStage(e, name):
			stages, u.stages[model.Stage(name)] = append(stages, model.Stage(name)), &stage{source: e}
		}
	}

	var texts, missing []string
	for _, symbol := range stages {
		s := u.expandStage(symbol)
		update.Stages, texts = append(update.Stages, model.Assignment{Symbol: symbol, Formula: s.formula}), append(texts, model.StageName(symbol)+" = "+s.canonical)
	}
	for i, x := range l.e.System.Variables {
		if !ends[i].given() {
			missing = append(missing, x.Name())
			continue
		}
		f, text := l.formula(ends[i], u.scope)
		update.Ends, texts = append(update.Ends, model.Assignment{Symbol: model.Next(x), Formula: f}), append(texts, x.Name()+" = "+text)
	}
	if missing != nil {
		l.fail(table.key, "the update has no key for "+enumerate(missing), fmt.Sprintf(`give every variable's value at the end of the step, as in %[1]s = "%[1]s + h*ito_drift(%[1]s) + noise(%[1]s)"`, missing[0]))
	}
	l.e.Meaning[table.key] = list(texts)
	update.Converts = u.converts
	return update
}

func (l *loader) newUpdateReader(table entry) *updateReader {
	u := &updateReader{
		loader: l, table: table, stepNames: map[string]expr.Expr{"h": model.StepSize()}, stages: map[expr.Expr]*stage{},
		contents: map[expr.Expr]contents{}, moves: map[any]*move{}, refusedAs: map[string]bool{},
	}
	system, m := &l.e.System, l.names.processes
	for k := range m {
		increment := system.Mixing.Correlated(model.Increment, k, m)
		u.stepNames[model.Numbered("dW", k, m)], u.stepNames["dW"+strconv.Itoa(k+1)] = increment, increment
	}
	if system.Drift != nil && allValid(system.Drift) && allValid(model.Coefficients(system.Diffusion...)) {
		u.coefficients = map[string][]expr.Expr{
			"drift": schemes.Drift(system, model.Stratonovich), "ito_drift": schemes.Drift(system, model.Ito), "noise": schemes.NoiseTerm(system),
		}
	}
	u.scope = scope{
		what:     "an update",
		supplies: append(systemScope().supplies, needStep, needEnds),
		mend:     "use the variables, t, h, dW, stages, parameters and definitions",
		name:     u.name,
		functions: map[string]function{
			"next":      {1, 1, "", u.shifted},
			"mid":       {1, 1, "", u.shifted},
			"at":        {2, anyNumber, "write at(f, q = Q, t = t + h/2)", u.at},
			"diff":      {2, 2, l.names.functions["diff"].usage, u.derivative},
			"drift":     {1, 1, "write drift(x) for a variable x", u.coefficient},
			"ito_drift": {1, 1, "write ito_drift(x) for a variable x", u.coefficient},
			"noise":     {1, 1, "write noise(x) for a variable x", u.coefficient},
		},
	}
	for name, f := range u.scope.functions {
		if l.ownFunction(name) != nil {
			f.least, f.most, f.expand = 1, anyNumber, func(_ *expansion, n *formula.Node) term { return u.refuseAmbiguous(n.Text) }
			u.scope.functions[name] = f
		}
	}
	return u
}

func (u *updateReader) canNameStage(e entry, name string) bool {
	switch own := u.names.own[name]; {
	case !formula.IsName(name) || utf8.RuneCountInString(name) > maxNameLength:
		u.fail(e.key, "this cannot be the name of a stage", fmt.Sprintf("use up to %d letters, digits and _, starting with a letter", maxNameLength))
	case u.stepNames[name].Valid() || slices.Contains([]string{"t", "pi", "and", "or", "not"}, name):
		u.fail(e.key, name+" has a built-in meaning in an update", "give the stage another name")
	case own != nil && own.role != anObservable:
		u.fail(e.key, fmt.Sprintf("%s is already %s", name, own.role), "give the stage another name")
	default:
		return true
	}
	return false
}

// expandStage returns a stage with its formula, which is the zero Expr while it is being expanded.
func (u *updateReader) expandStage(symbol expr.Expr) *stage {
	s := u.stages[symbol]
	if !s.started {
		s.started = true
		s.formula, s.canonical = u.formula(s.source, u.scope)
	}
	return s
}

// name looks up what only an update knows.
func (u *updateReader) name(name string) (term, bool) {
	switch own := u.names.own[name]; {
	case u.stages[model.Stage(name)] != nil:
		return symbolTerm(model.Stage(name), needStep, name), true
	case !u.stepNames[name].Valid():
		return term{}, false
	case own != nil && own.role != anObservable:
		return u.refuseAmbiguous(name), true
	}
	return symbolTerm(u.stepNames[name], needStep, name), true
}

func (u *updateReader) refuseAmbiguous(name string) term {
	if !u.refusedAs[name] {
		u.refusedAs[name] = true
		u.fail(u.table.key, fmt.Sprintf("%s is %s, but also has a built-in meaning in an update", name, u.names.own[name].role), "give yours another name, such as "+name+"_")
	}
	return term{}
}

// coefficient expands drift(x), ito_drift(x) and noise(x).
func (u *updateReader) coefficient(x *expansion, n *formula.Node) term {
	arg, ok := x.plainName(n.Args[0])
	if !ok {
		return term{}
	}
	i, isVariable := x.names.position[arg.Text]
	switch {
	case arg.Kind != formula.Name || !isVariable:
		return x.failAt(arg.Column, n.Text+" takes the name of a variable", fmt.Sprintf("for its value in another state, write at(%s(%[2]s), %[2]s = …)", n.Text, x.e.System.Variables[0].Name()))
	case u.coefficients == nil:
		return term{}
	}
	if n.Text != "noise" && (n.Text == "ito_drift") != (x.e.System.Calculus == model.Ito) {
		u.converts = true
	}
	return symbolTerm(u.coefficients[n.Text][i], needState, n.Text)
}
