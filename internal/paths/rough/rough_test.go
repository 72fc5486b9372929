package rough_test

import (
	"fmt"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/rough"
)

func load(t *testing.T, drift, diffusion string, start float64) *model.Experiment {
	t.Helper()
	m, err := experiments.Parse("test.toml", fmt.Appendf(nil, `paths = 1
schemes = ["heun"]
system = { calculus = "ito", drift = { x = "%s", y = "x" }, diffusion = [{ x = "%s" }] }
parameters = { low = 0.6, high = 1.5, both = [0.5, 1] }
arrays = { xs = [1, 2, 4], ys = [1, 3, 2] }
initial = { x = %v, y = 1 }
time = { end = 1, step = [0.1, 0.05] }`, drift, diffusion, start))
	if err != nil {
		t.Fatal(err)
	}
	return m.Model()
}

func shapes(places []rough.Place) (text string) {
	for _, p := range places {
		text += p.Shape.String()
	}
	return text
}

func TestPlacesInTheNoise(t *testing.T) {
	for diffusion, want := range map[string]string{
		"x*sin(x)": "", "sqrt(high + x^2)": "", "abs(x)^high": "", "x*sign(t - 0.5)": "",
		"sqrt(max(y, 0))": "", // the noise does not move y
		"abs(x)":          "", "x^2*sign(x)": "", "max(x, 0)": "", "1 + abs(x)^3": "", "if(x > 0, x, 0)": "",
		"sqrt(x)": "root", "sqrt(max(x, 0))": "root", "sqrt(abs(x))": "root", "x^low": "root", "x^both": "root", "sqrt(1 - x^2)": "root",
		"1 + abs(x)": "kink", "interp(x, xs, ys)": "kink", "min(x, 3)": "kink", "if(x > 2, 2, x)": "kink", "1e-20 + 1e-26*abs(x)": "kink",
		"2 + sign(x)": "jump", "1 + (x > 2)": "jump", "floor(x)": "jump", "mod(x, 2)": "jump", "if(x > 0 and y > 1e9, 1, 2)": "jump",
	} {
		if got := shapes(rough.InNoise(load(t, "-x", diffusion, 0.5))); got != want {
			t.Errorf("%s: got %q, want %q", diffusion, got, want)
		}
	}
}

func TestPlacesThatTangentsMiss(t *testing.T) {
	for drift, want := range map[string]string{
		"-sign(x)": "jump", "-x - 1e-6*floor(y)": "jump", "if(x > 1, -1, 1)": "jump",
		"-x*abs(x)": "", "interp(x, xs, ys)": "", "-x^2*sign(x)": "", "if(abs(x) < 0.1, -x/0.1, -sign(x))": "", "-x + (t > 0.5)": "",
	} {
		if got := shapes(rough.InTangents(load(t, drift, "1", 0.5))); got != want {
			t.Errorf("%s: got %q, want %q", drift, got, want)
		}
	}
}

func TestTheDefaultReferenceIsRightWherePathsGo(t *testing.T) {
	for _, c := range []struct {
		drift, diffusion string
		start            float64
		want             string
	}{
		{"0.04 - x", "sqrt(max(x, 0))", 0.04, "euler-maruyama"},
		{"0.04 - x", "0.35*sqrt(max(x, 0))", 0.04, "euler-maruyama"},
		{"0.04 - x", "0.1*sqrt(max(x, 0))", 0.04, "foster"},
		{"0.04e-30 - x", "1e-15*sqrt(max(x, 0))", 0.04e-30, "euler-maruyama"},
		{"0.04e-30 - x", "0.1e-15*sqrt(max(x, 0))", 0.04e-30, "foster"},
		{"0", "1.5 + 0.5*sign(x)", 2, "euler-maruyama"},
		{"0", "1.5 + 0.5*sign(x)", 20, "foster"},
		{"1e4*(0.04 - x)", "100*sqrt(max(x, 0))", 0.04, "backward-euler"},
	} {
		if got := load(t, c.drift, c.diffusion, c.start).Reference.Scheme; got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
