package measure

import (
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

// Euler's steps are q′ = q + p/4, p′ = p/2 and s′ = s/2 + p²/8, all exact in floats.
const friction = `
paths = 100
schemes = ["euler-maruyama"]
system = { hamiltonian = "p^2/2 + 2*s" }
initial = { q = 0, p = 4 }
time = { end = 1, step = 0.25, observe_every = 0.5 }
output.final = false
`

// measured takes a manifest's paths through its measures, and returns the numbers of each table by column.
func measured(t *testing.T, text string, settings ...string) map[string]map[string][]float64 {
	t.Helper()
	manifest, err := experiments.Parse("test.toml", []byte(text), settings...)
	if err != nil {
		t.Fatal(err)
	}
	e := manifest.Model()
	set, job := Of(e), e.Jobs()[0]
	plan, err := ensemble.NewPlan(e, &set.Measures, kernel.Supported()[0])
	if err != nil {
		t.Fatal(err)
	}
	var forest sums.Forest
	for task := range plan.Tasks([]ensemble.Span{{Job: job, To: e.Paths}}, nil, 0) {
		for _, tree := range plan.NewWorkers(1)[0].Run(task, &atomic.Bool{}).Trees[0] {
			forest.Append(tree, nil)
		}
	}
	results, tables := set.Results(map[model.Job]Total{job: {e.Paths, forest.Total()}}), map[string]map[string][]float64{}
	for _, described := range set.Tables() {
		numbers := map[string][]float64{}
		tables[described.Name] = numbers
		if err := results.Write(described, func(batch *table.Batch) error {
			for _, c := range batch.Columns {
				numbers[c.Name] = append(numbers[c.Name], c.Floats...)
				for _, n := range c.Ints {
					numbers[c.Name] = append(numbers[c.Name], float64(n))
				}
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	}
	return tables
}

func TestEachMeasureGivesItsClosedForm(t *testing.T) {
	exactly, stop := `reference.exact={p="4*exp(-2*t)"}`, `stop.when=q > 1.6`
	// The errors of p, each followed by the length of that of the whole state.
	first, second := 1-4*math.Exp(-1), 0.25-4*math.Exp(-2)
	for _, c := range []struct {
		setting, table, column string
		want                   []float64
	}{
		{"seed=1", table.Moments, "mean", []float64{0, 4, 0, 1.5, 1, 1.5, 1.875, 0.25, 0.46875}},
		{"seed=1", table.Summary, "ok", []float64{100}},
		{"seed=1", table.Summary, "factor_mean", []float64{0.5}},
		{"seed=1", table.Conformal, "continuous_mean", []float64{math.Exp(-0.5), math.Exp(-0.5)}},
		{"seed=1", table.Conformal, "log_total_mean", []float64{-2 * math.Ln2, -4 * math.Ln2}},
		// The residual is (p − p′)/4, along p.
		{"seed=1", table.Conformal, "residual_max", []float64{0.25, 0.0625}},
		{"seed=1", table.Residuals, "n", []float64{100, 100, 100, 100}},
		{exactly, table.Errors, "bias", []float64{0, 0, first, -first, second, -second}},
		{stop, table.Summary, "stopped", []float64{100}},
		{stop, table.Exits, "mean_time", []float64{0.75}},
		{stop, table.Moments, "n", []float64{100, 100, 100, 100, 100, 100, 0, 0, 0}},
		{"system.hamiltonian=p^2/2 + 2*s + sqrt(1.2 - q)", table.Summary, "diverged", []float64{100}},
	} {
		got := measured(t, friction, c.setting)[c.table][c.column]
		if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Errorf("with %s, %s.%s is %v, want %v", c.setting, c.table, c.column, got, c.want)
		}
	}
}

func TestTheExponentsAddUpToTheGrowthOfVolume(t *testing.T) {
	var sum float64
	for _, exponent := range measured(t, friction, "measure.lyapunov=true")[table.Lyapunov]["mean"] {
		sum += exponent
	}
	if want := 4 * math.Log(0.25); !(math.Abs(sum-want) < 1e-13) {
		t.Errorf("they add up to %v, want %v", sum, want)
	}
}

func TestARunHasOnlyTheMeasuresThatItAsksFor(t *testing.T) {
	tables := measured(t, friction, "measure.contact=false")
	for _, described := range Tables() {
		always := slices.Contains([]string{table.Summary, table.Moments, table.Failures}, described.Name)
		if _, has := tables[described.Name]; has != always {
			t.Errorf("%s: has it is %v", described.Name, has)
		}
	}
}

// Readers and the folder know tables by that list alone, and would pass over any other.
func TestEveryTableIsInTheListOfNames(t *testing.T) {
	for _, described := range Tables() {
		if !slices.Contains(table.Names(), described.Name) {
			t.Errorf("table.Names lacks %s", described.Name)
		}
	}
}
