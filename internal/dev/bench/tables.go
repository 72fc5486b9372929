package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/results"
)

// A source says where a run's tables hold a mean, at the last time of the coarsest step.
type source struct {
	table    string
	quantity string // empty if the table has none
	mean     string
	stdError string // empty if the table has a variance instead
}

func meanOfS() map[string]source {
	return map[string]source{"s": {"moments", "s", "mean", "std_error"}}
}

func stateError() source { return source{"errors", "state", "mse", "mse_std_error"} }

func (s source) read(run *results.Run) (estimate, error) {
	table, err := run.Table(s.table)
	if err != nil {
		return estimate{}, err
	}
	steps, times := table.Floats("step_size"), make([]float64, table.Len())
	if slices.Contains(table.Columns(), "time") {
		times = table.Floats("time")
	}
	row := -1
	for i := range steps {
		if s.quantity != "" && table.Strings("quantity")[i] != s.quantity {
			continue
		}
		if row < 0 || steps[i] > steps[row] || steps[i] == steps[row] && times[i] > times[row] {
			row = i
		}
	}
	if row < 0 {
		return estimate{}, fmt.Errorf("%s has no row for %q", s.table, s.quantity)
	}
	mean := table.Floats(s.mean)[row]
	if s.stdError == "" {
		return estimate{mean, math.Sqrt(table.Floats("variance")[row] / float64(table.Ints("n")[row]))}, nil
	}
	return estimate{mean, table.Floats(s.stdError)[row]}, nil
}
