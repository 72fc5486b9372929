package estimate

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/schemes"
)

// Methods returns the method of an experiment's estimate for each of its schemes.
func Methods(e *model.Experiment) []Method {
	methods := make([]Method, len(e.Schemes))
	random := e.System.Processes() > 0 || slices.ContainsFunc(e.Initial, func(i model.Initial) bool { return i.Distribution != model.Fixed })
	for i, scheme := range e.Schemes {
		_, weak := schemes.Orders(e, scheme)
		methods[i] = Method{*e.Estimate, e.Clock.Steps[e.Estimate.Cell].Count, weak, random}
	}
	return methods
}
