package manifest

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func (l *loader) readParameters(sweep entry) {
	for _, name := range l.named(aParameter) {
		b := l.names.own[name]
		values := l.parameterValues(b)
		l.e.Parameters = append(l.e.Parameters, model.Parameter{Symbol: b.term.expr, Values: values})
		l.e.Meaning[childKey("parameters", name)] = numbers(values...)
	}
	if !l.succeeds(func() { l.readTogether(sweep.at("together")) }) ||
		slices.ContainsFunc(l.e.Parameters, func(p model.Parameter) bool { return p.Values == nil }) {
		return
	}
	points := 1.0
	for i, p := range l.e.Parameters {
		if !p.With.Valid() {
			points *= float64(len(p.Values))
			l.checkRepeats(l.e.Parameters[i:])
		}
	}
	l.sweepKnown = l.within("parameters", "the number of sweep points", points, maxCells,
		"sweep fewer values: the lists make a grid of all their combinations, unless sweep.together pairs them")
	arrange(l, l.e.Parameters, func(p model.Parameter) string { return p.Symbol.Name() })
}

// checkRepeats refuses a sweep point that comes twice along the first parameter and those that move with it.
func (l *loader) checkRepeats(parameters []model.Parameter) {
	first := parameters[0]
	if len(first.Values) == 1 {
		return
	}
	group := slices.DeleteFunc(slices.Clone(parameters), func(p model.Parameter) bool {
		return !slices.Contains([]expr.Expr{p.Symbol, p.With}, first.Symbol)
	})
	key, seen := l.names.own[first.Symbol.Name()].source.key, map[string]bool{}
	for at := range first.Values {
		var values []float64
		for _, p := range group {
			values = append(values, p.Values[at])
		}
		point := numbers(values...)
		if seen[point] {
			l.fail(itemKey(key, at+1), point+" is listed twice", "keep one of them; decimals take a point, since [0,1] is a list of 0 and 1")
		}
		seen[point] = true
	}
}

// parameterValues reads a parameter, once. It returns nil after a mistake.
func (l *loader) parameterValues(b *binding) []float64 {
	if b.read {
		return b.values
	}
	b.read = true
	if _, isRange := b.source.value.(map[string]any); isRange {
		b.values = l.readRange(b.source)
		return b.values
	}
	var values []float64
	for _, item := range l.someItems(b.source, maxCells) {
		if x, ok := l.number(item, numberScope()); ok {
			values = append(values, x)
		}
	}
	if len(values) == len(b.source.items()) {
		b.values = values
	}
	return b.values
}
