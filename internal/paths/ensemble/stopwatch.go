package ensemble

import "time"

// timedLegs says how seldom a leg is timed, after the first few.
const timedLegs = 61

// stopwatch times a sample of the work, to share the seconds among cells.
type stopwatch struct {
	legs    int
	running bool
	// The parts of the leg that is being timed.
	noise  time.Duration
	tracks []time.Duration
	// The weighted sums over all timed legs, and how long the last one took.
	all, noiseSum float64
	trackSums     []float64
	last          time.Duration
}

func newStopwatch(tracks int) stopwatch {
	return stopwatch{tracks: make([]time.Duration, tracks), trackSums: make([]float64, tracks), last: 1}
}

func (w *stopwatch) beginLeg() time.Time {
	w.running = w.legs < 4 || w.legs%timedLegs == 0
	w.legs++
	return w.now()
}

// endLeg counts a leg as at most twice the one before. One that takes longer has compiled a
// kernel, as the first does, or lost its processor, and that is no cell's cost.
func (w *stopwatch) endLeg(began time.Time) {
	if !w.running {
		return
	}
	took := max(time.Since(began), 1)
	weight := float64(min(took, 2*w.last)) / float64(took)
	w.all, w.noiseSum, w.noise, w.last = w.all+weight*took.Seconds(), w.noiseSum+weight*w.noise.Seconds(), 0, took
	for i, part := range w.tracks {
		w.trackSums[i] += weight * part.Seconds()
	}
	clear(w.tracks)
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
	for i := 0; i < len(shares) && b.watch.all > 0; i++ {
		shares[i] = (b.watch.trackSums[i] + b.watch.noiseSum*b.tracks[i].noiseShare) / b.watch.all
	}
	return shares
}
