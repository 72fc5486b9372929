// Package measure holds what is measured, a file for each.
//
// A measure owns one question from kernel to table. Its function in the list below
// declares its storage and rows, hooks into the paths (ensemble.Measures), and says
// how its tables and warnings follow from the statistics.
package measure

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

type unit struct {
	// add does nothing for an experiment that does not ask for the measure.
	add    func(*Set)
	tables []Table
}

// units lists the measures, and their tables in the order in which users see them.
func units() []unit {
	return []unit{
		{addOutcomes, []Table{summaryTable()}},
		{addFailures, []Table{failuresTable()}},
		{addMoments, []Table{momentsTable()}},
		{addSensitivities, []Table{sensitivitiesTable()}},
		{addErrors, []Table{errorsTable(), ordersTable()}},
		{addContact, []Table{conformalTable(), residualsTable()}},
		{addExits, []Table{exitsTable()}},
		{addExponents, []Table{lyapunovTable()}},
		{addDistributions, []Table{quantilesTable(), histogramsTable()}},
		{addStationary, []Table{averagesTable(), densitiesTable(), autocorrelationTable(), spectrumTable()}},
		{addEstimate, []Table{estimatesTable(), levelsTable()}},
		{addRoughness, nil},
		{addAgreement, nil},
		{addTails, nil},
		{addFinal, nil},
		{addTrajectories, nil},
		{addOccurrences, nil},
	}
}

// Set is the measures of one experiment. Goroutines may share it.
type Set struct {
	ensemble.Measures
	Recordings []Recording

	e     *model.Experiment
	shape table.Shape

	fillers map[string]func(*Results) func(series)
	warners []func(*Results) []string

	// The measures that others build on. Each is nil if the experiment lacks it.
	outcomes   *outcomes
	failures   *failures
	moments    *moments
	errors     *errorMeasure
	contact    *contact
	estimate   *estimateMeasure
	roughNoise *watch
}

// Of returns the measures that an experiment asks for. It compiles nothing.
func Of(e *model.Experiment) *Set {
	s := &Set{e: e, shape: e.Shape(), fillers: map[string]func(*Results) func(series){}}
	for _, u := range units() {
		u.add(s)
	}
	return s
}

// tabulate gives the experiment a table. Each time that is written, prepare returns
// the function that adds the rows of one sweep point and scheme.
func (s *Set) tabulate(name string, prepare func(*Results) func(series)) { s.fillers[name] = prepare }

// tabulateCells is tabulate for a table whose rows each belong to one cell.
func (s *Set) tabulateCells(name string, fill func(cell)) {
	s.tabulate(name, func(*Results) func(series) {
		return func(of series) {
			for _, c := range of.cells {
				fill(c)
			}
		}
	})
}

// warn adds a source of warnings about a finished run.
func (s *Set) warn(warnings func(*Results) []string) { s.warners = append(s.warners, warnings) }
