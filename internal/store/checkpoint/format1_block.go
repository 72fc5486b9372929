package checkpoint

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
)

// format1Block is a block on its way. Its rows of 64 lanes are: the paths' numbers; the
// unfinished noise of each coarser step; and for each track the states after an even and
// an odd number of steps, five static rows, and the states that ended paths keep.
type format1Block struct {
	Job            model.Job
	First          int64
	Paths          int
	Position, Grid int64
	Steps          []int64
	Rows           []uint64
}

const format1Lanes = 64

// The static rows.
const (
	format1Live = iota
	format1Status
	format1Ended
	format1Static = 5
)

type format1Track struct {
	role, scheme string
	steps        int64
}

// snapshot converts a block. What it cannot find is left out, and the block is then computed again.
func (f *format1) snapshot(block format1Block, all *sums.Sums) *ensemble.Snapshot {
	s := &ensemble.Snapshot{Sums: all, Saved: ensemble.Saved{
		Job: block.Job, First: block.First, Paths: block.Paths, Position: block.Position, Grid: block.Grid,
		Noise: ensemble.Columns{}, Tracks: map[string]ensemble.TrackSnapshot{},
	}}
	rows, tracks := slices.Collect(slices.Chunk(block.Rows, format1Lanes)), f.tracks(block.Job)
	noise := f.noiseRows(tracks, block.Grid)
	if len(block.Rows)%format1Lanes != 0 || len(rows) < 1+len(noise) || len(block.Steps) != len(tracks) {
		return s
	}
	laneOf := make([]int, block.Paths)
	for path := range laneOf {
		if laneOf[path] = slices.Index(rows[0], uint64(block.First)+uint64(path)); laneOf[path] < 0 {
			return s
		}
	}
	for i, name := range noise {
		for _, lane := range laneOf {
			s.Noise[name] = append(s.Noise[name], rows[1+i][lane])
		}
	}
	rows = rows[1+len(noise):]
	live := false
	for i, t := range tracks {
		saved, rest, ok := f.track(t, block.Steps[i], rows, laneOf)
		if !ok {
			return s
		}
		s.Tracks[fmt.Sprintf("%s %s in %d steps", t.role, t.scheme, t.steps)], rows = saved, rest
		if t.role == "cell" || t.role == "sample" {
			live = live || slices.ContainsFunc(saved.Endings, func(how ensemble.Ending) bool { return how.Status == ensemble.Running })
		}
	}
	if len(rows) > 0 {
		clear(s.Tracks)
	}
	s.Concluded = block.Position == block.Grid || !live
	return s
}

func (f *format1) tracks(job model.Job) (tracks []format1Track) {
	e := f.e
	for _, c := range e.Cells(job) {
		tracks = append(tracks, format1Track{"cell", c.Scheme, c.Step.Count})
	}
	switch r := e.Reference; {
	case job.Level > 0:
		fine := e.Clock.Steps[0].Count << job.Level
		return []format1Track{{"sample", e.Schemes[job.Scheme], fine}, {"sample", e.Schemes[job.Scheme], fine / 2}}
	case r == nil:
		return tracks
	case r.Exact != nil:
		return append(tracks, format1Track{"reference", "", e.Clock.Grid})
	default:
		tracks = append(tracks, format1Track{"reference", r.Scheme, r.Step.Count})
		for _, factor := range []int64{4, 5, 3, 2, 7, 11, 13} {
			if r.Step.Count%factor == 0 {
				return append(tracks, format1Track{"shadow", r.Scheme, r.Step.Count / factor})
			}
		}
		return tracks
	}
}

