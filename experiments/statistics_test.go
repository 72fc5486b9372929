package experiments_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
)

const threeSprings = `
paths = 100
schemes = ["heun"]
indices = { i = { to = 3 } }
parameters = { "k[i]" = 1, T = 10 }
system = { calculus = "ito", drift = { "x[i]" = "-k[i]*x[i]" }, diffusion = [{ each = "i", "x[i]" = 1 }] }
initial = { "x[i]" = 0 }
time = { end = 10, step = [0.1, 0.04] }
observables = { total = "sum(x[i], i)" }
`

func TestStatisticsAreRead(t *testing.T) {
	m, err := experiments.Parse("m.toml", []byte(threeSprings), `measure.sensitivity=["k[i]", "k2"]`,
		`distributions={of=["total", "x[2]"], quantiles=[0.9, 0.1], range={"x[i]"=[-1, "T"]}}`, `stationary={of="x[i]", after=2.1, max_lag=1.1}`)
	if err != nil {
		t.Fatal(err)
	}
	e := m.Model()
	if d := e.Distributions; !slices.Equal(d.Of, []int{1, 3}) || !slices.Equal(d.Quantiles, []float64{0.1, 0.9}) || d.Ranges[2] != [2]float64{-1, 10} {
		t.Errorf("the distributions are %+v", d)
	}
	// The steps meet at every 0.2.
	if s := e.Stationary; len(s.Of) != 3 || e.Clock.Time(s.First) != 2.2 || s.Spacing != 0.2 || s.Samples != 40 || s.Lags != 5 {
		t.Errorf("the stationary measures are %+v", s)
	}
	if len(e.Sensitivities) != 3 {
		t.Errorf("the sensitivities are %v", e.Sensitivities)
	}
}

func TestMistakesInStatistics(t *testing.T) {
	for want, settings := range map[string][]string{
		`distributions.of[1]: "totl" is not a variable`:      {`distributions.of=["totl"]`},
		"distributions.of: the list is empty":                {"distributions.of=[]"},
		"95 is not a probability":                            {"distributions.quantiles=[0.5, 95]"},
		"distributions.bins: 0 is not allowed":               {"distributions.bins=0"},
		"distributions.range: this must be a table":          {"distributions.range=[0, 1]"},
		"the range from 1 to 0 is empty":                     {"distributions.range.x1=[1, 0]"},
		"cannot tell 100 bins apart":                         {"distributions.range.x1=[1, 1.000000000000001]"},
		"x1 has no distribution":                             {"distributions.of=total", "distributions.range.x1=[0, 1]"},
		"rows in histograms":                                 {"distributions.bins=10000", "parameters.T=[1, 2, 3]"},
		"the memory of these statistics":                     {"distributions.bins=1", "distributions.quantiles=0.5", "parameters.T={from=1, to=2, count=400}", "paths=1e6"},
		"stationary.after: 10 leaves no window":              {"stationary.after=10"},
		"stationary.after: -1 leaves no window":              {"stationary.after=-1"},
		"0.1 is not a whole number of every step":            {"stationary.every=0.1"},
		"only one sample":                                    {"stationary.every=1e300"},
		"less than the spacing of samples":                   {"stationary.max_lag=0.1"},
		"11 is longer than the window":                       {"stationary.max_lag=11"},
		"the number of lags":                                 {"stationary.max_lag=5000", "time.end=1e4"},
		"values that a path holds":                           {"stationary.max_lag=2000", "time.end=1e6", "paths=1"},
		`measure.sensitivity: "x1" is not a parameter`:       {"measure.sensitivity=x1"},
		"measure.sensitivity: this must be text, not true":   {"measure.sensitivity=true"},
		"time.step: 0.3 does not divide the interval from 0": {"time.step=0.3", "stationary.max_lag=1"},
	} {
		if _, err := experiments.Parse("m.toml", []byte(threeSprings), settings...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: want %q, got %v", settings, want, err)
		}
	}
}
