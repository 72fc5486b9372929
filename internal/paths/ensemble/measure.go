package ensemble

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/stats"
)

// summarise takes the moments of each row over the lanes in mask. It takes them
// in the order of their paths, wherever compact has moved them.
func (m *machine) summarise(into []stats.Moments, rows []lanes.Row, mask uint64) {
	if mask == math.MaxUint64 && m.active == lanes.Width {
		for i := range into {
			into[i] = stats.Of(rows[i][:])
		}
		return
	}
	var chosen [lanes.Width]uint8
	n := 0
	for _, lane := range m.laneOf {
		chosen[n%lanes.Width] = lane
		n += int(mask >> lane & 1)
	}
	var values lanes.Row
	for i := range into {
		for k, lane := range chosen[:n] {
			values[k] = rows[i][lane%lanes.Width]
		}
		into[i] = stats.Of(values[:n])
	}
}

// summary is summarise for the first row.
func (m *machine) summary(rows []lanes.Row, mask uint64) stats.Moments {
	var moments [1]stats.Moments
	m.summarise(moments[:], rows, mask)
	return moments[0]
}

// measure records the statistics of the live paths at a time of observation.
func (m *machine) measure(sums *tally.Sums) {
	if m.reference != nil {
		m.observe(m.reference, m.reference.state(), m.active)
	}
	observation := int((m.position + m.observeEvery - 1) / m.observeEvery)
	for i, t := range m.reported[:m.layout.Cells] {
		if t.live == 0 {
			continue
		}
		cell := m.layout.Cell(sums, i)
		quantities, contact, errors := cell.At(observation)
		m.observe(t, t.state(), m.active)
		m.summarise(quantities, t.seen, t.live)
		if t.contact != nil && t.steps > 0 {
			call := t.contact
			call.Banks[lanes.Current], call.Banks[lanes.Next] = t.state(), t.previous()
			call.Banks[lanes.Input], call.Index, call.Lanes = m.noise.from(t.noise, t.steps-1), t.steps, m.active
			call.Run(1)
			m.summarise(contact, m.scratch, t.live)
		}
		if m.comparer != nil {
			both := m.compare(t)
			m.summarise(errors, m.scratch, both)
			if m.position == m.grid {
				m.sumGroups(cell.Groups, both)
			}
		}
	}
	if m.shadow != nil && m.comparer != nil && m.position == m.grid {
		m.observe(m.shadow, m.shadow.state(), m.active)
		both := m.compare(m.shadow)
		for i, t := range m.reported {
			cell := m.layout.Cell(sums, i)
			m.summarise(cell.ShadowErrors(), m.scratch, both&t.live)
		}
	}
}

// compare puts a track's errors in the scratch rows, and returns the lanes that have one.
func (m *machine) compare(t *track) (both uint64) {
	call := m.comparer
	call.Banks[lanes.Current], call.Banks[lanes.Next], call.Banks[lanes.Output], call.Lanes = t.seen, m.reference.seen, m.scratch, m.active
	call.Run(1)
	return t.live & m.reference.live
}

func (m *machine) sumGroups(groups tally.GroupSums, mask uint64) {
	for path, lane := range m.laneOf {
		if mask>>lane&1 == 0 {
			continue
		}
		groups.Paths()[path%tally.Groups]++
		for i := range m.layout.ErrorsPerTime() {
			groups.Errors(i)[path%tally.Groups] += m.scratch[i][lane]
		}
	}
}

// conclude records what is known once a block has finished. It leaves the
// quantities of the state that each path keeps in the tracks' seen rows.
func (m *machine) conclude(sums *tally.Sums) {
	for i, t := range m.reported[:m.layout.Cells] {
		cell := m.layout.Cell(sums, i)
		m.countOutcomes(t, &cell)
		if t.contact != nil {
			*cell.WorstResidual() = m.summary(m.keptState(t)[m.rows.worstResidual:], m.lanesWhere(t, func(s status) bool { return s != absent }))
		}
		if call := m.stretcher; call != nil {
			call.Banks[lanes.Current], call.Banks[lanes.Static], call.Banks[lanes.Output] = t.state(), t.static, m.scratch
			call.Run(1)
			m.summarise(cell.Exponents(), m.scratch, t.live)
		}
	}
	if m.e.Final || m.e.Estimate != nil {
		for _, t := range m.reported {
			m.observe(t, m.keptState(t), lanes.Width)
		}
	}
	if m.e.Estimate != nil {
		m.sampleEstimate(sums)
	}
}

func (m *machine) lanesWhere(t *track, holds func(status) bool) (mask uint64) {
	if holds(running) {
		mask = t.live
	}
	for lane := range lanesIn(^t.live) {
		if holds(t.status(lane)) {
			mask |= 1 << lane
		}
	}
	return mask
}

func (m *machine) countOutcomes(t *track, cell *tally.Cell) {
	clear(cell.Counts) // a snapshot may hold a block that was concluded before
	var stops uint64
	for lane := range lanesIn(^t.live) {
		switch t.status(lane) {
		case stopped:
			cell.Counts[tally.Stopped]++
			stops |= 1 << lane
			m.scratch[0][lane] = float64(t.keptStep(lane)) * t.step.Size
		case diverged:
			cell.Counts[tally.Diverged]++
		case unsolved:
			cell.Counts[tally.Unsolved]++
		}
	}
	if stops != 0 {
		*cell.ExitTime() = m.summary(m.scratch, stops)
	}
	if r := m.reference; r != nil {
		// Only failures while the cell ran count: later ones depend on the other cells.
		for lane := range lanesIn(m.lanesWhere(r, status.failed)) {
			if r.keptStep(lane)*r.noise.ratio < t.keptStep(lane)*t.noise.ratio {
				cell.Counts[tally.ReferenceFailed]++
			}
		}
	}
}

// sampleEstimate records the quantity, or above level 0 its change from the
// coarser step. A stopped path counts with the state it keeps.
func (m *machine) sampleEstimate(sums *tally.Sums) {
	sound := func(s status) bool { return s == running || s == stopped }
	fine := m.reported[m.e.Estimate.Cell]
	m.scratch[0] = fine.seen[m.estimated]
	mask := m.lanesWhere(fine, sound)
	if m.level > 0 {
		coarse := m.reported[1]
		for lane, value := range coarse.seen[m.estimated] {
			m.scratch[0][lane] -= value
		}
		mask &= m.lanesWhere(coarse, sound)
	}
	*sums.Estimate() = m.summary(m.scratch, mask)
}

// collectResiduals moves the residuals counted since the last call into sums.
func (m *machine) collectResiduals(sums *tally.Sums) {
	for i, t := range m.reported {
		if t.residuals != nil {
			h := m.layout.Cell(sums, i).Residuals
			t.residuals.MoveTo(h)
			h.Zero -= t.idleSteps
			t.idleSteps = 0
		}
	}
}
