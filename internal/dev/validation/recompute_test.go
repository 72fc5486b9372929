package validation

import (
	"math"
	"slices"
	"testing"
)

// eventful has paths that stop, diverge, go unsolved and last, so that lanes empty
// and move. Its steps do not halve, it starts at t = 1, its last interval of
// observation is short, and its paths fill no whole number of blocks.
const eventful = `
seed = 3
paths = 203
schemes = ["herglotz", "euler-maruyama"]

[system]
hamiltonian = "p^2/2 + q^2/2 + (1 + t/4)*s^2/2"
noise = ["sin(q)", "s/4"]

[initial]
q = { normal = [0.75, 0.5] }
p = { uniform = [-1, 1] }

[time]
start = 1
end = 4.5
step = [0.25, 0.1, 0.05]
observe_every = 1

[observables]
energy = "p^2/2 + q^2/2 + t"
area = "integral(q*t)"
lowest = "running_min(p)"
highest = "running_max(q + integral(q*t))"

[reference]
scheme = "herglotz"
step = 0.05

[stop]
when = "q > 1.6"
bound = 12

[output]
trajectories = 203
`

// runningAt returns the rows, by path, of those still running at a time.
func runningAt(paths [][]row, ends selection, time float64) map[int]row {
	running := map[int]row{}
	for k, path := range paths {
		for j, r := range path {
			if r.num("time") == time && (j < len(path)-1 || ends.rows[k].text("status") != "stopped") {
				running[k] = r
			}
		}
	}
	return running
}

// eachCell runs eventful, and calls check with each cell's summary, paths and final rows.
func eachCell(t *testing.T, check func(out finished, cell row, paths [][]row, ends selection)) {
	t.Parallel()
	out := run(t, eventful)
	summary, trajectories, final := out.table("summary"), out.table("trajectories"), out.table("final")
	for _, status := range []string{"ok", "stopped", "diverged", "unsolved"} {
		final.where("status", status)
	}
	for _, cell := range summary.rows {
		check(out, cell, trajectories.inCell(cell).paths(), final.inCell(cell))
	}
}

func TestFinalRowsAndCountsFollowFromTrajectories(t *testing.T) {
	eachCell(t, func(out finished, cell row, paths [][]row, ends selection) {
		var exits []float64
		for k, path := range paths {
			last, end := path[len(path)-1], ends.rows[k]
			for _, name := range []string{"path", "time", "q", "p", "s", "energy", "area", "lowest", "highest"} {
				near(t, "the final "+name, end.num(name), last.num(name), 0)
			}
			firstStop := slices.IndexFunc(path, func(r row) bool { return r.num("q") > 1.6 })
			if stopped := end.text("status") == "stopped"; stopped && firstStop != len(path)-1 || !stopped && firstStop >= 0 {
				t.Errorf("step %d first met the condition to stop, but the path ends with %v", firstStop, end)
			}
			if firstStop >= 0 {
				exits = append(exits, end.num("time")-1)
			} else if (end.text("status") == "ok") != (end.num("time") == 4.5) {
				t.Errorf("the status does not fit the time in %v", end)
			}
			near(t, "the size of a kept state", max(math.Abs(end.num("p")), math.Abs(end.num("s"))), 0, 12)
		}
		for _, status := range []string{"ok", "stopped", "diverged", "unsolved"} {
			agrees(t, cell, status, float64(len(ends.filter("status", status))))
		}
		r, want := out.table("exits").inCell(cell).one(), describe(exits)
		agrees(t, r, "n", want.n)
		agrees(t, r, "mean_time", want.mean)
		agrees(t, r, "std_error", want.stdError)
		agrees(t, r, "censored", cell.num("ok"))
		agrees(t, r, "failed", cell.num("diverged")+cell.num("unsolved"))
	})
}

func TestMomentsFollowFromTrajectories(t *testing.T) {
	eachCell(t, func(out finished, cell row, paths [][]row, ends selection) {
		moments := out.table("moments").inCell(cell)
		if times := column(moments.filter("quantity", "q"), "time"); !slices.Equal(times, []float64{1, 2, 3, 4, 4.5}) {
			t.Errorf("observed at %v", times)
		}
		for _, r := range moments.rows {
			var values []float64
			for _, state := range runningAt(paths, ends, r.num("time")) {
				values = append(values, state.num(r.text("quantity")))
			}
			want := describe(values)
			for name, value := range map[string]float64{
				"n": want.n, "mean": want.mean, "variance": want.variance, "std_error": want.stdError, "min": want.min, "max": want.max,
			} {
				agrees(t, r, name, value)
			}
		}
	})
}

