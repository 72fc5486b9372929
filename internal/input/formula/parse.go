package formula

import (
	"fmt"
	"math"
	"strings"
)

// Parse reads a formula or a condition. It reports the first mistake.
func Parse(text string) (*Node, *Error) {
	p := parser{scanner: scanner{text: []rune(strings.Map(plain, text))}}
	p.advance()
	if p.token.kind == endToken {
		p.fail("the formula is empty", "write a formula, or 0")
	}
	tree := p.binary(bindOr)
	if p.token.kind != endToken {
		p.unexpected()
	}
	if p.err != nil {
		return nil, p.err
	}
	return tree, nil
}

// After a mistake the parser sees only the end of the text, and so unwinds.
type parser struct {
	scanner
	previous, token token
	depth           int
	err             *Error
}

func (p *parser) advance() {
	p.previous = p.token
	if p.err == nil {
		p.token, p.err = p.scan()
	}
	if p.err != nil {
		p.token = token{}
	}
}

func (p *parser) fail(problem, mend string) { p.failAt(p.token.start+1, problem, mend) }

func (p *parser) failAt(column int, problem, mend string) {
	if p.err == nil {
		p.err = &Error{column, problem, mend}
	}
	p.token = token{}
}

func (p *parser) sees(mark string) bool { return p.token.kind == markToken && p.token.text == mark }

// take makes a node of the current token and moves on.
func (p *parser) take(kind Kind, args ...*Node) *Node {
	n := &Node{Kind: kind, Column: p.token.start + 1, Text: p.token.text, Value: p.token.value, Args: args}
	p.advance()
	return n
}

// binary reads operands joined by operators that bind at least so tightly.
func (p *parser) binary(loosest int) *Node {
	left := p.operand(loosest)
	for compared := false; p.token.kind == markToken && binding(p.token.text) >= loosest; {
		own := binding(p.token.text)
		if own == bindCompare && compared {
			p.fail("comparisons cannot be chained", "write a < x and x < b")
		}
		compared = own == bindCompare
		left = p.take(Binary, left)
		left.Args = append(left.Args, p.binary(own+1))
	}
	return left
}

// nested reads a part that lies one level deeper.
func (p *parser) nested(loosest int) *Node {
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > MaxDepth {
		p.fail(fmt.Sprintf("the formula is nested more than %d deep", MaxDepth), "name its parts under [definitions]")
	}
	return p.binary(loosest)
}

func (p *parser) operand(loosest int) *Node {
	switch {
	case p.sees("not") && loosest <= bindNot:
		n := p.take(Unary)
		n.Args = []*Node{p.nested(bindNot)}
		return n
	case p.sees("-"):
		n := p.take(Unary)
		n.Args = []*Node{p.nested(bindSign)}
		return n
	case p.sees("+"):
		p.advance()
		return p.nested(bindSign)
	}
	base := p.atom()
	switch {
	case p.token.kind == superscriptToken:
		return p.superscript(base)
	case p.sees("^"):
		n := p.take(Binary, base)
		n.Args = append(n.Args, p.nested(bindSign))
		return n
	}
	return base
}

func (p *parser) superscript(base *Node) *Node {
	exponent := p.take(Number)
	if exponent.Value < 0 {
		exponent.Value = math.Abs(exponent.Value)
		exponent = &Node{Kind: Unary, Column: exponent.Column, Text: "-", Args: []*Node{exponent}}
	}
	switch {
	case p.sees("^"):
		p.fail("a power of a superscript is ambiguous", "add parentheses, as in (q^2)^3")
	case p.sees("(") && base.Kind == Name:
		p.fail("an operator is missing after the power", "write a product as q^2*(x), and the power of a function as sin(x)^2")
	}
	return &Node{Kind: Binary, Column: exponent.Column, Text: "^", Args: []*Node{base, exponent}}
}

func (p *parser) atom() *Node {
	switch {
	case p.token.kind == numberToken:
		return p.take(Number)
	case p.token.kind == nameToken:
		n := p.take(Name)
		switch {
		case p.sees("("):
			n.Kind = Call
			p.arguments(n, ")")
		case p.sees("["):
			n.Kind = Subscript
			p.arguments(n, "]")
		}
		return n
	case p.sees("("):
		open := p.token
		p.advance()
		inner := p.nested(bindOr)
		p.close(open, ")")
		return inner
	case p.sees("["), p.sees("="):
		p.misplaced()
	case p.token.kind == endToken:
		p.fail("the formula ends too early", fmt.Sprintf("add what should follow %q", p.previous.text))
	default:
		p.fail(fmt.Sprintf("a number, a name or ( is missing before %q", p.token.text), "add it, or remove the operator")
	}
	return &Node{}
}

// arguments reads the list of a call or a subscript, up to the closing mark.
func (p *parser) arguments(n *Node, closing string) {
	open := p.token
	for more := true; more; more = p.sees(",") {
		if p.atDecimalComma() {
			n.TightComma = p.token.start + 1
		}
		p.advance()
		arg := p.nested(bindOr)
		if n.Kind == Call && p.sees("=") && (arg.Kind == Name || arg.Kind == Subscript) {
			arg = p.take(Assignment, arg)
			arg.Args = append(arg.Args, p.nested(bindOr))
		}
		n.Args = append(n.Args, arg)
	}
	p.close(open, closing)
}

func (p *parser) atDecimalComma() bool {
	return p.sees(",") && p.previous.kind == numberToken && p.previous.end == p.token.start &&
		!strings.Contains(p.previous.text, ".") && isDigit(p.peek(0))
}

// misplaced explains a mark that has a meaning only elsewhere.
func (p *parser) misplaced() {
	_, mend := explainCharacter(rune(p.token.text[0]))
	p.fail(p.token.text+" cannot stand here", mend)
}

func (p *parser) close(open token, closing string) {
	switch {
	case p.sees(closing):
		p.advance()
	case p.token.kind == endToken, p.sees(")"), p.sees("]"):
		p.failAt(open.start+1, "this "+open.text+" is never closed", "add the missing "+closing)
	default:
		p.unexpected()
	}
}

// unexpected explains a token that follows a complete operand.
func (p *parser) unexpected() {
	before, after := p.previous.text, p.token.text
	switch {
	case p.atDecimalComma():
		p.fail("a number holds a comma", "write decimals with a point (0.1), thousands without a separator (1000), and a list as [1, 2]")
	case p.sees(","):
		p.fail("a comma stands outside a function's arguments", `write a list in brackets, as in [0.1, 0.2] or ["q", "p"]`)
	case p.sees(")"):
		p.fail("this ) closes nothing", "remove it, or add the missing (")
	case p.sees("["), p.sees("]"), p.sees("="):
		p.misplaced()
	case p.previous.text == "if" || after == "if":
		p.fail("if is a function", "write if(condition, a, b)")
	case p.sees("not"):
		p.fail("not cannot follow a value", "write and not, or or not")
	case p.previous.kind == numberToken && p.token.kind == numberToken:
		p.fail("an operator is missing between two numbers", "write a number without spaces, and a product with *")
	default:
		if p.previous.kind == superscriptToken {
			before = "^" + before
		}
		mend := fmt.Sprintf("write %s*%s for a product", before, after)
		if p.previous.kind == nameToken {
			mend = fmt.Sprintf("put a function's argument in parentheses, as in %s(%s), or %s", before, after, mend)
		}
		p.fail(fmt.Sprintf("an operator is missing between %q and %q", before, after), mend)
	}
}
