package ensemble

import "github.com/herglotz/herglotz/internal/measure/sums"

// start begins blocks, or continues them from their snapshots.
func (b *batch) start(blocks []block, snapshots []*Snapshot) {
	b.begin(blocks)
	if snapshots != nil {
		b.restore(snapshots)
		return
	}
	for i := range blocks {
		blocks[i].sums = b.spare.Get().(*sums.Sums)
		blocks[i].sums.Clear()
	}
	b.look()
}

// nextLook returns the first position after the given one at which a measure looks at the paths.
func (b *batch) nextLook(position int64) int64 {
	next := (position/b.observeEvery + 1) * b.observeEvery
	for _, s := range b.samplers() {
		next = min(next, s.next(position))
	}
	return next
}

func (b *batch) samplers() []Sampler {
	if b.cells == 0 {
		return nil
	}
	return b.plan.measures.Samplers
}

// look calls the samplers and the observers that are due.
func (b *batch) look() {
	for _, s := range b.samplers() {
		if b.position >= s.First && (b.position-s.First)%s.Every == 0 {
			b.sample(s)
		}
	}
	observation := (b.position + b.observeEvery - 1) / b.observeEvery
	if b.cells == 0 || b.position != min(observation*b.observeEvery, b.grid) {
		return
	}
	for i := range b.blocks {
		if b.view.show(&b.blocks[i], false) {
			for _, observe := range b.plan.measures.Observers {
				observe(&b.view, int(observation))
			}
		}
	}
}

func (b *batch) sample(s Sampler) {
	for _, strip := range b.running() {
		for _, t := range strip.tracks[:b.cells] {
			if t.live != 0 {
				s.Sample(t, (b.position-s.First)/s.Every)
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
