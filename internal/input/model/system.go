package model

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Calculus says how a system's stochastic integrals are read.
type Calculus string

// The calculi, as a manifest spells them.
const (
	Ito          Calculus = "ito"
	Stratonovich Calculus = "stratonovich"
)

// System is an SDE, given by Hamiltonians or by coefficients. Its formulas hold
// its Variables, Time and the parameters' symbols.
type System struct {
	// Variables are symbols, named as in the manifest. For a contact system they
	// are q1..qn, p1..pn, s; for any other they are sorted by name, x2 before x10.
	Variables []expr.Expr

	// Hamiltonian and Noise are H0 and H1..Hm, for a contact system only.
	Hamiltonian expr.Expr
	Noise       []expr.Expr

	// Drift[i] belongs to Variables[i], and Diffusion[k] to Wiener process k.
	Calculus  Calculus
	Drift     []expr.Expr
	Diffusion []Field

	// Noise and Diffusion belong to independent processes, of which Mixing makes the manifest's.
	Mixing Mixing
}

// ContactVariables returns the variables of a contact system of dimension n.
func ContactVariables(n int) []expr.Expr {
	var variables []expr.Expr
	for _, letter := range []string{"q", "p"} {
		for i := range n {
			variables = append(variables, expr.Variable(Numbered(letter, i, n)))
		}
	}
	return append(variables, expr.Variable("s"))
}

// Numbered names member i, from 0, of a family of n: "q" alone, else "q1", "q2", ….
func Numbered(stem string, i, n int) string {
	if n == 1 {
		return stem
	}
	return stem + strconv.Itoa(i+1)
}

// ContactSystem returns the system of the Hamiltonians, in ContactVariables(n).
func ContactSystem(n int, hamiltonian expr.Expr, noise []expr.Expr) System {
	s := System{Variables: ContactVariables(n), Hamiltonian: hamiltonian, Noise: noise, Calculus: Stratonovich}
	indices := s.Indices()
	s.Drift = s.field(hamiltonian, indices).Dense(len(s.Variables))
	for _, h := range noise {
		s.Diffusion = append(s.Diffusion, s.field(h, indices))
	}
	return s
}

// field returns the contact vector field (H_p, −H_q − p·H_s, p·H_p − H).
func (s *System) field(h expr.Expr, indices map[expr.Expr]int) Field {
	held := slices.DeleteFunc(expr.Symbols(h), func(symbol expr.Expr) bool {
		_, isVariable := indices[symbol]
		return !isVariable
	})
	slices.SortFunc(held, func(a, b expr.Expr) int { return indices[a] - indices[b] })
	_, p, _ := Split(s.Variables)
	n := len(p)
	rates, work := map[int]expr.Expr{}, expr.Const(0)
	for at, slope := range expr.Gradient(h, held) {
		switch i := indices[held[at]]; {
		case i < n:
			rates[n+i] = expr.Neg(slope)
		case i < 2*n:
			rates[i-n], work = slope, expr.Add(work, expr.Mul(held[at], slope))
		default:
			for j := range p {
				hq := expr.Neg(cmp.Or(rates[n+j], expr.Const(0)))
				rates[n+j] = expr.Neg(expr.Add(hq, expr.Mul(p[j], slope)))
			}
		}
	}
	rates[2*n] = expr.Sub(work, h)
	return NewField(rates)
}

// IsContact reports whether the system was given by Hamiltonians.
func (s *System) IsContact() bool { return s.Hamiltonian.Valid() }

// Processes returns the number of Wiener processes.
func (s *System) Processes() int { return len(s.Diffusion) }

// Split divides a vector over the variables of a contact system into its parts.
func Split(x []expr.Expr) (q, p []expr.Expr, s expr.Expr) {
	n := len(x) / 2
	return x[:n:n], x[n : 2*n : 2*n], x[2*n]
}

// Lagrangian is a discrete Lagrangian. Its formulas hold q, s and Time at the
// start of the step, Next of q and s, Velocity, StepSize and the parameters.
type Lagrangian struct {
	Formula expr.Expr
	// Noise holds the discrete H1..Hm, or nil for the default.
	Noise []expr.Expr
}

// AtEnd returns the substitution that moves a formula of the variables and Time
// to the end of a step: a manifest's next(x).
func (s *System) AtEnd() expr.Substitution {
	return s.within(func(_, end expr.Expr) expr.Expr { return end }, 1)
}

// AtMidpoint is like AtEnd for the average of both ends: a manifest's mid(x).
func (s *System) AtMidpoint() expr.Substitution {
	return s.within(func(start, end expr.Expr) expr.Expr { return expr.Scale(0.5, expr.Add(start, end)) }, 0.5)
}

func (s *System) within(place func(start, end expr.Expr) expr.Expr, fraction float64) expr.Substitution {
	moved := expr.Substitution{Time(): expr.Add(Time(), expr.Scale(fraction, StepSize()))}
	for _, x := range s.Variables {
		moved[x] = place(x, Next(x))
	}
	return moved
}
