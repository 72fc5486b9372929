package manifest

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// index is a name that runs over whole numbers.
type index struct {
	name     string
	from, to int
	periodic bool
}

func (i *index) count() int { return i.to - i.from + 1 }

func (i *index) wrap(value int) int {
	return i.from + ((value-i.from)%i.count()+i.count())%i.count()
}

// local is an index at one of its values, or an argument of the user's function.
type local struct {
	name     string
	term     term
	function string // whose argument it is, or "" for an index
}

// locals come before all other names, and a later one before an earlier.
type locals []local

func (ls locals) find(name string) (local, bool) {
	for _, l := range slices.Backward(ls) {
		if l.name == name {
			return l, true
		}
	}
	return local{}, false
}

func (ls locals) with(more ...local) locals { return append(slices.Clip(ls), more...) }

// String lists those that are numbers, as in "i = 3, j = 1".
func (ls locals) String() string {
	var values []string
	for at, l := range ls {
		if _, hidden := ls[at+1:].find(l.name); hidden || !l.term.expr.Valid() {
			continue
		}
		if value, ok := l.term.expr.Number(); ok {
			values = append(values, l.name+" = "+numbers(value))
		}
	}
	return strings.Join(values, ", ")
}

// combinations adds to ls each combination of the indices' values. The last varies fastest.
func (ls locals) combinations(indices []*index) iter.Seq[locals] {
	return func(yield func(locals) bool) {
		if len(indices) == 0 {
			yield(ls)
			return
		}
		first := indices[0]
		for value := first.from; value <= first.to; value++ {
			bound := local{name: first.name, term: term{expr: expr.Const(float64(value))}}
			if first.periodic {
				bound.term.wraps = first
			}
			for all := range ls.with(bound).combinations(indices[1:]) {
				if !yield(all) {
					return
				}
			}
		}
	}
}

// countCombinations counts an empty index as one value, since those before it are still gone through.
func countCombinations(indices []*index) float64 {
	count := 1.0
	for _, i := range indices {
		count *= float64(max(1, i.count()))
	}
	return count
}

// declareIndices reads [indices], and reports whether all are known.
func (l *loader) declareIndices(section entry) bool {
	return l.succeeds(func() {
		for _, key := range section.keys() {
			table, name := section.at(key), formula.NormalName(key)
			if !l.isTable(table, fmt.Sprintf(`write %s = { to = 10 }, or { from = 0, to = "N", periodic = true }`, name)) {
				continue
			}
			l.allow(table, []string{"from", "to", "periodic"})
			i := &index{name: name, periodic: l.flag(table.at("periodic").or(false))}
			from, ok := l.size(table.at("from").or(int64(1)), 0, maxUnrolled)
			if to := table.at("to"); l.require(to, `to = 10, or to = "N"`) && ok {
				i.from = from
				i.to, _ = l.size(to, max(0, from-1), maxUnrolled)
			}
			l.e.Meaning[table.key] = fmt.Sprintf("%d to %d", i.from, i.to)
			l.bind(name, &binding{role: anIndex, source: table, index: i})
		}
	})
}

// size reads a whole number that shapes the system. It may depend on parameters that are not swept.
func (l *loader) size(e entry, least, most int) (int, bool) {
	if text, isText := e.value.(string); isText && !isDottedThousand(text) {
		f, _ := l.formula(e, sizeScope())
		value, ok := l.evaluate(e.key, f)
		if !ok {
			return 0, false
		}
		for _, symbol := range expr.Symbols(f) {
			l.names.sizes[symbol] = true
		}
		e.value = value
	}
	n, ok := l.whole(e, uint64(least), uint64(most))
	return int(n), ok
}

// settle turns a formula of sizes into its number, so that i == N is known to hold or not.
func (l *loader) settle(f expr.Expr) expr.Expr {
	if len(l.names.sizes) == 0 || f.Varies() || f.Op() == expr.OpConst ||
		slices.ContainsFunc(expr.Symbols(f), func(symbol expr.Expr) bool { return !l.names.sizes[symbol] }) {
		return f
	}
	if value, _, _ := l.constant(f); !math.IsNaN(value) { // a comparison with NaN is not known to fail
		return expr.Const(value)
	}
	return f
}

// freeNames returns the names in a formula, but for the indices of its sums.
func (l *loader) freeNames(n *formula.Node) []string {
	names, known := l.graph.freeNames[n]
	if known {
		return names
	}
	var visit func(n *formula.Node, summed []*formula.Node)
	visit = func(n *formula.Node, summed []*formula.Node) {
		if n.Kind == formula.Name && !slices.ContainsFunc(summed, func(i *formula.Node) bool { return i.Text == n.Text }) {
			names = append(names, n.Text)
		}
		if n.Kind == formula.Call && n.Text == "sum" && l.ownFunction(n.Text) == nil {
			visit(n.Args[0], slices.Concat(summed, n.Args[1:]))
			return
		}
		for _, arg := range n.Args {
			visit(arg, summed)
		}
	}
	visit(n, nil)
	slices.Sort(names)
	names = slices.Compact(names)
	l.graph.freeNames[n] = names
	return names
}

// freeIndices returns the indices of a formula that neither a sum nor the locals give a value, by name.
func (l *loader) freeIndices(n *formula.Node, given locals) []*index {
	var indices []*index
	for _, name := range l.freeNames(n) {
		if _, found := given.find(name); !found && l.indexNamed(name) != nil {
			indices = append(indices, l.indexNamed(name))
		}
	}
	return indices
}

func (l *loader) indexNamed(name string) *index {
	if b := l.names.own[name]; b != nil {
		return b.index
	}
	return nil
}

// over calls visit with each combination of the indices' values in force, until it returns false.
func (x *expansion) over(indices []*index, visit func() bool) bool {
	if !x.within(x.key, "the number of combinations of these indices", countCombinations(indices), maxUnrolled, mendUnrolled) {
		return false
	}
	outer := x.locals
	defer func() { x.locals = outer }()
	for x.locals = range outer.combinations(indices) {
		if !visit() {
			return false
		}
	}
	return true
}

// sum expands sum(f, i, …). A sum that is the same in many entries, such as a mean field, is expanded once.
func (x *expansion) sum(n *formula.Node) term {
	var indices []*index
	for _, arg := range n.Args[1:] {
		i := x.indexNamed(arg.Text)
		switch {
		case arg.Kind != formula.Name || i == nil:
			return x.failAt(arg.Column, "sum runs over an index", `write sum(x[i], i), with i = { to = "N" } under [indices]`)
		case slices.Contains(indices, i):
			return x.failAt(arg.Column, "this sum runs over "+i.name+" twice", "declare a second index under [indices]")
		}
		indices = append(indices, i)
	}
	written, _ := x.origin(x.key)
	var key any = [2]any{written, n}
	for _, name := range x.freeNames(n) {
		if given, found := x.locals.find(name); found {
			key = [2]any{key, given.term}
		}
	}
	return x.remembered(key, func() term {
		total := term{expr: expr.Const(0)}
		ok := x.over(indices, func() bool {
			part := x.node(n.Args[0]).asNumber()
			if part.expr.Valid() {
				total.include(&part)
				total.expr = expr.Add(total.expr, part.expr)
			}
			return part.expr.Valid()
		})
		if !ok {
			return term{}
		}
		return total
	})
}

func (l *loader) remembered(key any, expand func() term) term {
	t, known := l.graph.remembered[key]
	if !known {
		t = expand()
		l.graph.remembered[key] = t
	} else if !t.expr.Valid() {
		l.failures++
	}
	return t
}
