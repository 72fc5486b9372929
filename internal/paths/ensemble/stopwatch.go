package ensemble

import "time"

// timedLegs says how seldom a leg is timed.
const timedLegs = 61

// stopwatch times a sample of the work, to share the seconds among cells.
type stopwatch struct {
	legs       int
	running    bool
	all, noise time.Duration
	tracks     []time.Duration
}

func newStopwatch(tracks int) stopwatch { return stopwatch{tracks: make([]time.Duration, tracks)} }

func (w *stopwatch) beginLeg() time.Time {
	w.running = w.legs%timedLegs == 0
	w.legs++
	return w.now()
}

func (w *stopwatch) now() time.Time {
	if w.running {
		return time.Now()
	}
	return time.Time{}
}

func (w *stopwatch) charge(account *time.Duration, since time.Time) {
	if w.running {
		*account += time.Since(since)
	}
}

// cellShares returns each cell's part of the time: its own steps, and the noise it would draw alone.
func (b *batch) cellShares() []float64 {
	shares := make([]float64, b.cells)
	for i := range shares {
		noise := b.watch.noise.Seconds() * b.tracks[i].noiseShare
		shares[i] = (b.watch.tracks[i].Seconds() + noise) / max(b.watch.all, 1).Seconds()
	}
	return shares
}
