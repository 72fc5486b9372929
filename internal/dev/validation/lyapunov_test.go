package validation

import (
	"math"
	"testing"
)

// The matrix is not normal, and has the eigenvalues 0.2 and −0.5 ± 2i. The start of
// the basis costs each exponent O(1/T).
func TestExponentsOfALinearSystemAreItsEigenvalues(t *testing.T) {
	t.Parallel()
	const end = 2000
	out := run(t, wiener, "paths=2", `system.drift={x = "-x/2 + 4*y + z", y = "-x - y/2 + z", z = "z/5"}`, "system.diffusion=[]", "initial={x = 0, y = 0, z = 0}",
		set("time.end", end), "time.step=0.01", withSchemes("foster"), "measure.lyapunov=true", noTrajectories)
	for i, want := range []float64{0.2, -0.5, -0.5} {
		near(t, "the exponent", out.table("lyapunov").one("rank", i+1).num("mean"), want, 2.0/end)
	}
}

func TestExponentOfGeometricBrownianMotion(t *testing.T) {
	t.Parallel()
	const mu, sigma, end, paths = 0.3, 0.5, 10, 4000
	out := run(t, geometric, set("paths", paths), set("parameters.mu", mu), set("time.end", end), "time.step=0.005",
		withSchemes("euler-maruyama", "milstein", "midpoint", "foster"), "measure.lyapunov=true")
	stdError := sigma / math.Sqrt(end*paths)
	for _, r := range out.table("lyapunov").rows {
		t.Logf("%s: %.4f ± %.4f", r.text("scheme"), r.num("mean"), r.num("std_error"))
		near(t, r.text("scheme")+": the exponent", r.num("mean"), mu-sigma*sigma/2, sigmas*stdError)
		near(t, r.text("scheme")+": its standard error", r.num("std_error"), stdError, sigmas*stdError/math.Sqrt(2*paths))
	}
}

func TestExponentsOfContactSchemesSumToTheTotalFactor(t *testing.T) {
	t.Parallel()
	const end = 10
	planar := []string{"system.dimension=2", `system.hamiltonian="(p1^2 + p2^2 + q1^2 + q2^2 + q1^2*q2^2)/2 + s/2 + sin(s)/4"`,
		`system.noise="(sin(q1) + s/2)/2"`, "initial={q1 = 1, q2 = 0.5, p1 = 0, p2 = 0.3}"}
	for n, settings := range map[float64][]string{1: {`system.noise="sin(q) + s/4"`, `stop.when="q > 1.5"`}, 2: planar} {
		out := run(t, oscillator, append(settings, "paths=100", set("time.end", end), "time.step=0.05", "measure.lyapunov=true", "measure.contact=true",
			withSchemes(allSchemes()[:5]...))...)
		for _, cell := range out.table("conformal").where("time", end).rows {
			exponents := out.table("lyapunov").inCell(cell).where("n", cell.num("n")).rows
			gap := describe(column(exponents, "mean")).mean*(2*n+1) - (n+1)*cell.num("log_total_mean")/end
			if cell.text("scheme") != "euler-maruyama" {
				near(t, cell.text("scheme")+": the gap", gap, 0, 1e-12)
			} else if math.Abs(gap) < 1e-3 {
				t.Errorf("a scheme that is not contact has a gap of only %v", gap)
			}
		}
	}
}
