package expr

import "math"

// The rules below hold for real numbers, not for floats: they may move a
// rounding, and 0*x is 0 whatever x is. They are the same on every machine.

// Add returns the sum of its terms, taken from left to right.
func Add(terms ...Expr) Expr {
	sum := Const(0)
	for _, term := range terms {
		sum = add(sum, term)
	}
	return sum
}

// Mul returns the product of its factors, taken from left to right.
func Mul(factors ...Expr) Expr {
	product := Const(1)
	for _, factor := range factors {
		product = mul(product, factor)
	}
	return product
}

// Scale returns c*x.
func Scale(c float64, x Expr) Expr { return mul(Const(c), x) }

// Neg returns -x.
func Neg(x Expr) Expr { return Scale(-1, x) }

// Sub returns x - y.
func Sub(x, y Expr) Expr { return add(x, Neg(y)) }

// Inv returns 1/x.
func Inv(x Expr) Expr { return Div(Const(1), x) }

// Dot returns the sum of x[i]*y[i].
func Dot(x, y []Expr) Expr {
	sum := Const(0)
	for i := range x {
		sum = add(sum, mul(x[i], y[i]))
	}
	return sum
}

func numbers(x, y Expr) (a, b float64, ok bool) {
	a, first := x.Number()
	b, second := y.Number()
	return a, b, first && second
}

// split writes x as a coefficient of lower level times the rest.
func split(x Expr) (coefficient, rest Expr) {
	if n := x.node(); n.op == OpMul && n.args[0].node().level < n.level {
		return n.args[0], n.args[1]
	}
	return Const(1), x
}

func ordered(x, y Expr) (Expr, Expr) {
	a, b := x.node(), y.node()
	if a.level > b.level || a.level == b.level && a.hash > b.hash {
		return y, x
	}
	return x, y
}

func add(x, y Expr) Expr {
	if x.Is(0) {
		return y
	}
	if y.Is(0) {
		return x
	}
	if a, b, ok := numbers(x, y); ok {
		return Const(a + b)
	}
	cx, rx := split(x)
	cy, ry := split(y)
	switch {
	case rx == ry:
		return mul(add(cx, cy), rx)
	case cx.Is(-1) && cy.Is(-1):
		return Neg(add(rx, ry))
	case cy.Is(-1) && hasTerm(x, ry):
		return otherTerm(x, ry)
	case cx.Is(-1) && hasTerm(y, rx):
		return otherTerm(y, rx)
	}
	x, y = ordered(x, y)
	return compound(OpAdd, "", x, y)
}

// hasTerm finds (a + b) - a, so that next(q) - q loses no digits once next(q) is q + h*v.
func hasTerm(sum, term Expr) bool {
	n := sum.node()
	return n.op == OpAdd && (n.args[0] == term || n.args[1] == term)
}

func otherTerm(sum, term Expr) Expr {
	args := sum.node().args
	if args[0] == term {
		return args[1]
	}
	return args[0]
}

func mul(x, y Expr) Expr {
	switch {
	case x.Is(1):
		return y
	case y.Is(1):
		return x
	}
	if a, b, ok := numbers(x, y); ok {
		return Const(a * b)
	}
	if x.Is(0) || y.Is(0) {
		return Const(0)
	}
	x, y = ordered(x, y)
	cy, ry := split(y)
	if x.node().level < y.node().level {
		if cy.Is(1) {
			return compound(OpMul, "", x, y)
		}
		return mul(mul(x, cy), ry)
	}
	cx, rx := split(x)
	rx, ry = ordered(rx, ry)
	return mul(mul(cx, cy), compound(OpMul, "", rx, ry))
}

// Div returns x/y. A varying x over a fixed y becomes a product with 1/y.
func Div(x, y Expr) Expr {
	if a, b, ok := numbers(x, y); ok {
		return Const(a / b)
	}
	switch {
	case y.Is(1), x.Is(0):
		return x
	case y.Is(-1):
		return Neg(x)
	case !y.Varies() && (x.Varies() || isPowerOfTwo(y)):
		return mul(Inv(y), x)
	case !y.Varies():
		return compound(OpDiv, "", x, y)
	}
	cx, rx := x, Const(1)
	if x.Varies() {
		cx, rx = split(x)
	}
	cy, ry := split(y)
	return mul(Div(cx, cy), compound(OpDiv, "", rx, ry))
}

func isPowerOfTwo(x Expr) bool {
	value, ok := x.Number()
	fraction, _ := math.Frexp(math.Abs(value))
	return ok && fraction == 0.5
}

// largestExpandedPower bounds the rounding that repeated products gather.
const largestExpandedPower = 16

func smallHalves(y Expr) (n float64, ok bool) {
	n, ok = y.Number()
	return n, ok && math.Abs(n) <= largestExpandedPower && 2*n == math.Trunc(2*n)
}

// AsProduct writes a small half power as a product with a square root. That is the
// way to compute it, but not to differentiate it: the root's slope at 0 is infinite.
func (e Expr) AsProduct() (Expr, bool) {
	if power := e.node(); power.op == OpPow {
		if n, ok := smallHalves(power.args[1]); ok {
			return mul(Pow(power.args[0], Const(n-0.5)), Call("sqrt", power.args[0])), true
		}
	}
	return e, false
}

// Pow returns x^y. Small whole powers become products.
func Pow(x, y Expr) Expr {
	n, ok := smallHalves(y)
	switch {
	case !ok || n > 1 && n != math.Trunc(n):
		return compound(OpPow, "", x, y)
	case n < 0:
		return Inv(Pow(x, Const(-n)))
	case n == 0:
		return Const(1)
	case n == 0.5:
		return Call("sqrt", x)
	case int(n)%2 == 1:
		return mul(Pow(x, Const(n-1)), x)
	}
	root := Pow(x, Const(n/2))
	return mul(root, root)
}
