package ensemble

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/stats"
)

// timedChunks says how seldom a chunk is timed, to share the seconds among cells.
const timedChunks = 61

// machine takes one block at a time through a design.
type machine struct {
	*Plan
	*design
	point      int
	parameters []float64

	// carriedRows lists all that a block carries from chunk to chunk.
	carriedRows [][]lanes.Row
	paths       []lanes.Row // one row, with the number of each lane's path
	noise       *brownian
	running     []*track
	// reported is the first of the running tracks: the cells, or the samples.
	reported          []*track
	reference, shadow *track

	first    int64 // path
	count    int   // of paths
	position int64 // on the grid
	// active counts the lanes, from the first, that may hold a live path.
	active int
	laneOf [lanes.Width]uint8 // each path

	starter              *kernel.Call
	startRows, static    []lanes.Row
	startKnown, endEarly bool

	comparer, stretcher *kernel.Call
	residuals, scratch  []lanes.Row

	chunks                    int
	timing                    bool
	sampledNoise, sampledWork time.Duration
}

func newMachine(p *Plan, d *design) *machine {
	m := &machine{Plan: p, design: d, point: -1, static: runningStatic()}
	claim := func(rows int) []lanes.Row {
		m.carriedRows = append(m.carriedRows, kernel.NewRows(rows))
		return m.carriedRows[len(m.carriedRows)-1]
	}
	m.paths = claim(1)
	m.noise = newBrownian(p, d, m.paths, claim)
	m.startRows = kernel.NewRows(p.rows.measured + 1)
	m.starter = p.start().NewCall()
	m.starter.Banks[lanes.Static], m.starter.Banks[lanes.Output] = m.paths, m.startRows
	m.scratch = kernel.NewRows(max(tally.ContactMeasures, d.layout.ErrorsPerTime(), p.rows.variables))
	if p.e.MeasureContact {
		m.residuals = kernel.NewRows(int(p.chunk))
	}
	if p.e.MeasureLyapunov {
		m.stretcher = p.exponents().NewCall()
	}
	if len(d.layout.Compared) > 0 {
		m.comparer = p.differences().NewCall()
	}
	for _, design := range d.tracks {
		t := m.newTrack(design, claim)
		m.running = append(m.running, t)
		switch t.role {
		case reference:
			m.reference = t
		case shadow:
			m.shadow = t
		default:
			m.reported = m.running
		}
	}
	return m
}

func (m *machine) newTrack(design trackDesign, claim func(rows int) []lanes.Row) *track {
	rows, kept := m.rows.count(design.role == cell)+len(design.atStart), m.rows.plain
	if design.role == cell {
		kept = m.rows.kept
	} else if design.method.step == nil {
		rows += m.e.System.Processes()
	}
	t := &track{
		trackDesign: design, noise: m.noise.at(m.grid / design.step.Count),
		banks: [2][]lanes.Row{claim(rows), claim(rows)}, static: claim(staticRows), kept: claim(kept),
		stepper: design.kernel().NewCall(), observer: design.quantities().NewCall(), seen: kernel.NewRows(m.layout.Quantities),
	}
	t.stepper.Banks[lanes.Static] = t.static
	t.observer.Banks[lanes.Static], t.observer.Banks[lanes.Output] = t.static, t.seen
	if len(design.atStart) > 0 {
		t.starter = design.primer().NewCall()
	}
	if design.role == cell && m.e.MeasureContact {
		t.residuals, t.contact = new(stats.Counter), m.Plan.contact().NewCall()
		t.contact.Banks[lanes.Static], t.contact.Banks[lanes.Output] = t.static, m.scratch
	}
	return t
}

