// Package summary describes a complete run in a screen of text, from its tables.
//
// Each section shows a bounded number of rows, those with failures first. The
// warnings count over all rows, so a large sweep hides nothing.
package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// Summary holds what a run's warnings need. Text reads the rest.
type Summary struct {
	run                             *results.Run
	cells, exits, estimates, levels columns
	// swept are the columns of the parameters that take more than one value.
	swept []string
}

// columns is a table in memory.
type columns interface {
	Len() int
	Floats(name string) []float64
	Ints(name string) []int64
	Strings(name string) []string
	Bools(name string) []bool
}

// absent stands for a table that the run lacks.
type absent struct{}

func (absent) Len() int                { return 0 }
func (absent) Floats(string) []float64 { return nil }
func (absent) Ints(string) []int64     { return nil }
func (absent) Strings(string) []string { return nil }
func (absent) Bools(string) []bool     { return nil }

// Read opens the complete run in dir.
func Read(dir string) (*Summary, error) {
	run, err := results.Open(dir)
	if err != nil {
		return nil, err
	}
	cells, err := run.Table(table.Summary)
	if err != nil {
		return nil, err
	}
	s := &Summary{run: run, cells: cells}
	for name, t := range map[string]*columns{table.Exits: &s.exits, table.Estimates: &s.estimates, table.Levels: &s.levels} {
		if *t, err = s.optional(name); err != nil {
			return nil, err
		}
	}
	for _, column := range cells.Columns() {
		values := s.cells.Floats(column)
		if strings.HasPrefix(column, "param_") && slices.ContainsFunc(values, func(v float64) bool { return v != values[0] }) {
			s.swept = append(s.swept, column)
		}
	}
	return s, nil
}

func (s *Summary) has(name string) bool { return slices.Contains(s.run.Tables(), name) }

func (s *Summary) optional(name string) (columns, error) {
	if !s.has(name) {
		return absent{}, nil
	}
	return s.run.Table(name)
}

// Text returns the summary's tables, the answers first.
func (s *Summary) Text() (string, error) {
	cells, err := s.cellSection()
	if err != nil {
		return "", err
	}
	orders, err := s.optional(table.Orders)
	if err != nil {
		return "", err
	}
	exponents, err := s.optional(table.Lyapunov)
	if err != nil {
		return "", err
	}
	e, err := manifest.ParseStored(s.run.Manifest(), s.run.Record().Defaults)
	if err != nil {
		// Not wrapped: this is damage to a folder, and no mistake in a user's manifest.
		return "", fmt.Errorf("the manifest stored with the run cannot be read: %v", err)
	}
	answers, causes, err := s.answerSections(e)
	if err != nil {
		return "", err
	}
	text := s.heading()
	for _, part := range slices.Concat(
		[]section{s.estimateSection(), s.exitSection(e), s.exponentSection(exponents)}, answers,
		[]section{cells, causes, s.orderSection(orders), s.levelSection()},
	) {
		if len(part.rows) > 0 {
			text += "\n" + part.String()
		}
	}
	return text, nil
}

func (s *Summary) heading() string {
	record := s.run.Record()
	size := display.Plural(s.cells.Len(), "cell")
	if s.estimates.Len() == 0 { // an estimate's paths are only a bound
		size += " of " + display.Plural(record.Paths, "path")
	}
	machine := display.Plural(record.Workers, "worker")
	if record.Shards > 1 {
		machine = display.Plural(record.Shards, "shard")
	}
	return display.Line(fmt.Sprintf("%s: %s (%s, %s)", record.Name, size, record.Backend, machine)) + "\n"
}

func sum(counts []int64) (total int64) {
	for _, n := range counts {
		total += n
	}
	return total
}
