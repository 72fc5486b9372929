package manifest

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const interpUsage = "write interp(x, xs, ys), with the lists xs and ys under [arrays]"

// interpolated expands interp(x, xs, ys).
func (x *expansion) interpolated(n *formula.Node) term {
	t := x.node(n.Args[0]).asNumber()
	key := [3]string{n.Text, n.Args[1].String(), n.Args[2].String()}
	table := x.remembered(key, func() term { return x.table(n.Args[1], n.Args[2]) })
	if !t.expr.Valid() || !table.expr.Valid() {
		return term{}
	}
	t.expr, t.wraps = expr.Call(expr.Interp, t.expr, table.expr), nil
	return t
}

func (x *expansion) table(places, values *formula.Node) term {
	xs, ys := x.data(places), x.data(values)
	switch {
	case xs == nil || ys == nil:
		return term{}
	case len(xs) != len(ys):
		return x.failAt(values.Column, fmt.Sprintf("%s has %d values, but %s has %d", places.Text, len(xs), values.Text, len(ys)), "give one value for each point")
	case len(xs) < 2:
		return x.failAt(places.Column, "interp needs two or more points", "")
	}
	for k := 1; k < len(xs); k++ {
		switch {
		case xs[k] <= xs[k-1]:
			return x.failAt(places.Column, fmt.Sprintf("the points must increase, but %s[%d] = %s follows %s", places.Text, k+1, numbers(xs[k]), numbers(xs[k-1])), "sort them; for a jump, use if(…) or two points close together")
		case !isFinite(xs[k]-xs[0]) || !isFinite((ys[k]-ys[k-1])/(xs[k]-xs[k-1])):
			return x.failAt(places.Column, fmt.Sprintf("the line to point %d is too long or too steep for a float", k+1), "use other units")
		}
	}
	return term{expr: expr.Table(xs, ys)}
}

// data returns the numbers of the array that n names, or nil after a mistake.
func (x *expansion) data(n *formula.Node) []float64 {
	b := x.names.own[n.Text]
	if n.Kind != formula.Name || b == nil || b.role != anArray {
		x.failAt(n.Column, "this is not the name of an array", interpUsage)
		return nil
	}
	a := x.array(n, b)
	if a == nil {
		return nil
	}
	if len(a.shape) > 1 {
		x.failAt(n.Column, n.Text+" has rows, but interp takes plain lists", interpUsage)
		return nil
	}
	values := make([]float64, len(a.elements))
	for k, element := range a.elements {
		if parameter := element.needs[needParameter]; parameter != "" {
			x.failAt(n.Column, fmt.Sprintf("interp takes numbers, but %s[%d] depends on %s", n.Text, k+1, parameter), "scale outside the table, as in a*interp(t/T, xs, ys)")
			return nil
		}
		if values[k], _, _ = x.constant(element.expr); !isFinite(values[k]) {
			x.failAt(n.Column, fmt.Sprintf("%s[%d] comes to %v", n.Text, k+1, values[k]), "give a finite number")
			return nil
		}
	}
	return values
}
