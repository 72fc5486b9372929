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

const (
	maxEvents = 8192
	maxDraws  = 64
)

// eventTable is one event as it was written, with the values of its indices.
type eventTable struct {
	entry
	name string
}

func eventKeys() []string {
	return []string{"name", "each", string(model.When), string(model.Rate), string(model.Crossing), "draw", "set", "record"}
}

// declareEvents names the events, so that any formula can count them.
func (l *loader) declareEvents(list entry) {
	l.names.eventNumber = map[string]int{}
	for _, item := range list.items() {
		name, ok := l.eventName(item)
		if !ok {
			continue
		}
		indices := l.eventIndices(item.at("each"))
		instances, _ := l.instances(item, indices, len(l.names.events))
		if !l.within(list.key, "the number of events", float64(len(l.names.events)+len(instances)), maxEvents, "use fewer") {
			return
		}
		for _, instance := range instances {
			var values []string
			for _, index := range instance.locals {
				value, _ := index.term.expr.Number()
				values = append(values, strconv.Itoa(int(value)))
			}
			own := name + strings.Join(values, "_")
			if _, taken := l.names.eventNumber[own]; taken {
				l.fail(item.at("name").key, "there is already an event "+own, "choose another name")
				break
			}
			l.names.eventNumber[own], l.names.events = len(l.names.events), append(l.names.events, eventTable{instance, own})
		}
	}
}

func (l *loader) eventName(table entry) (string, bool) {
	e := table.at("name")
	if _, isTable := table.value.(map[string]any); !isTable || !l.require(e, `name = "spike", or another`) {
		return "", false
	}
	text, ok := l.text(e)
	name := formula.NormalName(strings.TrimSpace(text))
	if ok && !isUsableName(name) {
		l.fail(e.key, "this cannot be the name of an event", fmt.Sprintf("use up to %d letters, digits and _, starting with a letter", maxNameLength))
		return "", false
	}
	return name, ok
}

func isUsableName(name string) bool {
	return formula.IsName(name) && utf8.RuneCountInString(name) <= maxNameLength
}

// eventIndices reads each, which makes an event of every value of some indices.
func (l *loader) eventIndices(each entry) (indices []*index) {
	for _, item := range each.items() {
		text, ok := l.text(item)
		switch i := l.indexNamed(formula.NormalName(strings.TrimSpace(text))); {
		case ok && i == nil:
			l.fail(item.key, fmt.Sprintf("%.70q is not an index", text), `declare it under [indices], as in i = { to = "N" }`)
		case ok && !slices.Contains(indices, i):
			indices = append(indices, i)
		}
	}
	return indices
}

// count expands count(NAME).
func (x *expansion) count(n *formula.Node) term {
	arg, ok := x.plainName(n.Args[0])
	if !ok {
		return term{}
	}
	if _, known := x.names.eventNumber[arg.Text]; arg.Kind != formula.Name || !known {
		names, mend := []string{}, "give one under [[events]]"
		for _, event := range x.names.events {
			names = append(names, event.name)
		}
		if len(names) > 0 {
			mend = suggest(arg.Text, names)
		}
		return x.failAt(arg.Column, "count takes the name of an event", mend)
	}
	name := model.Event{Name: arg.Text}.Count().Name()
	symbol := x.graph.running.symbol(model.Running{Kind: model.Count, Of: expr.Const(float64(x.names.eventNumber[arg.Text]))}, name)
	return x.supplied(n, symbolTerm(symbol, needHistory, n.Text))
}

func (l *loader) readEvents() {
	for i, table := range l.names.events {
		event, meaning := model.Event{Name: table.name}, []string{table.name}
		meaning = append(meaning, l.readTrigger(table.entry, &event))
		meaning = append(meaning, l.readDraws(table.at("draw"), &event)...)
		meaning = append(meaning, l.readSet(table.at("set"), &event)...)
		record, _ := l.whole(table.at("record").or(int64(0)), 0, maxPaths)
		if event.Record = int64(record); record > 0 {
			meaning = append(meaning, "record "+strconv.FormatUint(record, 10))
		}
		l.e.Events, l.e.Meaning[itemKey("events", i+1)] = append(l.e.Events, event), list(meaning)
	}
}

func eventScope() scope {
	s := observableScope()
	s.what = "an event"
	return s
}

func (l *loader) readTrigger(table entry, event *model.Event) string {
	triggers := slices.DeleteFunc([]model.Trigger{model.When, model.Rate, model.Crossing}, func(t model.Trigger) bool { return !table.at(string(t)).given() })
	if len(triggers) != 1 {
		l.fail(table.key, fmt.Sprintf("an event needs one of when, rate and crossing, and this has %d", len(triggers)), `write when = "V >= 1", rate = "lambda" or crossing = "q"`)
		return ""
	}
	in := eventScope()
	event.Trigger, in.condition = triggers[0], triggers[0] == model.When
	e := table.at(string(event.Trigger))
	t, canonical := l.expand(e, &in)
	if t.condition && event.Trigger == model.Crossing {
		l.fail(e.key, "this is a condition, which is never below 0 and so never crosses it", `write the difference of its sides, as in crossing = "x - 1", or use when`)
	}
	event.Formula = l.admit(e, t, in)
	return string(event.Trigger) + " " + canonical
}

