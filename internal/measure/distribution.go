package measure

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sketch"
	"github.com/herglotz/herglotz/internal/measure/sums"
)

// binning is how one quantity's histograms are cut.
type binning struct {
	bins int
	// fixed is nil where the bins follow the data.
	fixed *sketch.Fixed
}

func binningOf(d *model.Distributions, quantity int) binning {
	b := binning{bins: d.Bins}
	if ends, given := d.Ranges[quantity]; given {
		b.fixed = sketch.NewFixed(sketch.Range{From: ends[0], To: ends[1], Bins: d.Bins})
	}
	return b
}

// distribution is a sample of one quantity: its sketch, and its counts in fixed bins if it has any.
type distribution struct {
	sketch sketch.Sketch
	counts []int64
}

func (d *distribution) countsFor(b binning) []int64 {
	if d.counts == nil {
		d.counts = make([]int64, b.fixed.Slots())
	}
	return d.counts
}

func (d *distribution) add(b binning, chunks [][]float64, all sketch.Span) {
	d.sketch.Add(chunks, all)
	switch {
	case b.fixed == nil:
	case all.Low == all.High:
		d.countsFor(b)[b.fixed.Slot(all.Low)] += int64(all.N)
	default:
		for _, values := range chunks {
			b.fixed.Count(d.countsFor(b), values)
		}
	}
}

func (d *distribution) merge(later *distribution) {
	d.sketch.Merge(&later.sketch)
	if d.counts == nil {
		d.counts = slices.Clone(later.counts)
		return
	}
	for i, n := range later.counts {
		d.counts[i] += n
	}
}

func (d *distribution) clear() {
	d.sketch.Clear()
	clear(d.counts)
}

func (d *distribution) encode(e *sums.Encoder) {
	d.sketch.Encode(e)
	e.Ints(int64(len(d.counts)))
	e.Ints(d.counts...)
}

func (d *distribution) decode(from *sums.Decoder) {
	d.sketch.Decode(from)
	if n := from.Length(); n > 0 {
		d.counts = make([]int64, n)
		from.Ints(d.counts)
	}
}

// densityBin is a row of a histogram.
type densityBin struct {
	sketch.Bin
	density float64
}

// histogram returns the bins of the numbers, given the summary of the sketch. A bin that is
// unbounded or holds a single point has no density.
func (d *distribution) histogram(b binning, numbers *sketch.Summary) (rows []densityBin) {
	var bins []sketch.Bin
	switch {
	case b.fixed != nil && d.counts != nil:
		bins = b.fixed.Histogram(d.counts)
	case numbers.N > 0:
		bins = numbers.Histogram(b.bins)
	}
	var total int64
	for _, bin := range bins {
		total += bin.N
	}
	if total == 0 {
		return nil
	}
	for _, bin := range bins {
		density := float64(bin.N) / float64(total) / (bin.Upper - bin.Lower)
		if !finite(bin.Lower) || !finite(bin.Upper) || bin.Upper == math.Nextafter(bin.Lower, bin.Upper) {
			density = math.NaN()
		}
		rows = append(rows, densityBin{bin, density})
	}
	return rows
}
