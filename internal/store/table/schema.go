package table

import (
	"slices"
	"strconv"
)

// FormatVersion is the version of stored results. Raise it only together with
// a reader for the older ones.
const FormatVersion = 1

// The tables' names.
const (
	Summary      = "summary"
	Moments      = "moments"
	Errors       = "errors"
	Orders       = "orders"
	Conformal    = "conformal"
	Residuals    = "residuals"
	Exits        = "exits"
	Lyapunov     = "lyapunov"
	Estimates    = "estimates"
	Levels       = "levels"
	Final        = "final"
	Trajectories = "trajectories"

	Failures        = "failures"
	Quantiles       = "quantiles"
	Histograms      = "histograms"
	Averages        = "averages"
	Densities       = "densities"
	Autocorrelation = "autocorrelation"
	Spectrum        = "spectrum"
	Sensitivities   = "sensitivities"
	Events          = "events"
)

// Names returns the names of all tables.
func Names() []string {
	return []string{Summary, Failures, Moments, Errors, Orders, Conformal, Residuals, Exits, Lyapunov,
		Quantiles, Histograms, Averages, Densities, Autocorrelation, Spectrum, Sensitivities, Estimates, Levels, Final, Trajectories, Events}
}

// InParts reports whether a table is a folder of files rather than one file.
func InParts(name string) bool { return slices.Contains(Parted(), name) }

// Parted returns the names of the tables that are stored in parts.
func Parted() []string { return []string{Final, Trajectories, Events} }

// Shape holds what the tables' columns take from an experiment.
type Shape struct {
	Parameters []string
	Quantities []string // the variables, then the observables
	Processes  int
}

// SeriesKeys returns the columns that name a sweep point and a scheme.
func (s Shape) SeriesKeys() []Field {
	fields := []Field{{"point", Int32, true}}
	for _, parameter := range s.Parameters {
		fields = append(fields, Field{"param_" + parameter, Float64, true})
	}
	return append(fields, Texts("scheme")...)
}

// CellKeys returns the columns that name a cell.
func (s Shape) CellKeys() []Field { return append(s.SeriesKeys(), Field{"step_size", Float64, true}) }

// Fields returns the columns of a table that is stored in parts. Those hold the users' names,
// so a manifest is checked against them. Each measure describes its own tables.
func (s Shape) Fields(name string) []Field {
	switch name {
	case Events:
		return slices.Concat(s.CellKeys(), Texts("event"), Ints("path"), Floats("time"), Floats(s.Quantities...))
	case Final:
		return slices.Concat(s.CellKeys(), Ints("path"), Texts("status"), Floats("time"), Floats(s.Quantities...))
	}
	var increments []string
	for k := range s.Processes {
		increments = append(increments, "dW"+strconv.Itoa(k+1))
	}
	return slices.Concat(s.CellKeys(), Ints("path", "step"), Floats("time"), Floats(s.Quantities...), Floats(increments...), Floats("conformal_factor", "residual"))
}

func fieldsOf(kind Type, key bool, names []string) []Field {
	fields := make([]Field, len(names))
	for i, name := range names {
		fields[i] = Field{name, kind, key}
	}
	return fields
}

// Floats returns columns of numbers.
func Floats(names ...string) []Field { return fieldsOf(Float64, false, names) }

// Ints returns columns of whole numbers.
func Ints(names ...string) []Field { return fieldsOf(Int64, false, names) }

// Texts returns columns of text with few distinct values.
func Texts(names ...string) []Field { return fieldsOf(String, true, names) }

// Bools returns columns of truth values.
func Bools(names ...string) []Field { return fieldsOf(Bool, false, names) }
