package schemes

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/bits"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// prime is the largest below 2⁶⁴.
const prime = 1<<64 - 59

// provablyZero reports for each formula whether it is 0 by the laws of +, · and /
// alone, whatever its symbols and its functions are.
//
// Multiplying out could take for ever. Instead the formula is computed exactly,
// modulo a prime, with a hash for each symbol and for each function of its
// arguments' values. No rounding or scale enters, and by the Schwartz–Zippel lemma
// another formula gives 0 with a chance of its degree in 2⁶⁴.
func provablyZero(formulas ...expr.Expr) []bool {
	residues := map[expr.Expr]uint64{}
	for _, e := range expr.Nodes(formulas...) {
		var args [3]uint64
		for i, arg := range e.Args() {
			args[i] = residues[arg]
		}
		residues[e] = residue(e, args)
	}
	zero := make([]bool, len(formulas))
	for i, e := range formulas {
		zero[i] = residues[e] == 0
	}
	return zero
}

func residue(e expr.Expr, args [3]uint64) uint64 {
	a, b := args[0], args[1]
	x, isNumber := e.Number()
	switch op := e.Op(); {
	case isNumber && math.Abs(x) <= math.MaxFloat64:
		return residueOfNumber(x)
	case op == expr.OpAdd:
		return addModulo(a, b)
	case op == expr.OpMul:
		return mulModulo(a, b)
	case op == expr.OpDiv && b != 0:
		return mulModulo(a, powModulo(b, prime-2))
	case op == expr.OpSelect: // c·yes + (1 − c)·no
		return addModulo(args[2], mulModulo(a, addModulo(b, mulModulo(prime-1, args[2]))))
	}
	hash := fnv.New64a()
	_, _ = fmt.Fprintln(hash, e.Op(), e.Name(), e.Varies() && e.Op() == expr.OpSymbol, x, args) // cannot fail
	// The hashes of like texts differ by small multiples of one number; a high power hides that.
	return powModulo(hash.Sum64()%prime, 0x9e3779b97f4a7c15)
}

// residueOfNumber uses that a float is a whole number times a power of 2.
func residueOfNumber(x float64) uint64 {
	fraction, exponent := math.Frexp(math.Abs(x))
	base, power := uint64(2), exponent-53
	if power < 0 {
		base, power = prime/2+1, -power
	}
	r := mulModulo(uint64(math.Ldexp(fraction, 53)), powModulo(base, uint64(power)))
	if x < 0 {
		return mulModulo(prime-1, r)
	}
	return r
}

func addModulo(a, b uint64) uint64 {
	low, high := bits.Add64(a, b, 0)
	return bits.Rem64(high, low, prime)
}

func mulModulo(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return bits.Rem64(high, low, prime)
}

func powModulo(base, exponent uint64) uint64 {
	power := uint64(1)
	for ; exponent > 0; exponent /= 2 {
		if exponent%2 == 1 {
			power = mulModulo(power, base)
		}
		base = mulModulo(base, base)
	}
	return power
}
