package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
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
		if noisy && (event.Trigger == model.Crossing || event.Trigger == model.When && !e.Continuous) {
			weak = min(weak, 0.5)
		}
	}
	return strong, weak
}
