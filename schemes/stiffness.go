package schemes

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
)

// StiffnessDoubts names the listed schemes that are stable on the system's fastest decay, and
// so fail no path, but do not damp it even at the smallest step.
func StiffnessDoubts(e *model.Experiment) (doubts []string) {
	// The product of a step and a rate beyond which a step keeps two thirds of a mode that should be gone.
	ringsFrom := map[string]float64{"midpoint": 10, "contact-midpoint": 10, "contact-gauss": 30}
	step := e.Clock.Steps[len(e.Clock.Steps)-1].Size
	for _, name := range e.Schemes {
		if ringsFrom[name] == 0 {
			continue
		}
		if rate, decays := pilot.Of(e).FastestMode(); decays && rate*step > ringsFrom[name] {
			doubts = append(doubts, fmt.Sprintf("the system is stiff: a mode decays at a rate of about %.2g, and %s hardly damps it at a step of %g, "+
				"so what starts in that mode lingers. Use backward-euler, or a step below %.2g", rate, name, step, stableRate/rate))
		}
	}
	return doubts
}
