package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Drift returns the drift that describes the system's process in the given
// calculus. The Itô drift exceeds the Stratonovich drift by ½ Σ Dg_k·g_k.
func Drift(system *model.System, calculus model.Calculus) []expr.Expr {
	if calculus == system.Calculus {
		return system.Drift
	}
	half := 0.5
	if calculus == model.Stratonovich {
		half = -0.5
	}
	drift := slices.Clone(system.Drift)
	for _, g := range system.Diffusion {
		system.Along(g, g).AddTo(drift, expr.Const(half))
	}
	return drift
}

// NoiseTerm returns Σ ΔW_k·g_k, with the model's Increment for ΔW_k.
func NoiseTerm(system *model.System) []expr.Expr { return noiseField(system, newStepper(system).dW) }

// noiseField returns Σ w_k·g_k.
func noiseField(system *model.System, w []expr.Expr) []expr.Expr {
	field := zeros(len(system.Variables))
	for k, g := range system.Diffusion {
		g.AddTo(field, w[k])
	}
	return field
}
