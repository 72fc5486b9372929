package measure

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/stats"
)

// magnitudes is a logarithmic histogram that merges and is stored. Its binary form is
// Zero, NonFinite, First and the counts, as uvarints.
type magnitudes struct{ stats.Histogram }

func (h *magnitudes) Merge(later sums.Accumulator) { h.Histogram.Merge(&later.(*magnitudes).Histogram) }
func (h *magnitudes) Clear()                       { h.Histogram = stats.Histogram{} }

func (h *magnitudes) AppendBinary(data []byte) ([]byte, error) {
	for _, n := range append([]int64{h.Zero, h.NonFinite, int64(h.First)}, h.Counts...) {
		data = binary.AppendUvarint(data, uint64(n))
	}
	return data, nil
}

func (h *magnitudes) UnmarshalBinary(data []byte) error {
	var numbers []int64
	for len(data) > 0 || len(numbers) < 3 {
		n, length := binary.Uvarint(data)
		if length <= 0 {
			return errors.New("a histogram is cut short")
		}
		numbers, data = append(numbers, int64(n)), data[length:]
	}
	h.Histogram = stats.Histogram{Zero: numbers[0], NonFinite: numbers[1], First: int(numbers[2]), Counts: numbers[3:]}
	return nil
}

// magnitudeStream counts squares that every step emits, as 0 for a path that has
// ended. A step that fails does not count.
type magnitudeStream struct {
	squares ensemble.Emitted
	into    sums.Custom[*magnitudes]

	// counter counts every lane's steps; idle of its zeros belong to no path.
	counter stats.Counter
	idle    int64
	rows    []*lanes.Row // of squares, for takeApart
}

func (s *magnitudeStream) Take(steps ensemble.Steps) {
	if steps.Mixed() {
		s.takeApart(steps)
		return
	}
	s.idle += int64((steps.Lanes()-bits.OnesCount64(steps.Running))*steps.Count + bits.OnesCount64(steps.Failed))
	for lane := range ensemble.LanesIn(steps.Failed) {
		s.squares.At(steps, steps.Count-1)[0][lane] = 0
	}
	if all := s.squares.All(steps); all != nil && steps.Lanes() == lanes.Width {
		s.counter.AddSquares(unsafe.Slice(&all[0][0], len(all)*lanes.Width))
		return
	}
	for step := range steps.Count {
		s.counter.AddSquares(s.squares.At(steps, step)[0][:steps.Lanes()])
	}
}

func (s *magnitudeStream) takeApart(steps ensemble.Steps) {
	s.rows = s.rows[:0]
	for step := range steps.Count {
		s.rows = append(s.rows, &s.squares.At(steps, step)[0])
	}
	for lane := range ensemble.LanesIn(steps.Running) {
		h := s.into.At(steps.Store(lane), 0, 0)
		for _, row := range s.rows[:steps.Count-int(steps.Failed>>lane&1)] {
			h.AddSquare(row[lane])
		}
	}
}

func (s *magnitudeStream) Flush(store *sums.Store) {
	h := s.into.At(store, 0, 0)
	s.counter.MoveTo(&h.Histogram)
	h.Zero -= s.idle
	s.idle = 0
}
