package validation

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/results"
	"github.com/herglotz/herglotz/runner"
)

// sigmas is how many standard errors a sampled value may be off.
const sigmas = 4

// Settings that spare work which a test does not look at.
const (
	noFinal        = "output.final=false"
	noTrajectories = "output.trajectories=0"
	noContact      = "measure.contact=false"
	noErrors       = "measure.errors=false"
)

// finished is the output of a run.
type finished struct {
	*results.Run
	t *testing.T
}

func run(t *testing.T, text string, settings ...string) finished {
	t.Helper()
	manifest, err := experiments.Parse("test.toml", []byte(text), settings...)
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := runner.Run(t.Context(), manifest, runner.Options{Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	stored, err := results.Open(outcome.Dir)
	if err != nil {
		t.Fatal(err)
	}
	return finished{stored, t}
}

func example(t *testing.T, name string) string {
	t.Helper()
	text, ok := experiments.Example(name)
	if !ok {
		t.Fatalf("there is no example %s", name)
	}
	return string(text)
}

// long marks a parallel test that -short skips.
func long(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("needs many paths")
	}
	t.Parallel()
}

// overSeeds runs a subtest for each seed, many at once since small runs mostly wait for the disk.
func overSeeds(t *testing.T, seeds int, test func(t *testing.T, seed string)) {
	var group errgroup.Group
	group.SetLimit(8)
	for seed := range seeds {
		group.Go(func() error {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, set("seed", seed)) })
			return nil
		})
	}
	_ = group.Wait() // subtests report for themselves
}

func set(key string, value any) string { return fmt.Sprintf("%s=%v", key, value) }

func withSchemes(names ...string) string { return `schemes=["` + strings.Join(names, `","`) + `"]` }

// halvings sets the steps to 2^-from, …, 2^-to.
func halvings(from, to int) string {
	var steps []string
	for k := from; k <= to; k++ {
		steps = append(steps, fmt.Sprintf(`"2^-%d"`, k))
	}
	return "time.step=[" + strings.Join(steps, ",") + "]"
}

type row struct {
	table *results.Table
	i     int
}

// num reads a column of floats or integers. Null is NaN.
func (r row) num(column string) float64 {
	if floats := r.table.Floats(column); floats != nil {
		return floats[r.i]
	}
	return float64(r.table.Ints(column)[r.i])
}

func (r row) text(column string) string { return r.table.Strings(column)[r.i] }

// String spells out every bit of the row, but for its point.
func (r row) String() string {
	var fields []string
	for _, column := range r.table.Columns()[1:] {
		switch {
		case r.table.Strings(column) != nil:
			fields = append(fields, fmt.Sprintf("%s=%q", column, r.text(column)))
		case r.table.Bools(column) != nil:
			fields = append(fields, set(column, r.table.Bools(column)[r.i]))
		default:
			fields = append(fields, set(column, r.num(column)))
		}
	}
	return strings.Join(fields, " ")
}

// selection is some rows of a table. It is never empty, so a loop over it checks something.
type selection struct {
	t    *testing.T
	rows []row
}

func (f finished) table(name string) selection {
	f.t.Helper()
	table, err := f.Table(name)
	if err != nil {
		f.t.Fatal(err)
	}
	if table.Len() == 0 {
		f.t.Fatalf("table %s is empty", name)
	}
	s := selection{f.t, make([]row, table.Len())}
	for i := range s.rows {
		s.rows[i] = row{table, i}
	}
	return s
}

// filter returns the rows, if any, that match pairs of a column and its value.
func (s selection) filter(pairs ...any) (rows []row) {
	rows = slices.Clone(s.rows)
	for pair := range slices.Chunk(pairs, 2) {
		column := pair[0].(string)
		rows = slices.DeleteFunc(rows, func(r row) bool {
			switch value := pair[1].(type) {
			case string:
				return r.text(column) != value
			case int:
				return r.num(column) != float64(value)
			}
			return math.Abs(r.num(column)-pair[1].(float64)) > 1e-12
		})
	}
	return rows
}

func (s selection) where(pairs ...any) selection {
	s.t.Helper()
	rows := s.filter(pairs...)
	if len(rows) == 0 {
		s.t.Fatalf("no row has %v", pairs)
	}
	return selection{s.t, rows}
}

func (s selection) one(pairs ...any) row {
	s.t.Helper()
	rows := s.filter(pairs...)
	if len(rows) != 1 {
		s.t.Fatalf("%d rows have %v, want 1", len(rows), pairs)
	}
	return rows[0]
}

// inCell returns the rows of the cell that a row of another table belongs to.
func (s selection) inCell(r row) selection {
	s.t.Helper()
	return s.where("point", r.num("point"), "scheme", r.text("scheme"), "step_size", r.num("step_size"))
}

// paths splits trajectories into the rows of each path.
func (s selection) paths() (paths [][]row) {
	for _, r := range s.rows {
		if r.num("step") == 0 {
			paths = append(paths, nil)
		}
		paths[len(paths)-1] = append(paths[len(paths)-1], r)
	}
	return paths
}

func column(rows []row, name string) []float64 {
	values := make([]float64, len(rows))
	for i, r := range rows {
		values[i] = r.num(name)
	}
	return values
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %.3g", what, got, want, tolerance)
	}
}

// agrees compares a column with its recomputed value, allowing for rounding. NaN wants null.
func agrees(t *testing.T, r row, column string, want float64) {
	t.Helper()
	got := r.num(column)
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-10*math.Abs(want)+1e-14 {
		t.Errorf("%s should be %v in %v", column, want, r)
	}
}

// sample holds statistics that owe nothing to package stats. Those that do not exist are NaN.
type sample struct{ n, mean, variance, stdError, min, max, rms float64 }

func describe(values []float64) sample {
	null := math.NaN()
	s := sample{float64(len(values)), null, null, null, null, null, null}
	if len(values) > 0 {
		s.mean, s.min, s.max = stat.Mean(values, nil), slices.Min(values), slices.Max(values)
		s.rms = math.Sqrt(stat.MomentAbout(2, values, 0, nil))
	}
	if len(values) > 1 {
		s.variance = stat.Variance(values, nil)
		s.stdError = math.Sqrt(s.variance / s.n)
	}
	return s
}

// hasNormalLaw checks a row of moments against the mean and variance of a normal law.
func hasNormalLaw(t *testing.T, r row, mean, variance float64) {
	t.Helper()
	n, what := r.num("n"), r.text("scheme")+": "+r.text("quantity")
	near(t, what+": the mean", r.num("mean"), mean, sigmas*math.Sqrt(variance/n))
	near(t, what+": the variance", r.num("variance"), variance, sigmas*variance*math.Sqrt(2/(n-1)))
}

// slope fits the exponent of a power law.
func slope(x, y []float64) float64 {
	logX, logY := make([]float64, len(x)), make([]float64, len(y))
	for i := range x {
		logX[i], logY[i] = math.Log(x[i]), math.Log(math.Abs(y[i]))
	}
	_, slope := stat.LinearRegression(logX, logY, nil, false)
	return slope
}

func sameRows(t *testing.T, what string, got, want []row) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d rows, want %d", what, len(got), len(want))
	}
	for i := range got {
		if got[i].String() != want[i].String() {
			t.Fatalf("%s:\n got %v\nwant %v", what, got[i], want[i])
		}
	}
}
