package manifest

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// array is a list of constants, or a list of rows of them.
type array struct {
	shape    []int
	elements []term // row by row
}

// readArray returns the array of a binding, or nil after a mistake in it.
func (l *loader) readArray(name string, b *binding) *array {
	if !b.pending {
		return b.array
	}
	l.enter(name, b)
	defer l.leave(b)
	a := &array{}
	var canonical []string
	ok := l.succeeds(func() {
		var items []entry
		items, a.shape = l.arrayItems(b.source)
		for _, item := range items {
			if isList(item) {
				l.mistyped(item, "a number", "an array is a list of numbers, or a list of rows that are such lists")
				return
			}
			if !l.spend(item.key) {
				l.failures++
				return
			}
			t, text := l.expand(item, new(arrayScope()))
			if !t.expr.Valid() {
				l.failures++
			}
			a.elements, canonical = append(a.elements, t.asNumber()), append(canonical, text)
		}
	})
	if ok {
		b.array = a
		l.e.Meaning[childKey("arrays", name)] = fmt.Sprint(a.shape, " ", list(canonical))
	}
	return b.array
}

func isList(e entry) bool {
	_, ok := e.value.([]any)
	return ok
}

// arrayItems returns the elements of a range, of a list or of its rows.
func (l *loader) arrayItems(e entry) (items []entry, shape []int) {
	if _, isRange := e.value.(map[string]any); isRange {
		for _, x := range l.readRange(e) {
			items = append(items, entry{key: e.key, value: x})
		}
		return items, []int{len(items)}
	}
	if !isList(e) {
		l.mistyped(e, "a list", "write it as [1, 0.5, 0.25]; a single number belongs under [parameters]")
		return nil, nil
	}
	rows := l.someItems(e, maxUnrolled)
	if len(rows) == 0 || !isList(rows[0]) {
		return rows, []int{len(rows)}
	}
	columns := len(l.someItems(rows[0], maxUnrolled))
	for _, row := range rows {
		if !isList(row) {
			l.mistyped(row, "a list, as the first row is", "write each row in brackets")
			return nil, nil
		}
		if length := len(row.items()); length != columns {
			l.fail(row.key, fmt.Sprintf("the array is ragged: this row has %d values, but the first has %d", length, columns), "give all rows the same length")
			return nil, nil
		}
		items = append(items, row.items()...)
	}
	return items, []int{len(rows), columns}
}

// array returns the array that n names, or nil after a mistake.
func (x *expansion) array(n *formula.Node, b *binding) *array {
	if b.expanding {
		x.circular(n)
		return nil
	}
	return x.readArray(n.Text, b)
}

func (x *expansion) element(n *formula.Node, b *binding, subscripts []int) term {
	a := x.array(n, b)
	if a == nil {
		return term{}
	}
	if len(subscripts) != len(a.shape) {
		return x.failAt(n.Column, fmt.Sprintf("%s takes %s, not %d", n.Text, []string{"one subscript", "two subscripts"}[len(a.shape)-1], len(subscripts)), "")
	}
	at := 0
	for axis, length := range a.shape {
		if subscripts[axis] < 1 || subscripts[axis] > length {
			return x.failAt(n.Column, fmt.Sprintf("%s[%s] is out of range: the array has %s values", n.Text, joinWhole(subscripts, ", "), joinWhole(a.shape, " × ")),
				"arrays count from 1; lengthen this one, or change the bounds of the index")
		}
		at = at*length + subscripts[axis] - 1
	}
	return a.elements[at]
}
