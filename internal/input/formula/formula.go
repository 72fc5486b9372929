// Package formula reads the formulas of a manifest into syntax trees and prints
// them in one canonical spelling. It gives names no meaning.
//
// What people paste is accepted where it can mean only one thing (−, ×, ·, ², ≤).
// Anything else (2q, 0,1, LaTeX) is an Error with its place and a mend.
//
// From the loosest binding to the tightest, the grammar has: or; and; not; one
// comparison; + and -; * and /; signs; ^ (to the right); superscripts.
package formula

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// MaxDepth is the deepest nesting of parentheses, calls, signs and powers.
const MaxDepth = 200

// Kind is what a Node is.
type Kind uint8

// The kinds of nodes.
const (
	Number     Kind = iota // Value
	Name                   // Text
	Call                   // of the function Text
	Unary                  // Text is "-" or "not"
	Binary                 // Text is the operator, in ASCII
	Subscript              // Text[Args…]
	Assignment             // Args[0] = Args[1], as an argument of a call; Args[0] is a Name or a Subscript
)

// Node is a formula or a part of one.
type Node struct {
	Kind   Kind
	Column int // of the number, name or operator, in characters from 1
	Text   string
	Value  float64 // finite and not negative
	Args   []*Node
	// TightComma is the column of a comma between two digits in a call, or 0. Only
	// the function's number of arguments tells whether it may be a decimal comma.
	TightComma int
}

// Error is a mistake in a formula's syntax.
type Error struct {
	Column  int // in characters from 1
	Problem string
	Mend    string
}

func (e *Error) Error() string { return fmt.Sprintf("character %d: %s", e.Column, e.Problem) }

// How tightly each form binds.
const (
	bindOr = iota + 1
	bindAnd
	bindNot
	bindCompare
	bindSum
	bindProduct
	bindSign
	bindPower
	bindAtom
)

// binding returns how tightly a binary operator binds, or 0 for other text.
func binding(operator string) int {
	switch operator {
	case "or":
		return bindOr
	case "and":
		return bindAnd
	case "<", "<=", ">", ">=", "==", "!=":
		return bindCompare
	case "+", "-":
		return bindSum
	case "*", "/":
		return bindProduct
	case "^":
		return bindPower
	}
	return 0
}

func (n *Node) binding() int {
	switch {
	case n.Kind == Binary:
		return binding(n.Text)
	case n.Kind == Unary && n.Text == "not":
		return bindNot
	case n.Kind == Unary:
		return bindSign
	}
	return bindAtom
}

// Size returns the number of nodes in the tree.
func (n *Node) Size() int {
	size := 1
	for _, arg := range n.Args {
		size += arg.Size()
	}
	return size
}

// String returns the canonical spelling, which parses to the same tree.
// Checkpoints hash it, so it must never change.
func (n *Node) String() string {
	var b strings.Builder
	n.print(&b, 0)
	return b.String()
}

func (n *Node) print(b *strings.Builder, needed int) {
	own := n.binding()
	if own < needed {
		b.WriteByte('(')
		n.print(b, 0)
		b.WriteByte(')')
		return
	}
	switch n.Kind {
	case Number:
		b.WriteString(FormatNumber(n.Value))
	case Name:
		b.WriteString(n.Text)
	case Call, Subscript:
		brackets := "()"
		if n.Kind == Subscript {
			brackets = "[]"
		}
		b.WriteString(n.Text + brackets[:1])
		for i, arg := range n.Args {
			if i > 0 {
				b.WriteString(", ")
			}
			arg.print(b, 0)
		}
		b.WriteString(brackets[1:])
	case Assignment:
		n.Args[0].print(b, 0)
		b.WriteString(" = ")
		n.Args[1].print(b, 0)
	case Unary:
		b.WriteString(n.Text)
		if own == bindNot {
			b.WriteByte(' ')
		}
		n.Args[0].print(b, own)
	case Binary:
		left, right, operator := own, own+1, " "+n.Text+" "
		switch own {
		case bindCompare:
			left = own + 1
		case bindProduct:
			operator = n.Text
		case bindPower:
			left, right, operator = bindAtom, bindSign, n.Text
		}
		n.Args[0].print(b, left)
		b.WriteString(operator)
		n.Args[1].print(b, right)
	}
}

// FormatNumber returns the canonical spelling of x, which reads back exactly.
func FormatNumber(x float64) string {
	switch size := math.Abs(x); {
	case x == 0:
		return "0"
	case size >= 1e-5 && size < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strings.NewReplacer("e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(x, 'e', -1, 64))
}
