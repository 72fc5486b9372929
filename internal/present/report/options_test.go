package report

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestQuantitiesAndPhaseAreTheUsers(t *testing.T) {
	dir := run(t, clocks)
	for asked, want := range map[string]string{
		"":                "total x1 x3 x6 x9 x12",
		"x10,total,x2,x2": "x10 total x2",
		"x":               "x1 x6 x12",
		"x[4],x[i]":       "x4 x1 x6 x12",
	} {
		names := strings.FieldsFunc(asked, func(r rune) bool { return r == ',' })
		if got := upright(drawingsWith(t, dir, Options{Quantities: names})["means"]); got != want {
			t.Errorf("for %q, the means are those of %s, want %s", asked, got, want)
		}
	}
	panel := drawingsWith(t, run(t, clocks, "time.end=0.625"), Options{Phase: []string{"x2", "total"}})["phase"].Panels[0]
	panel.Series[0].Points = panel.Series[0].Points[:6]
	follows(t, "the total", panel.Series[0], 6, 1e-14, func(x2 float64) float64 { return 78 * x2 / 2 })
}

func TestOutTakesTheReportAndDropsItsOldFigures(t *testing.T) {
	dir, out := run(t, clocks), filepath.Join(t.TempDir(), "new", "paper")
	for _, phase := range [][]string{{"x1", "x2"}, nil} {
		page, err := Write(dir, Options{Out: out, Phase: phase})
		if err != nil || page != filepath.Join(out, "report.html") {
			t.Fatalf("the page is %s (%v)", page, err)
		}
		if _, err := os.Stat(filepath.Join(out, "figures", "phase.pdf")); (err == nil) != (phase != nil) {
			t.Errorf("with the phase %v: %v", phase, err)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "report.html")); err == nil {
		t.Error("the run's folder has a page too")
	}
}

func TestOptionsThatDoNotSuit(t *testing.T) {
	dir, bare := run(t, clocks), run(t, sde("x", "1"), "output.trajectories=0", `observables.y="2*x"`)
	split := strings.Fields
	for _, c := range []struct {
		dir     string
		options Options
		want    string
	}{
		{dir, Options{Quantities: split("totl")}, `did you mean "total"?`},
		{dir, Options{Quantities: split("x13")}, `"x13"; did you mean "x1"? It has total, x1 to x12`},
		{dir, Options{Quantities: split("y")}, `--quantities: the run has no observable or variable "y"; it has total, x1 to x12`},
		{dir, Options{Quantities: []string{""}}, `no observable or variable ""`},
		{dir, Options{Quantities: split("total x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12")}, "needs 13 panels"},
		{dir, Options{Phase: split("x1")}, "two different names"},
		{dir, Options{Phase: split("x1 x1")}, "two different names"},
		{dir, Options{Phase: split("x1 Total")}, `--phase: the run has no observable or variable "Total"; did you mean "total"?`},
		{bare, Options{Phase: split("x y")}, "set output.trajectories"},
		{dir, Options{Out: filepath.Join(dir, "run.json")}, "must be a folder"},
		{dir, Options{Out: filepath.Join(dir, "page.html")}, "must be a folder"},
		{dir, Options{Out: bare}, "holds another run"},
	} {
		_, err := Write(c.dir, c.options)
		if _, ok := errors.AsType[OptionError](err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: the error is %v, want %q", c.options, err, c.want)
		}
	}
}
