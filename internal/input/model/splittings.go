package model

import "github.com/herglotz/herglotz/internal/symbolic/expr"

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
