package ensemble

import "github.com/herglotz/herglotz/internal/measure/sums"

// start begins blocks, or continues them from their snapshots.
func (b *batch) start(blocks []block, snapshots []*Snapshot) {
	b.begin(blocks)
	if snapshots != nil {
		b.restore(snapshots)
		b.schedule(b.position + 1)
		return
	}
	for i := range blocks {
		blocks[i].sums = b.spare.Get().(*sums.Sums)
		blocks[i].sums.Clear()
	}
	b.schedule(0)
	b.look()
}

// appointment is the next of a series of looks at the paths: its number, and its position on the grid.
type appointment struct{ number, position int64 }

// schedule finds the first observation, and each sampler's first sample, from a position on.
func (b *batch) schedule(position int64) {
	first := func(origin, every int64) appointment {
		number := (max(0, position-origin) + every - 1) / every
		return appointment{number, origin + number*every}
	}
	b.observation, b.samples = first(0, b.observeEvery), b.samples[:0]
	for i := 0; b.cells > 0 && i < len(b.plan.measures.Samplers); i++ {
		b.samples = append(b.samples, first(b.plan.measures.Samplers[i].First, b.plan.measures.Samplers[i].Every))
	}
}

// nextLook returns the next position at which a measure looks at the paths. It may lie beyond the grid.
func (b *batch) nextLook(int64) int64 {
	next := b.observation.position
	for _, sample := range b.samples {
		next = min(next, sample.position)
	}
	return next
}

// look calls the samplers and the observers that are due.
func (b *batch) look() {
	for i, sample := range b.samples {
		if s := &b.plan.measures.Samplers[i]; b.position == sample.position {
			b.sample(s, sample.number)
			b.samples[i] = appointment{sample.number + 1, sample.position + s.Every}
		}
	}
	observation := b.observation
	if b.position != min(observation.position, b.grid) {
		return
	}
	b.observation = appointment{observation.number + 1, observation.position + b.observeEvery}
	for i := 0; b.cells > 0 && i < len(b.blocks); i++ {
		if b.view.show(&b.blocks[i], false) {
			for _, observe := range b.plan.measures.Observers {
				observe(&b.view, int(observation.number))
			}
		}
	}
}

func (b *batch) sample(s *Sampler, number int64) {
	for _, strip := range b.running() {
		for _, t := range strip.tracks[:b.cells] {
			if t.live != 0 {
				s.Sample(t, number)
			}
		}
	}
}

// conclude settles a finished batch, and shows it to the concluders unless they have seen it.
func (b *batch) conclude(seen bool) {
	b.settle()
	for i := 0; i < len(b.blocks) && !seen; i++ {
		b.view.show(&b.blocks[i], true)
		for _, conclude := range b.plan.measures.Concluders {
			conclude(&b.view)
		}
	}
}

func (b *batch) openStreams() {
	for i := range b.cells {
		for _, open := range b.plan.measures.Streams {
			b.streams[i] = append(b.streams[i], open())
		}
	}
}

func (b *batch) flushStreams(into *sums.Sums) {
	for i := range into.Cells {
		for _, stream := range b.streams[i] {
			stream.Flush(&into.Cells[i])
		}
	}
}
