package report

import (
	"math"
	"testing"
)

// clocks are twelve variables that each rise at the rate i/8 and fall back at 1.
const clocks = `
paths = 2
schemes = ["euler-maruyama"]
indices = { i = { to = 12 } }
system = { calculus = "ito", drift = { "x[i]" = "i/8" } }
initial = { "x[i]" = 0 }
time = { end = 8, step = 0.125 }
observables = { total = "sum(x[i], i)" }
events = [{ name = "tick", each = "i", when = "x[i] >= 1", set = { "x[i]" = "x[i] - 1" }, record = 1 }]
`

func TestRasterHasARowForEachIndex(t *testing.T) {
	inRow := map[float64]float64{}
	for _, p := range drawings(t, run(t, clocks))["raster"].Panels[0].Series[0].Points {
		inRow[p.Y]++
		if due := 8 * inRow[p.Y] / p.Y; p.X < due || p.X >= due+0.125 {
			t.Errorf("clock %g ticks at %g, and is due at %g", p.Y, p.X, due)
		}
	}
	for i := 1.0; i <= 12; i++ {
		if inRow[i] != i {
			t.Errorf("clock %g ticks %g times", i, inRow[i])
		}
	}
}

func TestProfileFollowsTheIndex(t *testing.T) {
	for setting, time := range map[string]float64{"seed=1": 0.5, "stationary={ after = 0 }": 0.25} {
		panel := drawings(t, run(t, clocks, "time.end=0.5", setting))["profile"].Panels[0]
		follows(t, panel.Title, panel.Series[0], 12, 1e-14, func(i float64) float64 { return i / 8 * time })
		for k, p := range panel.Series[0].Points {
			if p.X != float64(k+1) {
				t.Errorf("point %d of the profile is at %g", k, p.X)
			}
		}
	}
}

// rotors are two oscillators with the frequencies 1 and w, and amplitudes 1 and r.
const rotors = `
paths = 1
schemes = ["contact-gauss"]
system = { dimension = 2, hamiltonian = "(p1^2 + q1^2)/2 + w*(p2^2 + q2^2)/2" }
parameters = { w = 0.618, r = 2 }
initial = { q1 = 1, p1 = 0, q2 = "r", p2 = 0 }
time = { end = 100, step = 0.05 }
events = [{ name = "cut", crossing = "q1", record = 1 }]
`

func TestSectionOfATorusIsACircle(t *testing.T) {
	panel := drawings(t, run(t, rotors))["section"].Panels[0]
	points := panel.Series[0].Points
	if panel.X.Label != "q2" || panel.Y.Label != "p2" || len(points) != 16 {
		t.Fatalf("the section has %d points, of %s and %s", len(points), panel.X.Label, panel.Y.Label)
	}
	for k, p := range points {
		sin, cos := math.Sincos(0.618 * math.Pi * (1.5 + 2*float64(k)))
		if math.Hypot(p.X-2*cos, p.Y+2*sin) > 1e-3 {
			t.Errorf("crossing %d is at %v", k, p)
		}
	}
}

func TestBifurcationDiagramHasTheLateCrossings(t *testing.T) {
	// At a quarter period of q1, q2 = r cos(2t) is at its lowest. Eight crossings lie in the second half.
	dir := run(t, rotors, "parameters={ w = 2, r = { from = 1, to = 10, count = 10 } }", "output.trajectories=0")
	follows(t, "q2", drawings(t, dir)["bifurcation"].Panels[0].Series[0], 80, 0.02, func(r float64) float64 { return -r })
}
