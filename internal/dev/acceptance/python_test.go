package acceptance

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/herglotz/herglotz/internal/dev/testenv"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// runPython runs a script in testdata, and decodes the JSON that it prints.
func runPython(t *testing.T, p place, result any, script string, args ...string) {
	t.Helper()
	python := testenv.Python(t, "pandas", "polars", "duckdb", "pyarrow")
	path, err := filepath.Abs(filepath.Join("testdata", script))
	must(t, err)
	must(t, json.Unmarshal([]byte(p.run(t, python, append([]string{path}, args...)...)), result))
}

// recipeResults holds the rows of the two frames that each recipe makes.
type recipeResults struct {
	Curves []map[string]float64
	AtEnd  []cellMoments `json:"at_end"`
}

type cellMoments struct {
	Sigma             float64 `json:"param_sigma"`
	Scheme            string
	Step              float64 `json:"step_size"`
	N, Mean, Variance float64
}

// testRecipes holds each recipe's results, from either format, against the table moments as Go reads it.
func testRecipes(t *testing.T, bin string) {
	recipes, reader := readPage(t, filepath.Join(root, "docs", "recipes.md")), emptyFolder(t, bin)
	must(t, reader.script(t, recipes.fenced("sh")[0].text))
	want := expectedOfRecipes(t, filepath.Join(reader.dir, "out", "sweep"))

	// A library's section has a reader for Parquet, one for Arrow, and then the recipe.
	var names, scripts []string
	for section := range slices.Chunk(recipes.fenced("python"), 3) {
		if len(section) != 3 || section[0].heading != section[2].heading {
			t.Fatalf("%s: the section does not have three blocks", section[0].where)
		}
		for _, read := range section[:2] {
			names, scripts = append(names, read.where), append(scripts, read.text+section[2].text)
		}
	}
	var got []recipeResults
	runPython(t, reader, &got, "recipes.py", scripts...)
	if len(got) != 6 || len(want.AtEnd) != 14 || len(want.Curves) == 0 {
		t.Fatalf("%d recipes ran on %d cells", len(got), len(want.AtEnd))
	}
	anyOrder := cmpopts.SortSlices(func(a, b cellMoments) bool {
		return fmt.Sprint(a.Sigma, a.Scheme, a.Step) < fmt.Sprint(b.Sigma, b.Scheme, b.Step)
	})
	for i, name := range names {
		if diff := cmp.Diff(want, got[i], anyOrder, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
			t.Errorf("%s (-moments +recipe):\n%s", name, diff)
		}
	}
}

func expectedOfRecipes(t *testing.T, dir string) (want recipeResults) {
	run, err := results.Open(dir)
	must(t, err)
	moments, err := run.Table("moments")
	must(t, err)
	times := moments.Floats("time")
	for i, quantity := range moments.Strings("quantity") {
		if quantity != "energy" {
			continue
		}
		row := cellMoments{
			moments.Floats("param_sigma")[i], moments.Strings("scheme")[i], moments.Floats("step_size")[i],
			float64(moments.Ints("n")[i]), moments.Floats("mean")[i], moments.Floats("variance")[i],
		}
		if times[i] == slices.Max(times) {
			want.AtEnd = append(want.AtEnd, row)
		}
		if row.Sigma == 0.5 {
			at := slices.IndexFunc(want.Curves, func(c map[string]float64) bool { return c["time"] == times[i] })
			if at < 0 {
				at, want.Curves = len(want.Curves), append(want.Curves, map[string]float64{"time": times[i]})
			}
			want.Curves[at][row.Scheme] = row.Mean
		}
	}
	return want
}

// tableAsRead is what the Python libraries make of one table.
type tableAsRead struct {
	Rows    int
	AllNull []string                     `json:"all_null"`
	Types   map[string]map[string]string // by library, then column
}

// testColumnTypes reads every table of healthy runs, and of runs whose paths all fail at once.
func testColumnTypes(t *testing.T, bin string) {
	reader := emptyFolder(t, bin)
	writeFile(t, filepath.Join(reader.dir, "base.toml"), readFile(t, "testdata", "base.toml"))
	var dirs []string
	for _, format := range []string{"parquet", "arrow"} {
		for _, alpha := range []string{"0.1", "-1e200"} {
			for _, settings := range [][]string{
				{"time.step=[0.1, 0.05, 0.025]", "measure.lyapunov=true", "stop.when=q < 0.3"},
				{"estimate.quantity=energy", "estimate.tolerance=0.05", "estimate.method=multilevel", "paths=10000"},
				{`events=[{name="kick", rate=5, record=2}]`},
				{"distributions.bins=5", "stationary.max_lag=0.2", "measure.sensitivity=alpha"},
			} {
				dir := fmt.Sprint(format, "-", len(dirs))
				args := []string{"run", "base.toml", "--out", dir}
				for _, setting := range append(settings, "output.format="+format, "parameters.alpha="+alpha) {
					args = append(args, "--set", setting)
				}
				reader.run(t, programIn(bin), args...)
				dirs = append(dirs, dir)
			}
		}
	}
	var runs map[string]map[string]tableAsRead
	runPython(t, reader, &runs, "columns.py", dirs...)

	first, filled := map[string]tableAsRead{}, map[string]bool{}
	var empty, allNull []string
	for _, dir := range dirs {
		for name, read := range runs[dir] {
			if _, seen := first[name]; !seen {
				first[name] = read
			}
			filled[name] = filled[name] || read.Rows > 0
			if diff := cmp.Diff(first[name].Types, read.Types); diff != "" {
				t.Errorf("%s/%s has other types:\n%s", dir, name, diff)
			}
			if read.Rows == 0 {
				empty = append(empty, name)
			} else {
				allNull = append(allNull, read.AllNull...)
			}
		}
	}
	for _, name := range table.Names() {
		if !filled[name] {
			t.Errorf("no run had rows in %s", name)
		}
	}
	if len(empty) == 0 || len(allNull) == 0 {
		t.Errorf("the runs left nothing to compare: empty tables %s; null columns %s", strings.Join(empty, " "), strings.Join(allNull, " "))
	}
}
