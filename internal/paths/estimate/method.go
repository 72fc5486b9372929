package estimate

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/schemes"
)

// Methods returns the method of an experiment's estimate for each of its schemes.
func Methods(e *model.Experiment) []Method {
	methods := make([]Method, len(e.Schemes))
	random := e.System.Processes() > 0 || e.HasRandomEvents() || len(e.RandomStarts()) > 0
	quantities := e.Quantities()
	quantity := quantities[slices.IndexFunc(quantities, func(q model.Observable) bool { return q.Name == e.Estimate.Quantity })].Formula
	shared := Method{
		Estimate: *e.Estimate, Steps: e.Clock.Steps[e.Estimate.Cell].Count,
		Random: random, Width: width(e, quantity), Jumps: jumps(e, quantity),
	}
	for i, scheme := range e.Schemes {
		methods[i] = shared
		_, methods[i].WeakOrder = schemes.Orders(e, scheme)
		methods[i].Twins = schemes.GainsFromTwins(e, scheme)
	}
	return methods
}