// moveTo binds the parameters of a sweep point.
func (m *machine) moveTo(point int) {
	if point == m.point {
		return
	}
	m.point, m.parameters, m.startKnown = point, m.e.Point(point), false
	m.starter.Bind(slices.Concat(m.parameters, []float64{0, 1, float64(m.grid), math.Float64frombits(noise.Stream(0, 0, m.level))})...)
	for _, t := range m.running {
		uniforms := append(slices.Clip(m.parameters), t.step.Size, float64(t.noise.ratio), float64(m.grid))
		for _, call := range []*kernel.Call{t.starter, t.stepper, t.observer, t.contact} {
			if call != nil {
				call.Bind(uniforms...)
			}
		}
	}
}

// begin puts a block of paths at the start.
func (m *machine) begin(first int64, count int) {
	m.first, m.count, m.position, m.active = first, count, 0, wholeVectors(count)
	for lane := range lanes.Width {
		m.paths[0][lane], m.laneOf[lane] = math.Float64frombits(uint64(first)+uint64(lane)), uint8(lane)
	}
	if !m.startKnown {
		_, m.endEarly = m.starter.Run(1)
		m.startKnown = !slices.ContainsFunc(m.e.Initial, func(i model.Initial) bool { return i.Distribution != model.Fixed })
	}
	for _, t := range m.running {
		t.restart(m.startRows[:m.rows.count(t.role == cell)], m.static)
		for lane := count; lane < lanes.Width; lane++ {
			t.end(lane, absent, 0)
		}
		if m.endEarly && t.method.step != nil {
			t.static[stopRow] = m.startRows[m.rows.measured]
			m.endPaths(t)
		}
	}
}

// wholeVectors rounds a number of lanes up to what any back end runs at once.
func wholeVectors(count int) int { return (count + 7) &^ 7 }

// needed returns the lanes in which a reported track is live.
func (m *machine) needed() (mask uint64) {
	for _, t := range m.reported {
		mask |= t.live
	}
	return mask
}

func (m *machine) finished() bool { return m.position == m.grid || m.needed() == 0 }

// runChunk advances all tracks by one chunk, and calls observe at each time of observation.
func (m *machine) runChunk(observe func()) {
	m.timing = m.chunks%timedChunks == 0
	m.chunks++
	began := m.now()
	m.compact()
	end := min(m.position+m.chunk, m.grid)
	m.noise.fill(m.position, end, m.active)
	m.charge(&m.sampledNoise, began)
	for m.position < end {
		observation := min((m.position/m.observeEvery+1)*m.observeEvery, m.grid)
		m.position = min(observation, end)
		for _, t := range m.running {
			from := m.now()
			m.advance(t, m.position/t.noise.ratio)
			m.charge(&t.sampled, from)
		}
		if m.position == observation {
			observe()
		}
	}
	m.charge(&m.sampledWork, began)
}

func (m *machine) now() time.Time {
	if m.timing {
		return time.Now()
	}
	return time.Time{}
}

func (m *machine) charge(account *time.Duration, since time.Time) {
	if m.timing {
		*account += time.Since(since)
	}
}

// compact moves the live paths to the first lanes, once that saves a vector.
func (m *machine) compact() {
	needed := m.needed()
	active := wholeVectors(bits.OnesCount64(needed))
	if active == m.active {
		return
	}
	for _, t := range m.running {
		for lane := range lanesIn(t.live &^ needed) {
			t.end(lane, absent, t.steps)
		}
	}
	holes := ^needed
	for lane := range lanesIn(needed >> active << active) {
		hole := bits.TrailingZeros64(holes)
		holes &= holes - 1
		for _, rows := range m.carriedRows {
			for i := range rows {
				rows[i][hole], rows[i][lane] = rows[i][lane], rows[i][hole]
			}
		}
	}
	m.active = active
	m.readLanes()
}

// readLanes brings what is derived from the carried rows up to date.
func (m *machine) readLanes() {
	for lane, path := range m.paths[0] {
		m.laneOf[int64(math.Float64bits(path))-m.first] = uint8(lane)
	}
	for _, t := range m.running {
		t.live = 0
		for lane, live := range t.static[liveRow] {
			t.live |= math.Float64bits(live) & (1 << lane)
		}
	}
}