// The reference of eventful is also one of its cells, so its paths are in the tables.
func TestErrorsFollowFromTrajectories(t *testing.T) {
	eachCell(t, func(out finished, cell row, paths [][]row, ends selection) {
		referencePaths := out.table("trajectories").where("scheme", "herglotz", "step_size", 0.05).paths()
		referenceEnds := out.table("final").where("scheme", "herglotz", "step_size", 0.05)
		for _, r := range out.table("errors").inCell(cell).rows {
			own, reference := runningAt(paths, ends, r.num("time")), runningAt(referencePaths, referenceEnds, r.num("time"))
			names := []string{r.text("quantity")}
			if names[0] == "state" {
				names = []string{"q", "p", "s"}
			}
			var squares []float64
			differences := make([][]float64, len(names))
			for k := range own {
				if _, both := reference[k]; both {
					squares = append(squares, 0)
					for i, name := range names {
						d := own[k].num(name) - reference[k].num(name)
						differences[i] = append(differences[i], d)
						squares[len(squares)-1] += d * d
					}
				}
			}
			bias, square := describe(differences[0]), describe(squares)
			for _, d := range differences[1:] {
				bias.mean, bias.stdError = math.Hypot(bias.mean, describe(d).mean), math.Hypot(bias.stdError, describe(d).stdError)
			}
			for name, value := range map[string]float64{
				"n": square.n, "mse": square.mean, "mse_std_error": square.stdError, "bias": bias.mean, "bias_std_error": bias.stdError,
			} {
				agrees(t, r, name, value)
			}
		}
		lost := 0.0
		for k, end := range referenceEnds.rows {
			if status := end.text("status"); status != "ok" && status != "stopped" && end.num("time") < ends.rows[k].num("time") {
				lost++
			}
		}
		agrees(t, cell, "reference_failed", lost)
	})
}

func TestConformalFollowsFromTrajectories(t *testing.T) {
	eachCell(t, func(out finished, cell row, paths [][]row, ends selection) {
		for _, r := range out.table("conformal").inCell(cell).rows {
			var factors, continuous, gaps, totals, residuals []float64
			for k, now := range runningAt(paths, ends, r.num("time")) {
				j := int(now.num("step"))
				rate := func(state row) float64 { return (1 + state.num("time")/4) * state.num("s") }
				exact := math.Exp(-cell.num("step_size")*(rate(paths[k][j-1])+rate(now))/2 - now.num("dW2")/4)
				total := 0.0
				for _, factor := range column(paths[k][1:j+1], "conformal_factor") {
					total += math.Log(math.Abs(factor))
				}
				factors, continuous = append(factors, now.num("conformal_factor")), append(continuous, exact)
				gaps, totals = append(gaps, now.num("conformal_factor")-exact), append(totals, total)
				residuals = append(residuals, now.num("residual"))
			}
			factor, total, residual := describe(factors), describe(totals), describe(residuals)
			for name, value := range map[string]float64{
				"n": factor.n, "mean": factor.mean, "variance": factor.variance, "min": factor.min, "max": factor.max,
				"continuous_mean": describe(continuous).mean, "gap_rms": describe(gaps).rms,
				"log_total_mean": total.mean, "log_total_variance": total.variance,
			} {
				agrees(t, r, name, value)
			}
			near(t, "residual_rms", r.num("residual_rms"), residual.rms, 1e-12*residual.rms)
			near(t, "residual_max", r.num("residual_max"), residual.max, 0)
		}
	})
}

func TestResidualsCountEveryGoodStep(t *testing.T) {
	eachCell(t, func(out finished, cell row, paths [][]row, _ selection) {
		var residuals []float64
		for _, path := range paths {
			residuals = append(residuals, column(path[1:], "residual")...)
		}
		slices.Sort(residuals)
		counted := 0
		for _, bin := range out.table("residuals").inCell(cell).rows {
			lower, upper, n := bin.num("lower"), bin.num("upper"), int(bin.num("n"))
			if n <= 0 || counted+n > len(residuals) || upper > 1.1*lower || residuals[counted] < lower || residuals[counted+n-1] > upper {
				t.Fatalf("after %d of %d residuals, this bin is wrong or too wide: %v", counted, len(residuals), bin)
			}
			counted += n
		}
		near(t, "the number of residuals", float64(counted), float64(len(residuals)), 0)
		for name, fraction := range map[string]float64{"residual_median": 0.5, "residual_p99": 0.99} {
			want := residuals[int(math.Ceil(fraction*float64(counted)))-1]
			near(t, name, cell.num(name), want, 0.031*want)
		}
		near(t, "residual_max", cell.num("residual_max"), residuals[counted-1], 0)
	})
}

func TestObservablesFollowFromTrajectories(t *testing.T) {
	eachCell(t, func(_ finished, cell row, paths [][]row, _ selection) {
		h := cell.num("step_size")
		for _, path := range paths {
			area, lowest, highest := 0.0, math.Inf(1), math.Inf(-1)
			for j, r := range path {
				q, p, time := r.num("q"), r.num("p"), 1+float64(j)*h
				if j > 0 {
					area += h * (path[j-1].num("q")*(time-h) + q*time) / 2
				}
				lowest, highest = min(lowest, p), max(highest, q+area)
				for name, value := range map[string]float64{
					"step": float64(j), "time": time, "energy": (p*p+q*q)/2 + time, "area": area, "lowest": lowest, "highest": highest,
				} {
					agrees(t, r, name, value)
				}
			}
			for _, name := range []string{"dW1", "dW2", "conformal_factor", "residual"} {
				agrees(t, path[0], name, math.NaN())
			}
		}
	})
}
