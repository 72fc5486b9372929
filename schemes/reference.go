package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/paths/rough"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// What a default may cost. A scheme that the manifest lists is prepared anyway, and is exempt.
const (
	// The variables that a contact scheme solves for, with two stages and with one.
	mostWithGauss, mostWithMidpoint = 25, 49
	// The operations in the coefficients, which a scheme of many stages repeats.
	mostOperations = 40_000
	// The areas between processes that are drawn at every step.
	mostDefaultAreas = 256
	// The entries in both fields of all those pairs, where the noise is followed explicitly and where it is solved for.
	mostBracketEntries, mostSolvedBracketEntries = 2500, 400
)

// stableRate is the largest product of a step and a rate at which explicit schemes are stable.
const stableRate = 2

// DefaultReference returns the built-in scheme of highest order that is right for
// the system, stable at the given step and quick to prepare.
func DefaultReference(e *model.Experiment, step float64) string {
	suits := func(name string) bool {
		if e.HasOwnScheme(name) {
			return false
		}
		_, err := Check(e, name)
		return err == nil
	}
	// Where the noise is rough, only a scheme in the system's own calculus is right.
	isRough := rough.Expected(e)
	for _, name := range stableReferences(e, step, isRough) {
		if suits(name) {
			return name
		}
	}
	if isRough {
		return map[model.Calculus]string{model.Ito: "euler-maruyama", model.Stratonovich: "heun"}[e.System.Calculus]
	}
	for _, name := range accurateReferences(e) {
		if (slices.Contains(e.Schemes, name) || isQuick(&e.System, name)) && suits(name) {
			return name
		}
	}
	return "heun"
}

// stableReferences returns implicit schemes, the best first, if explicit ones would be unstable.
func stableReferences(e *model.Experiment, step float64, isRough bool) []string {
	switch rate, decays := pilot.Of(e).FastestMode(); {
	case rate*step <= stableRate:
		return nil
	case isRough && e.System.Calculus == model.Ito:
		return []string{"backward-euler"}
	case decays && !isRough: // the midpoint rule would keep such a mode ringing
		return []string{"backward-euler", "midpoint"}
	case e.System.IsContact():
		return []string{"contact-midpoint", "midpoint"}
	}
	return []string{"midpoint"}
}

// accurateReferences returns the schemes for the kind of noise, the best first.
func accurateReferences(e *model.Experiment) []string {
	switch kind, contact := Noise(e), e.System.IsContact(); {
	case kind == generalNoise && contact:
		return []string{"contact-strang", "strang", "contact-midpoint"}
	case kind == generalNoise:
		return []string{"strang"}
	case kind == noNoise && contact:
		return []string{"contact-gauss", "contact-foster", "foster"}
	case contact:
		return []string{"contact-foster", "foster"}
	}
	return []string{"foster"}
}

// isQuick judges a scheme's cost without building it.
func isQuick(system *model.System, name string) bool {
	n := len(system.Variables)
	if len(expr.Nodes(slices.Concat(system.Drift, model.Coefficients(system.Diffusion...))...)) > mostOperations {
		return false
	}
	if name == "strang" || name == "contact-strang" {
		found, affordable := brackets(system)
		entries := 0
		for _, b := range found {
			entries += len(system.Diffusion[b.j]) + len(system.Diffusion[b.k])
		}
		if !affordable || len(found) > mostDefaultAreas || entries > mostBracketEntries || name == "contact-strang" && entries > mostSolvedBracketEntries {
			return false
		}
	}
	switch name {
	case "contact-gauss":
		return n <= mostWithGauss
	case "contact-midpoint":
		return n <= mostWithMidpoint
	case "contact-foster", "contact-strang":
		return n <= mostWithGauss || noiseOfPositions(system) && isSeparable(system)
	}
	return true
}

// isSeparable reports whether the drift pieces of a contact scheme solve for s alone.
func isSeparable(system *model.System) bool {
	q, _, s := model.Split(system.Variables)
	return mechanical(system) == nil && !expr.Derivative(system.Hamiltonian, s).DependsOn(q...)
}
