package schemes

import (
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
	drift := system.Drift
	for _, g := range system.Diffusion {
		drift = shifted(drift, half, expr.Pushforward(g, system.Variables, g))
	}
	return drift
}

// noiseField returns Σ w_k·g_k.
func noiseField(system *model.System, w []expr.Expr) []expr.Expr {
	field := zeros(len(system.Variables))
	for k, g := range system.Diffusion {
		field = plus(field, w[k], g)
	}
	return field
}
