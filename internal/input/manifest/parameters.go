package manifest

import "github.com/herglotz/herglotz/internal/input/model"

func (l *loader) readParameters() {
	points := 1.0
	for _, name := range l.named(aParameter) {
		b := l.names.own[name]
		values := l.parameterValues(b)
		points *= float64(len(values))
		l.e.Parameters = append(l.e.Parameters, model.Parameter{Symbol: b.term.expr, Values: values})
		l.e.Meaning[childKey("parameters", name)] = numbers(values...)
	}
	l.sweepKnown = points > 0 && l.within("parameters", "the number of sweep points", points, maxCells, "sweep fewer values: the lists make a grid of all their combinations")
}

// parameterValues reads a parameter, once. It returns nil after a mistake.
func (l *loader) parameterValues(b *binding) []float64 {
	if b.read {
		return b.values
	}
	b.read = true
	var values []float64
	seen := map[float64]bool{}
	for _, item := range l.someItems(b.source, maxCells) {
		x, ok := l.number(item, numberScope())
		switch {
		case ok && seen[x]:
			l.fail(item.key, numbers(x)+" is listed twice", "keep one of them; decimals take a point, since [0,1] is a list of 0 and 1")
		case ok:
			seen[x], values = true, append(values, x)
		}
	}
	if len(values) == len(b.source.items()) {
		b.values = values
	}
	return b.values
}