// noiseRows names those of the unfinished steps. They had room for areas if any scheme of the run used them.
func (f *format1) noiseRows(tracks []format1Track, grid int64) (names []string) {
	used, stems := slices.Clone(f.e.Schemes), []string{"dW"}
	if f.e.Reference != nil {
		used = append(used, f.e.Reference.Scheme)
	}
	if slices.Contains(used, "foster") || slices.Contains(used, "contact-foster") {
		stems = append(stems, "A")
	}
	ratios := []int64{1}
	for _, t := range tracks {
		ratios = append(ratios, grid/t.steps)
	}
	for _, ratio := range slices.Compact(slices.Sorted(slices.Values(ratios)))[1:] {
		for _, stem := range stems {
			for k := range f.e.System.Processes() {
				names = append(names, fmt.Sprintf("%s over %d", model.Numbered(stem, k, f.e.System.Processes()), ratio))
			}
		}
	}
	return names
}

// stateRows names those of a track, and counts those that an ended path keeps.
func (f *format1) stateRows(t format1Track) (names []string, kept int) {
	names = slices.Clone(f.variables)
	for _, r := range f.e.Running {
		names = append(names, r.Symbol.Name())
	}
	for _, r := range f.e.Running {
		names = append(names, "integrand of "+r.Symbol.Name())
	}
	kept = len(names)
	for k := 0; t.scheme == "" && k < f.e.System.Processes(); k++ {
		names = append(names, model.Wiener(k, f.e.System.Processes()).Name())
	}
	if t.role != "cell" {
		return names, kept
	}
	if f.e.MeasureContact {
		names = append(names, "largest squared residual", "conformal factor", "squared residual", "mantissa of all conformal factors", "exponent of all conformal factors")
		kept++
	}
	for _, j := range f.exponents {
		for _, x := range f.variables {
			names = append(names, x+" of tangent "+j)
		}
	}
	for _, j := range f.exponents {
		names = append(names, "mantissa of the stretch of tangent "+j, "exponent of the stretch of tangent "+j)
	}
	return names, kept
}

// track takes one from the front of the rows. Each state ends with as many derived rows as
// that release's optimiser chose, so their number is found by looking for the static rows.
func (f *format1) track(t format1Track, steps int64, rows [][]uint64, laneOf []int) (saved ensemble.TrackSnapshot, rest [][]uint64, ok bool) {
	names, kept := f.stateRows(t)
	bank := len(names)
	for 2*bank+format1Static+kept <= len(rows) && !areStatic(rows[2*bank:]) {
		bank++
	}
	if 2*bank+format1Static+kept > len(rows) {
		return saved, nil, false
	}
	state, static, keeps := rows[int(steps%2)*bank:], rows[2*bank:], rows[2*bank+format1Static:]
	saved.State = ensemble.Columns{}
	for _, lane := range laneOf {
		how := ensemble.Ending{Status: ensemble.Status(math.Float64frombits(static[format1Status][lane]))}
		how.Step = int64(min(math.Float64frombits(static[format1Ended][lane]), float64(steps)))
		saved.Endings = append(saved.Endings, how)
		for i, name := range names {
			value := state[i][lane]
			if how.Status != ensemble.Running && i < kept {
				value = keeps[i][lane]
			}
			saved.State[name] = append(saved.State[name], value)
		}
	}
	if t.role == "cell" && f.e.MeasureContact {
		saved.State["excess of all conformal factors"] = slices.Repeat([]uint64{math.Float64bits(math.NaN())}, len(laneOf))
	}
	return saved, keeps[kept:], true
}

// areStatic reports whether each lane is either live, with status 0 and no end, or else ended at a step.
func areStatic(rows [][]uint64) bool {
	for lane := range format1Lanes {
		live, status, ended := rows[format1Live][lane], math.Float64frombits(rows[format1Status][lane]), math.Float64frombits(rows[format1Ended][lane])
		runs := live == math.MaxUint64 && status == 0 && math.IsInf(ended, 1)
		hasEnded := live == 0 && slices.Contains([]float64{1, 2, 3, 4}, status) && ended >= 0 && ended == math.Trunc(ended)
		solved := rows[format1Ended+1][lane]
		if !runs && !hasEnded || solved != 0 && solved != math.MaxUint64 {
			return false
		}
	}
	return true
}
