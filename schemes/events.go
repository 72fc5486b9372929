package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// ordersWithEvents returns the most that is guaranteed when events change the state at the
// ends of steps. Where a small error decides whether one fires, a few paths are off by a whole
// jump, which halves the strong order.
func ordersWithEvents(e *model.Experiment, strong, weak float64) (float64, float64) {
	noisy := len(model.Coefficients(e.System.Diffusion...)) > 0
	random := noisy || e.HasRandomEvents() || slices.ContainsFunc(e.Initial, func(i model.Initial) bool { return i.Distribution != model.Fixed })
	for _, event := range e.Resets() {
		timing := 1.0
		if noisy {
			timing = 0.5
		}
		if random && (event.Trigger != model.Rate || event.Formula.Varies()) {
			timing /= 2
		}
		strong, weak = min(strong, timing), min(weak, 1)
		if noisy && weak > 0.5 && (event.Trigger == model.Crossing || event.Trigger == model.When && (!e.Continuous || mayBeAWall(e, event))) {
			weak = min(weak, 0.5)
		}
	}
	return strong, weak
}

// mayBeAWall reports whether an event may fire as written in spite of measure.continuous.
func mayBeAWall(e *model.Experiment, event model.Event) bool {
	wall := transform.WallAt(e, event, e.Clock.Steps[0].Size)
	if wall.Varies() {
		return true
	}
	isWall := lower.NewFunction([]expr.Expr{wall}, e.ParameterSymbols())
	for point := range e.Points() {
		if isWall.Eval(e.Point(point)...)[0] != 0 {
			return true
		}
	}
	return false
}
