package model

import (
	"fmt"
	"strings"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Splitting is a scheme that follows the parts of the Hamiltonian in turn.
type Splitting struct {
	// Parts add up to the system's Hamiltonian.
	Parts    []Part
	Sequence []Piece
	// Order is 4 or 6 for a symmetric sequence composed with itself, and otherwise 0.
	Order int
}

// Part is a term of the Hamiltonian. At most one part carries the noise.
type Part struct {
	Name    string
	Formula expr.Expr
	Noisy   bool
}

// Piece follows Parts[Part] for a share of the step. Weight is a formula of the
// parameters, and the weights of each part sum to 1.
type Piece struct {
	Part   int
	Weight expr.Expr
}

// IsSymmetric reports whether the sequence reads the same backwards.
func (s Splitting) IsSymmetric() bool {
	for i, piece := range s.Sequence {
		if piece != s.Sequence[len(s.Sequence)-1-i] {
			return false
		}
	}
	return true
}

// String gives the sequence, as in "B(0.5*h) A(h) B(0.5*h)".
func (s Splitting) String() string {
	var pieces []string
	for _, piece := range s.Sequence {
		pieces = append(pieces, fmt.Sprintf("%s(%s)", s.Parts[piece.Part].Name, expr.Mul(piece.Weight, StepSize())))
	}
	if s.Order == 0 {
		return strings.Join(pieces, " ")
	}
	return fmt.Sprintf("%s, composed with itself to order %d", strings.Join(pieces, " "), s.Order)
}

func (p Part) String() string {
	if p.Noisy {
		return fmt.Sprintf("%s = %s, with the noise", p.Name, p.Formula)
	}
	return fmt.Sprintf("%s = %s", p.Name, p.Formula)
}
