package ensemble

import (
	"math/bits"
	"sync/atomic"
	"time"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/measure/sums"
)

const (
	trialTime = 100 * time.Millisecond
	// valueSeconds is about what writing one value of a table takes.
	valueSeconds = 10e-9
	// fileBytes is about what a table's schema and footer take.
	fileBytes = 4 << 10
)

// Cost is what a run is expected to take.
type Cost struct {
	CoreSeconds, DiskBytes float64
	// PreparingSeconds pass before the first path, however many cores there are.
	PreparingSeconds float64
	// MemoryBytes counts the statistics, which are all that can grow large.
	MemoryBytes float64
}

// Forecast estimates the cost of a run, from a short trial. For an estimate it
// assumes that all paths are run at level 0.
func Forecast(e *model.Experiment, measures *Measures, backend kernel.Backend, workers int) (Cost, error) {
	began := time.Now()
	p, err := NewPlan(e, measures, backend)
	if err != nil {
		return Cost{}, err
	}
	jobs := e.Jobs()
	work := 0.0
	for _, job := range jobs {
		work += p.Work(job, e.Paths)
	}

	worker, pause := p.NewWorkers(1)[0], new(atomic.Bool)
	preparing := time.Since(began).Seconds()
	defer time.AfterFunc(trialTime, func() { pause.Store(true) }).Stop()
	seconds := 0.0
	for task := range p.Tasks(trialSpans(e), nil, work) {
		seconds += worker.Run(task, pause).Seconds
		if pause.Load() {
			break
		}
	}

	values := storedValues(e, measures)
	// The garbage collector lets the heap grow to twice what is in use.
	held := float64(len(jobs)*(1+trees(e.Paths)) + bits.Len64(uint64(e.Paths/sums.BlockPaths)) + workers)
	finished, working := e.StatisticsBytes()
	cells := float64(len(e.Cells(jobs[0])))
	memory := held*p.SumsBytes(jobs[0]) + cells*(float64(len(jobs))*finished+float64(workers)*working)
	return Cost{seconds*work/worker.Done() + values*valueSeconds, 8*values + 8*(fileBytes+float64(len(e.Text))), preparing, 2 * memory}, nil
}

// trialSpans samples the whole sweep, by a prime stride.
func trialSpans(e *model.Experiment) []Span {
	const stride, mostPaths = 7919, 1 << 22
	jobs := e.Jobs()
	paths := min(e.Paths, max(mostStrips*sums.BlockPaths, mostPaths/int64(len(jobs))))
	var spans []Span
	for i := range jobs {
		if i == 0 || i*stride%len(jobs) != 0 {
			spans = append(spans, Span{Job: jobs[i*stride%len(jobs)], To: paths})
		}
	}
	return spans
}

// trees returns the number of trees of sums that a finished job has.
func trees(paths int64) int {
	return bits.OnesCount64(uint64(paths/sums.BlockPaths)) + int(min(1, paths%sums.BlockPaths))
}

// storedValues counts the numbers in a run's tables and checkpoint, but for keys,
// which compress to almost nothing.
func storedValues(e *model.Experiment, measures *Measures) float64 {
	cells, quantities := len(e.Schemes)*len(e.Clock.Steps), len(e.Quantities())
	values := measures.Bytes(cells) / 8 * float64(1+trees(e.Paths))
	if d := e.Distributions; d != nil {
		// Counts take about a quarter of their memory, and a bin has two numbers that do not compress.
		finished, _ := e.StatisticsBytes()
		values += float64(cells) * (finished/32 + float64(2*d.Bins*len(d.Of)*e.Clock.Observations()))
	}
	if e.Final {
		values += float64(cells) * float64(e.Paths) * (float64(quantities) + 0.5)
	}
	for _, step := range e.Clock.Steps {
		rows := float64(len(e.Schemes)) * float64(min(e.Trajectories, e.Paths)) * float64(step.Count+1)
		values += rows * float64(quantities+e.System.Processes()+3)
	}
	return values * float64(e.Points())
}
