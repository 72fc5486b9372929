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
)

// Names returns the names of all tables.
func Names() []string {
	return []string{Summary, Moments, Errors, Orders, Conformal, Residuals, Exits, Lyapunov, Estimates, Levels, Final, Trajectories}
}

// InParts reports whether a table is a folder of files rather than one file.
func InParts(name string) bool { return name == Final || name == Trajectories }

// Shape holds what the tables' columns take from an experiment.
type Shape struct {
	Parameters []string
	Quantities []string // the variables, then the observables
	Processes  int
}

// Fields returns the columns of the named table.
func (s Shape) Fields(name string) []Field {
	fields := []Field{{"point", Int32, true}}
	for _, parameter := range s.Parameters {
		fields = append(fields, Field{"param_" + parameter, Float64, true})
	}
	fields = append(fields, keys(String, "scheme")...)
	if name != Orders && name != Estimates && name != Levels {
		fields = append(fields, keys(Float64, "step_size")...)
	}
	return slices.Concat(append([][]Field{fields}, s.further(name)...)...)
}

func (s Shape) further(name string) [][]Field {
	quantity := keys(String, "quantity")
	switch name {
	case Summary:
		return [][]Field{ints("paths", "ok", "stopped", "diverged", "unsolved"), floats("residual_median", "residual_p99", "residual_max"), ints("reference_failed")}
	case Moments:
		return [][]Field{floats("time"), quantity, ints("n"), floats("mean", "variance", "std_error", "min", "max")}
	case Errors:
		return [][]Field{floats("time"), quantity, ints("n"), floats("mse", "mse_std_error", "bias", "bias_std_error")}
	case Orders:
		return [][]Field{keys(String, "quantity", "kind"), floats("estimate", "ci_low", "ci_high", "expected"), ints("levels"), keys(String, "note"), floats("intercept", "step_min", "step_max")}
	case Conformal:
		return [][]Field{floats("time"), ints("n"), floats("mean", "variance", "min", "max", "continuous_mean", "gap_rms", "log_total_mean", "log_total_variance", "residual_rms", "residual_max")}
	case Residuals:
		return [][]Field{floats("lower", "upper"), ints("n")}
	case Exits:
		return [][]Field{ints("n", "censored"), floats("mean_time", "std_error"), ints("failed")}
	case Lyapunov:
		return [][]Field{ints("rank", "n"), floats("mean", "std_error")}
	case Estimates:
		return [][]Field{quantity, floats("estimate", "std_error", "bias_estimate"), {{Name: "converged", Type: Bool}}, ints("path_steps", "paths", "failed")}
	case Levels:
		return [][]Field{ints("level"), floats("step_size"), ints("n"), floats("mean", "variance"), ints("failed")}
	case Final:
		return [][]Field{ints("path"), keys(String, "status"), floats("time"), floats(s.Quantities...)}
	default:
		var increments []string
		for k := range s.Processes {
			increments = append(increments, "dW"+strconv.Itoa(k+1))
		}
		return [][]Field{ints("path", "step"), floats("time"), floats(s.Quantities...), floats(increments...), floats("conformal_factor", "residual")}
	}
}

func fieldsOf(kind Type, key bool, names []string) []Field {
	fields := make([]Field, len(names))
	for i, name := range names {
		fields[i] = Field{name, kind, key}
	}
	return fields
}

func floats(names ...string) []Field          { return fieldsOf(Float64, false, names) }
func ints(names ...string) []Field            { return fieldsOf(Int64, false, names) }
func keys(kind Type, names ...string) []Field { return fieldsOf(kind, true, names) }