func (l *loader) readDraws(table entry, event *model.Event) (canonical []string) {
	if !l.isTable(table, "write draw = { Z = { normal = [0, 1] } }") {
		return nil
	}
	table = l.unrolled(table)
	if !l.within(table.key, "the number of draws", float64(len(table.keys())), maxDraws, "use fewer") {
		return nil
	}
	for _, key := range table.keys() {
		name, e := formula.NormalName(key), table.at(key)
		switch own := l.names.own[name]; {
		case !isUsableName(name) || slices.Contains([]string{"t", "pi", "and", "or", "not"}, name):
			l.fail(e.key, "this cannot be the name of a draw", "choose another")
		case own != nil:
			l.fail(e.key, fmt.Sprintf("%s is already %s", name, own.role), "choose another name")
		}
		law, text := l.readDrawLaw(e)
		event.Draws = append(event.Draws, model.Draw{Symbol: drawSymbol(name, event), Initial: law})
		canonical = append(canonical, name+" ~ "+text)
	}
	return canonical
}

func drawSymbol(name string, event *model.Event) expr.Expr {
	return expr.Variable(name + " of " + event.Name)
}

func (l *loader) readDrawLaw(e entry) (law model.Initial, canonical string) {
	const mend = "write { normal = [mean, standard deviation] }, { uniform = [low, high] } or { exponential = mean }"
	laws := map[string]model.Distribution{"normal": model.Normal, "uniform": model.Uniform, "exponential": model.Exponential}
	names := e.keys()
	if len(names) != 1 || laws[names[0]] == model.Fixed {
		l.fail(e.key, "this must name one distribution", mend)
		return law, ""
	}
	law.Distribution, e = laws[names[0]], e.at(names[0])
	if count := len(e.items()); count < 1 || count > 2 || (count == 1) != (law.Distribution == model.Exponential) {
		l.fail(e.key, "this distribution takes another number of values", mend)
		return law, ""
	}
	values, canonical := l.formulas(e.items(), eventScope())
	if !allValid(values) {
		return law, ""
	}
	law.A, law.B = values[0], values[len(values)-1]
	if l.sweepKnown && !law.A.Varies() && !law.B.Varies() {
		l.atEachPoint(e.key, []expr.Expr{law.A, law.B}, 0, func(values []float64, where string) bool {
			problem, mend := judgeDraw(law.Distribution, values[0], values[1])
			if problem != "" {
				l.fail(e.key, problem+where, mend)
			}
			return problem == ""
		})
	}
	return law, names[0] + " " + canonical
}

func judgeDraw(law model.Distribution, a, b float64) (problem, mend string) {
	if law == model.Exponential && a < 0 {
		return "the mean is " + numbers(a), "give one that is not negative, and subtract the draw"
	}
	return judgeInitial(law, a, b, max(a, -a, b, -b))
}

func (l *loader) readSet(table entry, event *model.Event) (canonical []string) {
	if !l.isTable(table, `name the variables that change, as in set = { V = 0 }`) {
		return nil
	}
	in := eventScope()
	in.name = func(name string) (term, bool) {
		symbol := drawSymbol(name, event)
		return symbolTerm(symbol, needState, name), slices.ContainsFunc(event.Draws, func(d model.Draw) bool { return d.Symbol == symbol })
	}
	entries := l.byVariable(table)
	for _, i := range slices.Sorted(maps.Keys(entries)) {
		x := l.e.System.Variables[i]
		value, text := l.formula(entries[i], in)
		event.Set, canonical = append(event.Set, model.Assignment{Symbol: x, Formula: value}), append(canonical, x.Name()+" = "+text)
	}
	return canonical
}

// checkEvents refuses rates that cannot work, and measurements that cannot allow for a reset.
func (l *loader) checkEvents() {
	e := l.e
	for i, event := range e.Events {
		if event.Trigger == model.Rate && !event.Formula.Varies() {
			l.checkRate(l.names.events[i].at("rate").key, event.Formula)
		}
	}
	resets := e.Resets()
	if len(resets) == 0 {
		return
	}
	if e.MeasureLyapunov {
		l.fail("measure.lyapunov", fmt.Sprintf("exponents come from the derivative of each step, which cannot allow for the reset by the event %s", resets[0].Name),
			"remove one of them; to keep an angle within 2π, leave the variable alone and observe mod(x, 2*pi)")
	}
	if e.Reference != nil && e.Reference.Exact != nil {
		l.fail("reference.exact", fmt.Sprintf("an exact solution knows nothing of the event %s, which changes the state", resets[0].Name), "give reference.scheme or reference.step instead")
	}
}

func (l *loader) checkRate(key string, rate expr.Expr) {
	step := l.e.Clock.Steps[0].Size
	l.atEachPoint(key, []expr.Expr{rate}, 0, func(values []float64, where string) bool {
		switch value := values[0]; {
		case !(value >= 0):
			l.fail(key, "the rate is "+numbers(value)+where, "give one that is not negative")
		case value*step > model.MostFirings/2:
			l.fail(key, fmt.Sprintf("the rate %s%s fires %.3g times in a step of %s on average, and a step may hold %d", numbers(value), where, value*step, numbers(step), model.MostFirings), "take a step that holds half as many on average, or write so many small jumps as a diffusion")
		default:
			return true
		}
		return false
	})
}

// readTrajectorySpacing reads output.trajectory_every.
func (l *loader) readTrajectorySpacing(e entry) {
	clock := l.e.Clock
	if !e.given() {
		return
	}
	shared := clock.Grid
	for _, step := range clock.Steps {
		shared = gcd(shared, step.Count)
	}
	if parts, ok := l.wholeParts(e, shared); ok {
		common := gcd(parts, shared)
		l.e.TrajectoryEvery, l.e.Meaning[e.key] = clock.Grid/shared*parts, numbers(l.duration(parts/common, shared/common))
	}
}
