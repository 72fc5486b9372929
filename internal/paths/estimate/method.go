package estimate

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/timing"
	"github.com/herglotz/herglotz/schemes"
)

type methodsKey struct{}

// For returns the method of an experiment's estimate for a job's scheme and sweep point.
func For(e *model.Experiment, job model.Job) Method {
	method := model.Remember(e, methodsKey{}, func() []Method { return bySchemes(e) })[job.Scheme]
	if method.Multilevel {
		method.Timing = timing.Of(e, job.Point)
	}
	return method
}

func bySchemes(e *model.Experiment) []Method {
	methods := make([]Method, len(e.Schemes))
	random := e.System.Processes() > 0 || e.HasRandomEvents() || len(e.RandomStarts()) > 0
	quantity := e.Estimated()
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
