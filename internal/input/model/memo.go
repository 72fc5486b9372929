package model

import "sync"

// Remember returns what compute gave when it was first called for this experiment
// and key. As with a context, a package's keys are of its own unexported types.
func Remember[T any](e *Experiment, key any, compute func() T) T {
	once, _ := e.memo.LoadOrStore(key, sync.OnceValue(compute))
	return once.(func() T)()
}
