package summary

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/answer"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/table"
)

// mostExponents is how many of a cell's exponents are shown.
const mostExponents = 5

// The most rows in each table of answers, and in that of failures.
const answerRows, causeRows = 12, 6

// answerSections returns the answers, and apart from them the causes of failures.
func (s *Summary) answerSections(e *model.Experiment) (answers []section, causes section, err error) {
	request := answer.Request{Run: s.run, Experiment: e, Rows: answerRows}
	tables, err := request.Tables()
	if err != nil {
		return nil, causes, err
	}
	for _, t := range tables {
		answers = append(answers, sectionOf(t))
	}
	request.Rows = causeRows
	failures, err := request.Failures()
	return answers, sectionOf(failures), err
}

func sectionOf(t answer.Table) section {
	part := section{title: t.Title, source: t.Source, header: t.Header, notes: t.Notes}
	for _, entries := range t.Rows {
		part.add(0, entries)
	}
	return part
}

// orderSection has a row for each point and scheme, with both kinds of order.
func (s *Summary) orderSection(t columns) section {
	part := section{title: "Fitted orders of the state, with 95% intervals for sampling error", source: table.Orders}
	part.header = s.header(t, "strong", "expected", "weak", "expected")
	rowOf := map[cell]int{}
	fitted, noted := false, false
	for i := range t.Len() {
		if t.Strings("quantity")[i] != "state" {
			continue
		}
		key := cell{point: t.Ints("point")[i], scheme: t.Strings("scheme")[i]}
		if _, ok := rowOf[key]; !ok {
			rowOf[key] = len(part.rows)
			part.add(0, s.label(t, i), "-", "-", "-", "-")
		}
		entries := part.rows[rowOf[key]].entries[len(part.header)-4:]
		if t.Strings("kind")[i] == "weak" {
			entries = entries[2:]
		}
		entries[0], entries[1] = order(t, i), display.Number(t.Floats("expected")[i], 3)
		fitted = fitted || entries[0] != "-"
		if t.Strings("note")[i] != "" {
			entries[0], noted = entries[0]+" *", true
		}
	}
	if noted {
		part.notes = []string{"* The column note of the table orders says more, such as which steps were left out."}
	}
	if steps := s.cells.Floats("step_size"); !fitted && !slices.ContainsFunc(steps, func(h float64) bool { return h != steps[0] }) {
		return section{} // with one step, no order was asked for
	}
	return part
}

func order(t columns, i int) string {
	estimate, low, high := t.Floats("estimate")[i], t.Floats("ci_low")[i], t.Floats("ci_high")[i]
	switch {
	case math.IsNaN(estimate):
		return "-"
	case math.IsNaN(low + high):
		return fmt.Sprintf("%.2f", estimate)
	}
	return fmt.Sprintf("%.2f [%.2f, %.2f]", estimate, low, high)
}

func (s *Summary) exitSection(e *model.Experiment) section {
	t := s.exits
	part := section{title: "Exit times", source: table.Exits, header: s.header(t, "mean time", "censored", "failed")}
	for i := range t.Len() {
		censored, failed := t.Ints("censored")[i], t.Ints("failed")[i]
		part.add(float64(censored+failed), s.label(t, i),
			display.Measured(t.Floats("mean_time")[i], t.Floats("std_error")[i]), display.Count(censored), display.Count(failed))
	}
	part.notes = []string{"± is one standard error. Exits are looked for only at steps, which delays them."}
	if e.Continuous {
		part.notes = []string{"± is one standard error. The barrier is shifted for the crossings between steps."}
	}
	return part
}

// exponentSection has a row for each cell. Its exponents are stored together, by rank.
func (s *Summary) exponentSection(t columns) section {
	part := section{title: "Lyapunov exponents, largest first", source: table.Lyapunov, header: s.header(t, "exponents")}
	part.notes = []string{"± is one standard error."}
	ranks := t.Ints("rank")
	for first := 0; first < len(ranks); {
		next := first + 1
		for next < len(ranks) && ranks[next] > 1 {
			next++
		}
		var exponents []string
		for i := first; i < min(next, first+mostExponents); i++ {
			exponents = append(exponents, display.Measured(t.Floats("mean")[i], t.Floats("std_error")[i]))
		}
		if more := next - first - mostExponents; more > 0 {
			exponents = append(exponents, fmt.Sprintf("and %d more", more))
		}
		part.add(0, s.label(t, first), strings.Join(exponents, ",  "))
		first = next
	}
	return part
}

func (s *Summary) estimateSection() section {
	t := s.estimates
	if t.Len() == 0 {
		return section{}
	}
	part := section{title: "Estimated mean of " + t.Strings("quantity")[0], source: table.Estimates}
	part.header = s.header(t, "estimate", "bias", "converged", "paths", "failed", "path-steps")
	for i := range t.Len() {
		paths, failed := t.Ints("paths")[i], t.Ints("failed")[i]
		converged, trouble := "yes", share(failed, paths)
		if !t.Bools("converged")[i] {
			converged, trouble = "NO", trouble+1
		}
		part.add(trouble, s.label(t, i), display.Measured(t.Floats("estimate")[i], t.Floats("std_error")[i]),
			display.Number(t.Floats("bias_estimate")[i], 2), converged, display.Count(paths), display.Count(failed), display.Count(t.Ints("path_steps")[i]))
	}
	part.notes = []string{"± is one standard error. bias: the estimated error of the finest level's step."}
	if s.levels.Len() == 0 {
		part.notes = []string{`± is one standard error. The plain method leaves the step's bias alone; "multilevel" bounds it too.`}
	}
	return part
}

func (s *Summary) levelSection() section {
	t := s.levels
	part := section{title: "Levels", source: table.Levels, header: s.header(t, "level", "paths", "failed", "mean", "variance")}
	for i := range t.Len() {
		n, failed := t.Ints("n")[i], t.Ints("failed")[i]
		part.add(share(failed, n+failed), s.label(t, i), strconv.FormatInt(t.Ints("level")[i], 10), display.Count(n), display.Count(failed),
			display.Number(t.Floats("mean")[i], 4), display.Number(t.Floats("variance")[i], 3))
	}
	return part
}
