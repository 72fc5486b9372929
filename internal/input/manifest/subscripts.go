package manifest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// wrapOf says around which index the result of an operator wraps, given those of its
// operands: i + 1 and N - i wrap, 2*i does not.
func wrapOf(operator string, a, b *index) *index {
	if operator != "+" && operator != "-" {
		return nil
	}
	if a != nil && b != nil && (a.from != b.from || a.to != b.to) {
		return nil
	}
	return cmp.Or(a, b)
}

// subscripts returns the whole numbers in the brackets of n.
func (x *expansion) subscripts(n *formula.Node) ([]int, bool) {
	values := make([]int, len(n.Args))
	for at, arg := range n.Args {
		outer := x.inSubscript
		x.inSubscript = true
		t := x.node(arg).asNumber()
		x.inSubscript = outer
		if !t.expr.Valid() {
			return nil, false
		}
		value, unfixed, ok := x.constant(t.expr)
		whole := math.Round(value)
		switch {
		case unfixed != "":
			x.failAt(arg.Column, "a subscript cannot depend on "+unfixed, "use indices, numbers, and parameters that are not swept; for a table of data, use interp")
			return nil, false
		case !ok:
			return nil, false
		case !(math.Abs(value-whole) <= slack && math.Abs(whole) < 1e9):
			x.failAt(arg.Column, fmt.Sprintf("this subscript comes to %v", value), "give a whole number below 1e9; floor(i/2) rounds down")
			return nil, false
		}
		values[at] = int(whole)
		if t.wraps != nil {
			values[at] = t.wraps.wrap(values[at])
		}
	}
	return values, true
}

// spellName returns the name that x[3] or u[3, 4] stands for: x3 or u3_4.
func (x *expansion) spellName(stem string, subscripts []int) string {
	name := stem + joinWhole(subscripts, "_")
	// A system of dimension 1 has q and p, not q1 and p1.
	if x.contact && len(x.e.System.Variables) == 3 && slices.Contains([]string{"q1", "p1", "v1"}, name) && x.names.own[name] == nil {
		return stem
	}
	return name
}

func joinWhole(values []int, separator string) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = strconv.Itoa(value)
	}
	return strings.Join(texts, separator)
}

// plainName returns the Name that a Subscript stands for, and any other node as it is.
func (x *expansion) plainName(n *formula.Node) (*formula.Node, bool) {
	if n.Kind != formula.Subscript {
		return n, true
	}
	subscripts, ok := x.subscripts(n)
	if !ok {
		return nil, false
	}
	if slices.Min(subscripts) < 0 {
		x.outOfRange(n, subscripts)
		return nil, false
	}
	return &formula.Node{Kind: formula.Name, Column: n.Column, Text: x.spellName(n.Text, subscripts)}, true
}

// subscripted expands x[i], which is a name or else an element of an array.
func (x *expansion) subscripted(n *formula.Node) term {
	subscripts, ok := x.subscripts(n)
	if !ok {
		return term{}
	}
	name := &formula.Node{Kind: formula.Name, Column: n.Column, Text: x.spellName(n.Text, subscripts)}
	if t, found := x.lookUp(name); found {
		return x.supplied(name, t)
	}
	if b := x.names.own[n.Text]; b != nil && b.role == anArray {
		return x.supplied(n, x.element(n, b, subscripts))
	}
	return x.outOfRange(n, subscripts)
}

func (x *expansion) outOfRange(n *formula.Node, subscripts []int) term {
	if x.repeats(x.key, n.Column, x.locals) {
		return term{}
	}
	shown, name := n.Text+"["+joinWhole(subscripts, ", ")+"]", x.spellName(n.Text, subscripts)
	family := slices.DeleteFunc(slices.Concat(x.named(aVariable, aParameter, aDefinition, anObservable), x.builtInNames()), func(other string) bool {
		rest, found := strings.CutPrefix(other, n.Text)
		return !found || rest == "" || strings.Trim(rest, "0123456789_") != ""
	})
	if len(family) == 0 {
		mend := fmt.Sprintf(`define it by a key such as "%s[i]", or define %s under [arrays]`, n.Text, n.Text)
		if x.names.own[n.Text] != nil {
			mend = fmt.Sprintf("%s is %s, which takes no subscript; a list of constants belongs under [arrays]", n.Text, x.names.own[n.Text].role)
		}
		return x.failAt(n.Column, fmt.Sprintf("%s is the name %.70q, which is unknown", shown, name), mend)
	}
	slices.SortFunc(family, formula.CompareNames)
	mend := "make the index periodic, or leave the term out with if(…)"
	if slices.Min(subscripts) >= 0 {
		mend = fmt.Sprintf("define %s, as in %s = 0 under [definitions] for a wall; or ", name, name) + mend
	}
	return x.failAt(n.Column, fmt.Sprintf("%s is out of range: the names run from %s to %s", shown, family[0], family[len(family)-1]), mend)
}
