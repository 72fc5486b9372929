package measure

import (
	"math"
	"slices"
	"sync"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/store/table"
)

// failures counts the failed paths by cause and variable, and remembers the first of each.
type failures struct {
	*Set
	tally  sums.Custom[*failureTally]
	faults func() []transform.Fault
}

func failuresTable() Table {
	return Table{Name: table.Failures, Columns: columns(
		table.Texts("cause", "variable"), table.Ints("n"), table.Floats("first_time"), table.Ints("first_path", "level"))}
}

func addFailures(s *Set) {
	m := &failures{Set: s, faults: sync.OnceValue(func() []transform.Fault { return transform.Faults(s.e) })}
	m.tally = sums.Declare(&s.Job, "failures", func() *failureTally { return &failureTally{} }, 0, 1)
	m.tally.Optional()
	s.failures, s.Concluders = m, append(s.Concluders, m.conclude)
	s.tabulate(table.Failures, func(r *Results) func(series) { return func(of series) { m.write(r, of) } })
}

func (m *failures) conclude(b *ensemble.Block) {
	count := func(track int, of *ensemble.Paths, paths uint64) {
		for path := range ensemble.LanesIn(paths) {
			if how := of.Ending(path); how.Cause != ensemble.NoCause {
				m.tally.At(b.Store, 0, 0).add(failureGroup{failureKind{track, how.Cause, how.Variable}, 1, how.Step, b.First + int64(path)})
			}
		}
	}
	var counted uint64
	for track, p := range b.Reported {
		failed := p.With(ensemble.Diverged, ensemble.Unsolved) &^ counted
		count(track, p, failed)
		// A level loses a path once, however many of its steps fail on it.
		if b.Level > 0 {
			counted |= failed
		}
	}
}

// failedPaths is a group in a cell, or at one step of a level. Without a cause it has only a count.
type failedPaths struct {
	failureGroup
	model.Cell
	job model.Job
}

// of returns the groups of a series: those of its cells, and then those of the further levels.
func (m *failures) of(r *Results, s series) (all []failedPaths) {
	gather := func(job model.Job, c model.Cell, tracks ...int) (recorded int64) {
		var joined failureTally
		for _, g := range m.tally.Peek(&r.totals[job].Sums.Job, 0, 0).groups {
			if !slices.Contains(tracks, g.track) {
				continue
			}
			recorded += g.n
			if at := slices.IndexFunc(joined.groups, func(o failureGroup) bool { return o.cause == g.cause && o.culprit == g.culprit }); at >= 0 {
				joined.groups[at].absorb(g)
			} else {
				joined.groups = append(joined.groups, g)
			}
		}
		for _, g := range joined.groups {
			all = append(all, failedPaths{g, c, job})
		}
		return recorded
	}
	unrecorded := func(job model.Job, c model.Cell, n int64) {
		if n > 0 {
			all = append(all, failedPaths{failureGroup{n: n, firstPath: -1}, c, job})
		}
	}
	cells := m.e.Cells(s.job)
	for _, c := range s.cells {
		_, _, diverged, unsolved := m.outcomes.of(c)
		unrecorded(s.job, c.Cell, diverged+unsolved-gather(s.job, c.Cell, slices.Index(cells, c.Cell)))
	}
	if m.e.Estimate == nil {
		return all
	}
	const fine, coarse, twin = 0, 1, 2
	levels, paths := r.levelsOf(s)
	for job := s.job; job.Level+1 < len(levels); {
		job.Level++
		at := func(level int) model.Cell {
			return model.Cell{Scheme: s.scheme, Step: m.e.Clock.Steps[0].Halved(level)}
		}
		recorded := gather(job, at(job.Level-1), coarse) + gather(job, at(job.Level), fine, twin)
		unrecorded(job, at(job.Level), paths[job.Level]-levels[job.Level].N-recorded)
	}
	return all
}

func (m *failures) write(r *Results, s series) {
	for _, f := range m.of(r, s) {
		s.row().Floats(f.Step.Size).Strings(f.cause.String(), m.culpritOf(f.failureKind)).Ints(f.n).Floats(m.firstTime(f)).Ints(f.firstPath, int64(f.job.Level))
	}
}

// firstTime returns the time of the state that the first path keeps.
func (m *failures) firstTime(f failedPaths) float64 {
	if f.cause == ensemble.NoCause {
		return math.NaN()
	}
	clock := m.e.Clock
	if f.job.Level > 0 {
		clock.Grid = m.e.Clock.Steps[0].Halved(f.job.Level).Count
	}
	return clock.Time(f.firstStep * (clock.Grid / f.Step.Count))
}

// culpritOf names the variable, or else the condition or rate, that ended the paths.
func (m *failures) culpritOf(kind failureKind) string {
	switch {
	case kind.cause == ensemble.NoCause || kind.cause == ensemble.NoRoot:
	case kind.culprit >= 0 && kind.culprit < len(m.e.System.Variables):
		return m.e.System.Variables[kind.culprit].Name()
	case kind.culprit < 0 && -kind.culprit <= len(m.faults()):
		return m.faults()[-kind.culprit-1].Key
	}
	return ""
}
