package model

// The keys of Experiment.Defaults.
const (
	ReferenceKey = "reference.scheme"
	BoundKey     = "stop.bound"
	OrderKey     = "order of names"
)

// The values of Defaults[BoundKey].
const (
	AbsoluteBound = "absolute"
	RelativeBound = "relative"
)

// The values of Defaults[OrderKey], which is set only where they differ.
const (
	ByteOrder    = "bytes"
	NaturalOrder = "natural"
)

// HasRelativeBound reports whether Bound counts in units of each variable's own size.
func (e *Experiment) HasRelativeBound() bool { return e.Defaults[BoundKey] == RelativeBound }
