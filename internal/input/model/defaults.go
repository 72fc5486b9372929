package model

// The keys of Experiment.Defaults.
const (
	ReferenceKey = "reference.scheme"
	BoundKey     = "stop.bound"
)

// The values of Defaults[BoundKey].
const (
	AbsoluteBound = "absolute"
	RelativeBound = "relative"
)

// HasRelativeBound reports whether Bound counts in units of each variable's own size.
func (e *Experiment) HasRelativeBound() bool { return e.Defaults[BoundKey] == RelativeBound }
