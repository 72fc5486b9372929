package checkpoint

import (
	"bufio"
	"encoding/binary"
	"encoding/gob"
	"math"

	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/stats"
)

// sumsHead is all of tally.Sums but the moments themselves. Those are most of a
// checkpoint, and gob would be slow with them and hold them in memory twice.
type sumsHead struct {
	Moments    int
	Totals     []float64
	Histograms []stats.Histogram
}

const momentsBytes = 4 * 8

// writeSums writes a sumsHead and then each of the moments: N as a uvarint and,
// unless that is 0, the bits of Mean, M2, Min and Max, little-endian.
func writeSums(w *bufio.Writer, encoder *gob.Encoder, sums *tally.Sums) error {
	if err := encoder.Encode(sumsHead{len(sums.Moments), sums.Totals, sums.Histograms}); err != nil {
		return err
	}
	scratch := make([]byte, 0, binary.MaxVarintLen64+momentsBytes)
	for _, m := range sums.Moments {
		data := binary.AppendUvarint(scratch, uint64(m.N))
		if m.N > 0 {
			for _, x := range [...]float64{m.Mean, m.M2, m.Min, m.Max} {
				data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
			}
		}
		if _, err := w.Write(data); err != nil {
			return err
		}
	}
	return nil
}

func readSums(r *bufio.Reader, decoder *gob.Decoder) (*tally.Sums, error) {
	var head sumsHead
	if err := decoder.Decode(&head); err != nil {
		return nil, err
	}
	sums := &tally.Sums{Moments: make([]stats.Moments, head.Moments), Totals: head.Totals, Histograms: head.Histograms}
	for i := range sums.Moments {
		n, err := binary.ReadUvarint(r)
		if err != nil {
			return nil, err
		}
		if n == 0 {
			continue
		}
		data, err := r.Peek(momentsBytes)
		if err != nil {
			return nil, err
		}
		field := func(k int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(data[8*k:])) }
		sums.Moments[i] = stats.Moments{N: int64(n), Mean: field(0), M2: field(1), Min: field(2), Max: field(3)}
		_, _ = r.Discard(momentsBytes) // they are in the buffer
	}
	return sums, nil
}
