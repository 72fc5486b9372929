package ensemble_test

import (
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Each path moves at its own speed v, and stops at x = 1. Past x = 0.5 the fastest take the root of a negative number.
const race = `
paths = 300
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { x = "v", v = 0, y = "sqrt(if(v > 1.7, 0.5 - x, 1))" } }
initial = { x = 0, y = 0, v = { uniform = [0.5, 2] } }
time = { end = 1, step = 0.015625, observe_every = 0.25 }
stop.when = "x >= 1"
`

// fate is what a measure sees of a path.
type fate struct {
	ensemble.Ending
	x, v, counted float64
	observed      int
}

// watch returns a measure that no run has: it counts steps in a row that paths carry.
func watch(fates []fate) *ensemble.Measures {
	m, count := &ensemble.Measures{}, expr.Variable("steps counted")
	m.Transforms = append(m.Transforms, func(step transform.Step) transform.Step {
		return step.Carry(count).Meanwhile(transform.Assignment{Symbol: count, Value: expr.Add(count, expr.Const(1))})
	})
	probe := m.Probe(func(w *program.Writer) []*lanes.Value {
		return w.Now().Values(expr.Variable("x"), expr.Variable("v"), count)
	})
	m.Observers = append(m.Observers, func(b *ensemble.Block, _ int) {
		for path := range ensemble.LanesIn(b.Cells[0].Live) {
			fates[int(b.First)+path].observed++
		}
	})
	m.Concluders = append(m.Concluders, func(b *ensemble.Block) {
		rows := b.Cells[0].Read(probe)
		for path := range ensemble.LanesIn(b.Present) {
			f := &fates[int(b.First)+path]
			f.Ending, f.x, f.v, f.counted = b.Cells[0].Ending(path), rows[0][path], rows[1][path], rows[2][path]
		}
	})
	return m
}

func newPlan(t *testing.T, text string, backend kernel.Backend, settings ...string) (*ensemble.Plan, []ensemble.Span, []fate) {
	t.Helper()
	manifest, err := experiments.Parse("test.toml", []byte(text), settings...)
	if err != nil {
		t.Fatal(err)
	}
	e := manifest.Model()
	fates := make([]fate, e.Paths)
	plan, err := ensemble.NewPlan(e, watch(fates), backend)
	if err != nil {
		t.Fatal(err)
	}
	return plan, []ensemble.Span{{Job: e.Jobs()[0], To: e.Paths}}, fates
}

func runAll(plan *ensemble.Plan, spans []ensemble.Span, snapshots []*ensemble.Snapshot, fair float64) {
	worker := plan.NewWorkers(1)[0]
	for task := range plan.Tasks(spans, snapshots, fair) {
		worker.Run(task, &atomic.Bool{})
	}
}

func TestEachPathEndsWhereItShouldAndKeepsItsRows(t *testing.T) {
	for _, backend := range kernel.Supported() {
		// Tasks of one block, and of all, in which paths move between strips.
		for _, fair := range []float64{0, math.Inf(1)} {
			plan, spans, fates := newPlan(t, race, backend)
			runAll(plan, spans, nil, fair)
			seen := map[ensemble.Status]bool{}
			for path, got := range fates {
				status, step := ensemble.Running, 64.0
				if got.v > 1.7 {
					status, step = ensemble.Diverged, math.Ceil(32/got.v)
				} else if got.v >= 1 {
					status, step = ensemble.Stopped, math.Ceil(64/got.v)
				}
				// A failed path is live in the state that it keeps, and a stopped one is not.
				observed := int(step)/16 + 1
				if status == ensemble.Stopped {
					observed = int(step-1)/16 + 1
				}
				seen[status] = true
				if got.Status != status || got.Step != int64(step) || got.counted != step || got.observed != observed || !(math.Abs(got.x-got.v*step/64) < 1e-13) {
					t.Fatalf("%s: path %d is %+v, want %v at step %v after %d observations", backend, path, got, status, step, observed)
				}
			}
			if len(seen) != 3 {
				t.Fatalf("the paths end only as %v", seen)
			}
		}
	}
}

func TestAPausedBlockGoesOnAsIfItHadNotBeen(t *testing.T) {
	// Only a long block can be paused.
	long, backend := []string{"paths=64", "time.step=1e-6", "system.diffusion=[{x=0.1}]"}, kernel.Supported()[0]
	plan, spans, want := newPlan(t, race, backend, long...)
	runAll(plan, spans, nil, math.Inf(1))

	plan, spans, got := newPlan(t, race, backend, long...)
	var pause atomic.Bool
	pause.Store(true)
	task := slices.Collect(plan.Tasks(spans, nil, math.Inf(1)))[0]
	paused := plan.NewWorkers(1)[0].Run(task, &pause)
	if paused.Trees != nil || len(paused.Snapshots) != 1 {
		t.Fatalf("it was not paused: %+v", paused)
	}
	saved := paused.Snapshots[0]
	if err := plan.Misfit(saved); err != nil {
		t.Fatal(err)
	}
	runAll(plan, spans, paused.Snapshots, math.Inf(1))
	if !slices.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}

	for _, track := range saved.Tracks {
		track.State["steps counted"] = track.State["steps counted"][:63]
	}
	if plan.Misfit(saved) == nil {
		t.Error("a row that is too short fits")
	}
}
