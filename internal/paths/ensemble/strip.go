package ensemble

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/brownian"
	"github.com/herglotz/herglotz/internal/paths/program"
)

// strip is 64 lanes of a batch, with their noise and all their tracks.
type strip struct {
	batch  *batch
	first  int // lane in the batch
	tracks []*Track
	noise  *brownian.Path
	// noiseRows is what the noise carries from chunk to chunk.
	noiseRows []*lanes.Row
	// The noise is drawn up to the position filled.
	position, filled int64
	// active counts the lanes, from the first, that may hold a live path.
	active  int
	emitted []lanes.Row

	// static is how each track's Static bank starts.
	static  []lanes.Row
	starter *outputCall
	// endsAtOnce says that a path may end in the starter's rows.
	endsAtOnce bool
}

func (b *batch) newStrip(index int) *strip {
	s := &strip{batch: b, first: index * lanes.Width, static: kernel.NewRows(b.kernels.frame.StaticRows())}
	yes := math.Float64frombits(lanes.Mask(true))
	for lane := range lanes.Width {
		s.static[program.LiveRow][lane], s.static[program.SolvedRow][lane], s.static[program.EndedRow][lane] = yes, yes, math.Inf(1)
	}
	s.starter = b.kernels.start().newOutputCall()
	s.starter.Banks[lanes.Static] = s.static
	s.emitted = kernel.NewRows(int(b.plan.noise.Chunk) * b.plan.measures.emitted)
	for i := range b.tracks {
		s.tracks = append(s.tracks, s.newTrack(i))
	}
	s.noise = b.plan.noise.NewPath(b.noise, s.tracks[0].static)
	s.noiseRows = s.noise.Carried()
	for _, t := range s.tracks {
		t.noise = s.noise.At(t.ratio)
		if t.role == twin {
			t.noise = s.noise.Twin()
		}
	}
	return s
}

// begin puts the paths that static numbers at the start, in so many lanes.
func (s *strip) begin(count int) {
	b, e := s.batch, s.batch.plan.e
	rebound := s.starter.bound != b.bindings
	if rebound {
		for _, t := range s.tracks {
			t.bind(b.parameters)
		}
		s.starter.Bind(s.tracks[0].uniforms...)
		s.starter.bound = b.bindings
	}
	s.starter.Banks[lanes.Input] = s.noise.Begin(s.static)
	if rebound || b.mixed || e.HasRandomEvents() || slices.ContainsFunc(e.Initial, func(i model.Initial) bool { return i.Distribution != model.Fixed }) {
		_, s.endsAtOnce = s.starter.Run(1)
	}
	s.position, s.filled, s.active = 0, 0, wholeVectors(count)
	for _, t := range s.tracks {
		t.restart(s.starter.rows, s.static)
		for lane := count; lane < lanes.Width; lane++ {
			t.end(lane, Ending{Status: absent})
		}
		if s.endsAtOnce && !t.method.isExact() {
			if e.StopWhen.Valid() {
				t.static[program.StopRow] = s.starter.rows[b.kernels.frame.State.Len()]
			}
			t.endPaths(t.live)
		}
	}
}

// wholeVectors rounds a number of lanes up to what any back end runs at once.
func wholeVectors(count int) int { return (count + 7) &^ 7 }

// needed returns the lanes in which a reported track is live.
func (s *strip) needed() (mask uint64) {
	for _, t := range s.tracks {
		if t.role.reported() {
			mask |= t.live
		}
	}
	return mask
}

// runTo advances all tracks to a position on the grid.
func (s *strip) runTo(position int64) {
	b := s.batch
	for s.position < position {
		if s.position == s.filled {
			began := b.watch.now()
			s.filled = min(s.position+b.plan.noise.Chunk, b.grid)
			s.noise.Fill(s.position, s.filled, s.active)
			b.watch.charge(&b.watch.noise, began)
		}
		s.position = min(position, s.filled)
		for i, t := range s.tracks {
			began := b.watch.now()
			t.advance(divide(s.position, t.ratio))
			b.watch.charge(&b.watch.tracks[i], began)
		}
	}
}

// divide spares a track on the grid itself a division, which takes as long as a step on a vector.
func divide(position, ratio int64) int64 {
	if ratio == 1 {
		return position
	}
	return position / ratio
}

// trade exchanges all that belongs to a lane with that of a lane in another strip, or the same.
func (s *strip) trade(lane int, other *strip, otherLane int) {
	swap := func(ours, theirs []lanes.Row) {
		for i := range ours {
			ours[i][lane], theirs[i][otherLane] = theirs[i][otherLane], ours[i][lane]
		}
	}
	for i, t := range s.tracks {
		u := other.tracks[i]
		swap(t.current, u.current)
		swap(t.previous, u.previous)
		swap(t.static, u.static)
		swap(t.kept, u.kept)
		differ := (t.live>>lane ^ u.live>>otherLane) & 1
		t.live ^= differ << lane
		u.live ^= differ << otherLane
	}
	for i, ours := range s.noiseRows {
		theirs := other.noiseRows[i]
		ours[lane], theirs[otherLane] = theirs[otherLane], ours[lane]
	}
}
