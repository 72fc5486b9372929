package schemes

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	noNoise       = "none"
	additiveNoise = "additive"
	commuting     = "commuting"
	generalNoise  = "general"
)

type noiseStructure struct {
	kind string
	// milsteinVanishes says that Dg_j·g_k = 0 for all j and k, so that the noise
	// moves the state along straight lines.
	milsteinVanishes bool
}

// Noise classifies a system's noise as none, additive, commuting or general.
func Noise(system *model.System) string { return analyse(system).kind }

func analyse(system *model.System) noiseStructure {
	entries := model.Coefficients(system.Diffusion...)
	switch {
	case !slices.ContainsFunc(entries, func(g expr.Expr) bool { return !g.Is(0) }):
		return noiseStructure{noNoise, true}
	case !slices.ContainsFunc(expr.Symbols(entries...), func(s expr.Expr) bool { return slices.Contains(system.Variables, s) }):
		return noiseStructure{additiveNoise, true}
	}
	// All fields commute exactly when two generic combinations of them do.
	x := system.Variables
	f := noiseField(system, generic("a", system.Processes()))
	g := noiseField(system, generic("b", system.Processes()))
	alongF, alongG := expr.Pushforward(g, x, f), expr.Pushforward(f, x, g)
	// Weighting the terms undoes any cancellation, and so shows their size.
	weighted := generic("c", len(x))
	for i := range weighted {
		weighted[i] = expr.Mul(weighted[i], f[i])
	}
	size := expr.Pushforward(g, x, weighted)
	switch {
	case agree(alongF, zeros(len(x)), size, roundingTolerance):
		return noiseStructure{commuting, true}
	case system.Processes() == 1 || agree(alongF, alongG, size, roundingTolerance):
		return noiseStructure{commuting, false}
	}
	return noiseStructure{generalNoise, false}
}

func generic(stem string, n int) []expr.Expr {
	symbols := make([]expr.Expr, n)
	for i := range symbols {
		symbols[i] = expr.Parameter(fmt.Sprintf("%s %d", stem, i))
	}
	return symbols
}

func commutingNoise(system *model.System) error {
	switch {
	case analyse(system).kind != generalNoise:
		return nil
	case system.IsContact():
		return errors.New("its noise fields do not commute; use contact-midpoint or heun")
	}
	return errors.New("its noise fields do not commute; use heun or euler-maruyama")
}

const roundingTolerance = 1e-8

// agree reports whether two lists of formulas are the same functions, to within
// tolerance·(|a| + |b| + |size|). No simplifier can decide that, so it compares them
// at fixed pseudo-random points of many magnitudes, wherever both are defined.
// Parameters vary too, so the answer holds for every sweep point.
func agree(a, b, size []expr.Expr, tolerance float64) bool {
	if slices.Equal(a, b) {
		return true
	}
	compared, differing := compare(a, b, size, tolerance, 12)
	return compared > 0 && differing == 0
}

// compare counts the sample points at which a and b are defined, and those at
// which they differ. Variables reach up to 2^octaves.
func compare(a, b, size []expr.Expr, tolerance float64, octaves int) (compared, differing int) {
	formulas := slices.Concat(a, b, size)
	symbols := expr.Symbols(formulas...)
	function := lower.NewFunction(formulas, symbols)
	random := rand.New(rand.NewPCG(1, 2))
	point := make([]float64, len(symbols))
	for sample := range 256 {
		for i, symbol := range symbols {
			point[i] = 1 + random.Float64()
			if symbol.Varies() {
				point[i] = math.Ldexp(point[i], random.IntN(3+sample/4%(octaves+1))-3)
			} else {
				point[i] = math.Ldexp(point[i], random.IntN(1+sample%5)-3)
			}
			// Half the points are positive throughout, where roots and logarithms are defined.
			if symbol.Varies() && sample%2 == 1 && random.IntN(2) == 0 {
				point[i] = -point[i]
			}
		}
		values := function.Eval(point...)
		if slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e100) }) {
			continue
		}
		compared++
		for i := range a {
			x, y, scale := values[i], values[len(a)+i], values[2*len(a)+i]
			if math.Abs(x-y) > tolerance*(math.Abs(x)+math.Abs(y)+math.Abs(scale)+1e-100) {
				differing++
				break
			}
		}
	}
	return compared, differing
}
