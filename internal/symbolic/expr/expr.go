// Package expr is the graph of symbolic formulas: construction with
// simplification, substitution, derivatives and printing.
//
// Expressions are hash-consed, so == compares structure, and immutable, so
// goroutines may share them. Whatever is derived from an expression depends on
// its structure alone, never on what was built before it. That is why adding a
// scheme to a manifest changes no bit of the others.
package expr

import (
	"hash/fnv"
	"math"
	"unique"
)

// Op is the operation at the top of an expression.
type Op uint8

// The operations. Subtraction and negation are products with -1.
const (
	OpConst Op = iota
	OpSymbol
	OpAdd
	OpMul
	OpDiv
	OpPow
	OpCall // of the function Name
	OpLess
	OpLessEq
	OpEqual
	OpAnd
	OpOr
	OpNot
	OpTrue
	OpSelect
)

// level says how often an expression changes. Simplification gathers the factors
// of lower level, which a kernel computes once instead of at every step.
type level uint8

const (
	constant level = iota
	uniform
	varying
)

// Expr is a real-valued formula or a condition. The zero Expr stands for none.
type Expr struct{ handle unique.Handle[node] }

type node struct {
	op    Op
	level level
	arity uint8
	bits  uint64
	hash  uint64 // of the structure; orders the operands of + and *
	name  string
	args  [3]Expr
}

func intern(n node) Expr {
	n.hash = n.bits ^ uint64(n.op)
	if n.name != "" {
		h := fnv.New64a()
		_, _ = h.Write([]byte(n.name)) // cannot fail
		n.hash ^= h.Sum64()
	}
	for _, arg := range n.args[:n.arity] {
		a := arg.node()
		n.hash = scramble(n.hash) + a.hash
		n.level = max(n.level, uniform, a.level)
	}
	n.hash = scramble(n.hash)
	return Expr{unique.Make(n)}
}

func scramble(x uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * odd
	x = (x ^ x>>29) * odd
	return x ^ x>>32
}

func compound(op Op, name string, args ...Expr) Expr {
	n := node{op: op, name: name, arity: uint8(len(args))}
	copy(n.args[:], args)
	return intern(n)
}

func (e Expr) node() node { return e.handle.Value() }

// Const returns a number.
func Const(x float64) Expr {
	switch {
	case x == 0: // and -0
		return commonest[0]
	case x == 1:
		return commonest[1]
	case x == -1:
		return commonest[2]
	case math.IsNaN(x):
		x = math.NaN()
	}
	return number(x)
}

func number(x float64) Expr { return intern(node{op: OpConst, bits: math.Float64bits(x)}) }

// commonest never changes. Every sum and product asks for these, so they are not looked up.
var commonest = [...]Expr{number(0), number(1), number(-1)}

// Variable returns the symbol of that name whose value differs between paths or steps.
func Variable(name string) Expr { return intern(node{op: OpSymbol, level: varying, name: name}) }

// Parameter returns the symbol of that name whose value is fixed for a whole cell.
func Parameter(name string) Expr { return intern(node{op: OpSymbol, level: uniform, name: name}) }

// Valid reports whether e is an expression rather than the zero Expr.
func (e Expr) Valid() bool { return e != Expr{} }

// Op returns the operation at the top of e.
func (e Expr) Op() Op { return e.node().op }

// Name returns the name of a symbol or of a called function.
func (e Expr) Name() string { return e.node().name }

// Args returns the operands of e.
func (e Expr) Args() []Expr {
	n := e.node()
	args := n.args
	return args[:n.arity]
}

// Number returns the value of e if it is a plain number.
func (e Expr) Number() (float64, bool) { return e.node().number() }

func (n node) number() (float64, bool) { return math.Float64frombits(n.bits), n.op == OpConst }

// Is reports whether e is the plain number x.
func (e Expr) Is(x float64) bool {
	value, ok := e.Number()
	return ok && value == x
}

// Varies reports whether e depends on any Variable.
func (e Expr) Varies() bool { return e.node().level == varying }
