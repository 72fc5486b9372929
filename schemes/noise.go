package schemes

import (
	"errors"
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	noNoise       = "none"
	additiveNoise = "additive"
	commuting     = "commuting"
	generalNoise  = "general"
)

// noiseStructure rests partly on pilot paths, so no step may depend on it.
type noiseStructure struct {
	kind string
	// milsteinVanishes says that Dg_j·g_k = 0 for all j and k, so that the noise
	// moves the state along straight lines.
	milsteinVanishes bool
}

// Noise classifies an experiment's noise as none, additive, commuting or general.
func Noise(e *model.Experiment) string { return analyse(e).kind }

type noiseKey struct{}

func analyse(e *model.Experiment) noiseStructure {
	return model.Remember(e, noiseKey{}, func() noiseStructure {
		system := &e.System
		switch {
		case len(model.Coefficients(system.Diffusion...)) == 0:
			return noiseStructure{noNoise, true}
		case !holdsAny(model.Coefficients(system.Diffusion...), system.Indices()):
			return noiseStructure{additiveNoise, true}
		}
		alongF, alongG := crossDerivatives(system)
		differs := func(c pilot.Comparison) bool { return c.Differing > 0 }
		switch {
		case !slices.Contains(provablyZero(alongF...), false):
			return noiseStructure{commuting, true}
		case system.Processes() == 1, !slices.Contains(provablyZero(shifted(alongF, -1, alongG)...), false):
		case slices.ContainsFunc(pilot.Of(e).Compare(alongF, alongG), differs):
			return noiseStructure{generalNoise, false}
		}
		return noiseStructure{commuting, false}
	})
}

func holdsAny(formulas []expr.Expr, variables map[expr.Expr]int) bool {
	return slices.ContainsFunc(expr.Symbols(formulas...), func(s expr.Expr) bool {
		_, held := variables[s]
		return held
	})
}

// crossDerivatives returns Dg·f and Df·g for two generic combinations of the noise
// fields. All fields commute exactly when those two do.
func crossDerivatives(system *model.System) (alongF, alongG []expr.Expr) {
	f := noiseField(system, generic("a", system.Processes()))
	g := noiseField(system, generic("b", system.Processes()))
	return expr.Pushforward(g, system.Variables, f), expr.Pushforward(f, system.Variables, g)
}

func generic(stem string, n int) []expr.Expr {
	symbols := make([]expr.Expr, n)
	for i := range symbols {
		symbols[i] = expr.Parameter(fmt.Sprintf("%s %d", stem, i))
	}
	return symbols
}

// ErrNotCommuting is why Check refuses a scheme that would still converge, but only
// with order 0.5.
var ErrNotCommuting = errors.New("its noise fields do not commute")

func commutingNoise(e *model.Experiment) error {
	if analyse(e).kind != generalNoise {
		return nil
	}
	first, second := "heun", "strang"
	if e.System.IsContact() {
		first, second = "contact-midpoint", "contact-strang"
	}
	if affordableAreas(&e.System) != nil {
		return fmt.Errorf("%w where its paths go, which leaves this scheme with order 0.5; use %s", ErrNotCommuting, first)
	}
	return fmt.Errorf("%w where its paths go, which leaves this scheme with order 0.5; use %s, or %s for order 1", ErrNotCommuting, first, second)
}
