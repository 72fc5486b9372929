package expr

import (
	"strconv"
	"strings"
)

// Printer writes formulas for people to read. Long parts that are used more than
// once get a name, so the text grows no faster than the graph.
type Printer struct {
	uses        map[Expr]int
	printed     map[Expr]text
	definitions []string
	named       int
}

type text struct {
	body     string
	binding  int // how tightly the body holds together
	negative bool
}

const (
	bindsCondition = iota
	bindsSum
	bindsProduct
	bindsPower
	bindsAtom
)

// longestRepeated is the length from which a shared part is given a name.
const longestRepeated = 20

// NewPrinter returns a printer for the given formulas.
func NewPrinter(formulas ...Expr) *Printer {
	p := &Printer{uses: map[Expr]int{}, printed: map[Expr]text{}}
	var count func(e Expr)
	count = func(e Expr) {
		e = usually(e)
		p.uses[e]++
		if p.uses[e] == 1 {
			for _, arg := range e.Args() {
				count(arg)
			}
		}
	}
	for _, e := range formulas {
		count(e)
	}
	return p
}

// Print returns the text of e, and the definitions of the names it is the first to use.
func (p *Printer) Print(e Expr) (formula string, definitions []string) {
	formula = p.text(e).within(bindsCondition)
	definitions, p.definitions = p.definitions, nil
	return formula, definitions
}

// String returns the text of e, followed by the definitions of any names in it.
func (e Expr) String() string {
	formula, definitions := NewPrinter(e).Print(e)
	if len(definitions) > 0 {
		formula += " where " + strings.Join(definitions, ", ")
	}
	return formula
}

// within returns the text as an operand that must bind at least so tightly.
func (t text) within(binding int) string {
	if t.negative {
		t = text{body: "-" + t.magnitude(bindsProduct), binding: bindsSum}
	}
	return t.magnitude(binding)
}

func (t text) magnitude(binding int) string {
	if t.binding < binding {
		return "(" + t.body + ")"
	}
	return t.body
}

// usually returns what e stands for at all but a few points.
func usually(e Expr) Expr {
	if plain, ok := e.AsLimit(); ok {
		return usually(plain)
	}
	if e.Op() == OpSelect && e.Args()[0].IsRare() {
		return usually(e.Args()[2])
	}
	return e
}

func (p *Printer) text(e Expr) text {
	e = usually(e)
	t, ok := p.printed[e]
	if ok {
		return t
	}
	t = p.compose(e)
	if p.uses[e] > 1 && len(t.body) > longestRepeated && len(e.Args()) > 0 {
		p.named++
		name := "#" + strconv.Itoa(p.named)
		p.definitions = append(p.definitions, name+" = "+t.body)
		t.body, t.binding = name, bindsAtom
	}
	// Keeping every partial sum of a long one would take memory in the square of its length.
	if p.uses[e] != 1 {
		p.printed[e] = t
	}
	return t
}

func (p *Printer) compose(e Expr) text {
	var args []text
	for _, arg := range e.Args() {
		args = append(args, p.text(arg))
	}
	switch e.Op() {
	case OpConst:
		x, _ := e.Number()
		if e.Name() != "" {
			return text{body: strconv.Itoa(int(x)) + " points", binding: bindsAtom}
		}
		digits, negative := strings.CutPrefix(strconv.FormatFloat(x, 'g', 10, 64), "-")
		return text{digits, bindsAtom, negative}
	case OpSymbol:
		return text{body: strings.TrimSpace(e.Name()), binding: bindsAtom}
	case OpAdd:
		return sumText(args[0], args[1])
	case OpMul:
		return productText(args[0], args[1])
	case OpDiv:
		return text{args[0].magnitude(bindsProduct) + "/" + args[1].magnitude(bindsPower), bindsProduct, args[0].negative != args[1].negative}
	case OpPow:
		return text{body: args[0].within(bindsAtom) + "^" + args[1].within(bindsPower), binding: bindsPower}
	case OpCall:
		return callText(e.Name(), args)
	case OpSelect:
		return callText("if", args)
	case OpNot:
		return text{body: "not " + args[0].within(bindsSum)}
	case OpTrue:
		return text{body: "true", binding: bindsAtom}
	default:
		operator := map[Op]string{OpLess: " < ", OpLessEq: " <= ", OpEqual: " == ", OpAnd: " and ", OpOr: " or "}[e.Op()]
		return text{body: args[0].within(bindsSum) + operator + args[1].within(bindsSum)}
	}
}

func sumText(x, y text) text {
	if x.negative && !y.negative {
		x, y = y, x
	}
	if y.negative {
		return text{body: x.within(bindsSum) + " - " + y.magnitude(bindsProduct), binding: bindsSum}
	}
	if rest, minus := strings.CutPrefix(y.within(bindsSum), "-"); minus {
		return text{body: x.within(bindsSum) + " - " + rest, binding: bindsSum}
	}
	return text{body: x.within(bindsSum) + " + " + y.within(bindsSum), binding: bindsSum}
}

func productText(x, y text) text {
	negative := x.negative != y.negative
	switch {
	case x.body == "1":
		return text{y.body, y.binding, negative}
	case x.body == y.body:
		return text{x.magnitude(bindsAtom) + "^2", bindsPower, negative}
	case y.binding == bindsProduct && strings.HasPrefix(y.body, "1/"):
		return text{x.magnitude(bindsProduct) + y.body[1:], bindsProduct, negative}
	}
	return text{x.magnitude(bindsProduct) + "*" + y.magnitude(bindsProduct), bindsProduct, negative}
}

func callText(name string, args []text) text {
	parts := make([]string, len(args))
	for i, arg := range args {
		parts[i] = arg.within(bindsCondition)
	}
	return text{body: name + "(" + strings.Join(parts, ", ") + ")", binding: bindsAtom}
}
