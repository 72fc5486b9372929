package manifest

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// readRange returns the values of { from, to, count, spacing }, or nil after a mistake.
func (l *loader) readRange(table entry) []float64 {
	var from, to float64
	var count uint64
	var logarithmic bool
	ok := l.succeeds(func() {
		l.allow(table, []string{"from", "to", "count", "spacing"})
		const example = "it, as in { from = 0, to = 1, count = 11 }"
		if e := table.at("from"); l.require(e, example) {
			from, _ = l.number(e, numberScope())
		}
		if e := table.at("to"); l.require(e, example) {
			to, _ = l.number(e, numberScope())
		}
		if e := table.at("count"); l.require(e, example) {
			count, _ = l.whole(e, 1, maxCells)
		}
		spacing := table.at("spacing").or("linear")
		logarithmic = l.choice(spacing, "linear", "log") == "log"
		delete(l.e.Meaning, spacing.key) // the values say it all
	})
	if !ok || count == 0 {
		return nil
	}
	if logarithmic && !(min(from, to) > 0 || max(from, to) < 0) {
		l.fail(table.key, fmt.Sprintf("no equal ratios lead from %s to %s", numbers(from), numbers(to)), "give two values of one sign, not their exponents: from = 0.01, to = 1")
		return nil
	}
	at := evenlySpaced(from, to)
	if logarithmic {
		at = inEqualRatios(from, to)
	}
	values := []float64{from}
	for k, last := int64(1), int64(count-1); k <= last; k++ {
		x := to
		if k < last {
			x = at(k, last)
		}
		if x == values[k-1] {
			l.fail(table.key, numbers(x)+" comes twice in this range", "widen it, or lower count")
			return nil
		}
		values = append(values, x)
	}
	return values
}

// evenlySpaced divides the interval between two decimals exactly, so that it gives 0.3 as one would type it.
func evenlySpaced(from, to float64) func(k, of int64) float64 {
	start, _ := new(big.Rat).SetString(numbers(from))
	span, _ := new(big.Rat).SetString(numbers(to))
	span.Sub(span, start)
	return func(k, of int64) float64 {
		x := big.NewRat(k, of)
		nearest, _ := x.Add(start, x.Mul(x, span)).Float64()
		return nearest
	}
}

// inEqualRatios keeps 12 digits, which makes the powers of ten exact.
func inEqualRatios(from, to float64) func(k, of int64) float64 {
	a, b, share := expr.Const(from), expr.Const(to), expr.Parameter("share")
	size := func(end, power expr.Expr) expr.Expr { return expr.Pow(expr.Call("abs", end), power) }
	f := lower.NewFunction([]expr.Expr{expr.Mul(expr.Call("sign", a), size(a, expr.Sub(expr.Const(1), share)), size(b, share))}, []expr.Expr{share})
	return func(k, of int64) float64 {
		return decimal(strconv.FormatFloat(f.Eval(float64(k) / float64(of))[0], 'e', 11, 64))
	}
}

// readTogether reads the groups of parameters that are swept as one.
func (l *loader) readTogether(e entry) {
	groups := e.items()
	if len(groups) > 0 && !isList(groups[0]) {
		groups = []entry{e}
	}
	grouped := map[int]bool{}
	var canonical []string
	for _, group := range groups {
		members := l.readGroup(group, grouped)
		if len(members) == 0 || len(l.e.Parameters[members[0]].Values) < 2 {
			continue
		}
		first := l.e.Parameters[members[0]]
		names := []string{first.Symbol.Name()}
		for _, member := range members[1:] {
			l.e.Parameters[member].With = first.Symbol
			names = append(names, l.e.Parameters[member].Symbol.Name())
		}
		canonical = append(canonical, list(names))
	}
	slices.Sort(canonical)
	if canonical != nil {
		l.e.Meaning[e.key] = list(canonical)
	}
}

// readGroup returns the places of a group's parameters in order, or nil after a mistake.
func (l *loader) readGroup(group entry, grouped map[int]bool) []int {
	names := l.named(aParameter)
	var members []int
	ok := l.succeeds(func() {
		if len(group.items()) < 2 {
			l.fail(group.key, "a group needs two or more parameters", `write together = [["a", "b"]]`)
		}
		for _, item := range group.items() {
			text, isText := l.text(item)
			switch at := slices.Index(names, formula.NormalName(strings.TrimSpace(text))); {
			case !isText:
			case at < 0:
				l.fail(item.key, fmt.Sprintf("%.70q is not a parameter", text), suggest(text, names))
			case grouped[at]:
				l.fail(item.key, names[at]+" is listed twice", "put all parameters that move together in one group")
			default:
				grouped[at], members = true, append(members, at)
			}
		}
	})
	if !ok {
		return nil
	}
	slices.Sort(members)
	first := l.e.Parameters[members[0]]
	for _, member := range members[1:] {
		if p := l.e.Parameters[member]; len(p.Values) != len(first.Values) {
			if p.Values != nil && first.Values != nil {
				l.fail(group.key, fmt.Sprintf("%s has %d values, but %s has %d", first.Symbol.Name(), len(first.Values), p.Symbol.Name(), len(p.Values)), "give lists of one length")
			}
			return nil
		}
	}
	return members
}

// atEachPoint evaluates formulas at every combination of the parameters that they depend
// on, until accept, which takes so many operations itself, returns false.
func (l *loader) atEachPoint(key string, formulas []expr.Expr, operations int, accept func(values []float64, where string) bool) bool {
	nodes := expr.Nodes(formulas...)
	used := map[expr.Expr]bool{}
	for _, e := range nodes {
		if e.Op() == expr.OpSymbol {
			used[e] = true
		}
	}
	for _, p := range l.e.Parameters {
		if p.With.Valid() && used[p.Symbol] {
			used[p.With] = true
		}
	}
	sweep := &model.Experiment{Parameters: slices.DeleteFunc(slices.Clone(l.e.Parameters), func(p model.Parameter) bool { return !used[p.Symbol] })}
	l.sweepWork += float64(sweep.Points()) * float64(len(nodes)+operations)
	if !l.within(key, "the number of operations in the initial values and correlations, over all sweep points,", l.sweepWork, maxSweepWork, "simplify them, or sweep fewer values") {
		return false
	}
	f := lower.NewFunction(formulas, sweep.ParameterSymbols())
	for point := range sweep.Points() {
		if !accept(f.Eval(sweep.Point(point)...), describePoint(sweep, point)) {
			return false
		}
	}
	return true
}

func describePoint(sweep *model.Experiment, point int) string {
	var values []string
	for i, x := range sweep.Point(point) {
		values = append(values, sweep.Parameters[i].Symbol.Name()+" = "+numbers(x))
	}
	if values == nil {
		return ""
	}
	return " when " + strings.Join(values, ", ")
}
