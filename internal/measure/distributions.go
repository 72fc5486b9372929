package measure

import (
	"fmt"
	"math"
	"sync"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sketch"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

// distributions measures quantiles and histograms at each time, over the paths that still run.
type distributions struct {
	*Set
	*model.Distributions
	populations []sums.Custom[*population] // for each of Of
}

// keepingBytes is the work of keeping a block's values at one time, as so many bytes of sums.
const keepingBytes = 64

func quantilesTable() Table {
	return Table{Name: table.Quantiles, Columns: columns(table.Floats("time"), table.Texts("quantity"), table.Floats("probability", "value", "ci_low", "ci_high"))}
}

func histogramsTable() Table {
	return Table{Name: table.Histograms, Columns: columns(
		table.Floats("time"), table.Texts("quantity"), table.Floats("lower", "upper"), table.Ints("n"), table.Floats("density"))}
}

func addDistributions(s *Set) {
	if s.e.Distributions == nil {
		return
	}
	m := &distributions{Set: s, Distributions: s.e.Distributions}
	for _, q := range m.Of {
		kind := &populationKind{binning: binningOf(m.Distributions, q), times: s.e.Clock.Observations()}
		m.populations = append(m.populations, sums.Declare(&s.Cell, "distribution of "+s.shape.Quantities[q], kind.newPopulation, float64(keepingBytes*kind.times), 1))
	}
	s.Observers, s.MergedPaths = append(s.Observers, m.observe), sketch.Batch
	s.tabulate(table.Quantiles, m.fromAnswers(m.writeQuantiles))
	s.tabulate(table.Histograms, m.fromAnswers(writeHistogram))
	s.warn(m.warnings)
}

// observe follows that of the moments, whose extremes it uses.
func (m *distributions) observe(b *ensemble.Block, observation int) {
	for _, c := range b.Cells {
		if c.Live == 0 {
			continue
		}
		rows, moments := c.Read(ensemble.Quantities), m.moments.sums.Row(c.Store, observation)
		for i, q := range m.Of {
			m.populations[i].At(c.Store, 0, 0).observe(observation, &rows[q], b.Present, c.Live, &moments[q])
		}
	}
}

// answer is the rows of one time and quantity.
type answer struct {
	time      float64
	quantity  string
	quantiles [][3]float64
	bins      []densityBin
	// notNumbers counts the values that are left out.
	notNumbers int64
}

// answers are worked out once for both tables and the warnings.
func (m *distributions) answers(r *Results, c cell) []answer {
	work, _ := r.answers.LoadOrStore(c.store, sync.OnceValue(func() (answers []answer) {
		for observation := range m.e.Clock.Observations() {
			for i, q := range m.Of {
				p := m.populations[i].Peek(c.store, 0, 0)
				d := p.at(observation)
				numbers := d.sketch.Summary()
				a := answer{m.e.Clock.ObservationTime(observation), m.shape.Quantities[q], nil, d.histogram(p.binning, numbers), d.sketch.NotNumbers()}
				for _, probability := range m.Quantiles {
					low, high := numbers.Interval(probability)
					a.quantiles = append(a.quantiles, [3]float64{numbers.Quantile(probability), low, high})
				}
				answers = append(answers, a)
			}
		}
		return answers
	}))
	return work.(func() []answer)()
}

func (m *distributions) fromAnswers(write func(cell, answer)) func(*Results) func(series) {
	return func(r *Results) func(series) {
		return func(of series) {
			for _, c := range of.cells {
				for _, a := range m.answers(r, c) {
					write(c, a)
				}
			}
		}
	}
}

func (m *distributions) writeQuantiles(c cell, a answer) {
	for i, probability := range m.Quantiles {
		c.row().Floats(a.time).Strings(a.quantity).Floats(probability).Floats(a.quantiles[i][:]...)
	}
}

func writeHistogram(c cell, a answer) {
	for _, bin := range a.bins {
		c.row().Floats(a.time).Strings(a.quantity).Floats(bin.Lower, bin.Upper).Ints(bin.N).Floats(bin.density)
	}
	if a.notNumbers > 0 {
		c.row().Floats(a.time).Strings(a.quantity).Floats(math.NaN(), math.NaN()).Ints(a.notNumbers).Floats(math.NaN())
	}
}

func (m *distributions) warnings(r *Results) (warnings []string) {
	var undefined nameList
	for c := range r.cells() {
		for _, a := range m.answers(r, c) {
			if a.notNumbers > 0 {
				undefined.add(a.quantity)
			}
		}
	}
	if undefined != nil {
		warnings = append(warnings, fmt.Sprintf("the quantiles and densities of %s leave out values that are not numbers; histograms counts those in a bin with no edges", undefined))
	}
	if m.e.IsQuasi() {
		warnings = append(warnings, `the intervals of quantiles assume independent paths. With estimate.sampling = "quasi" they are usually wider than they need be`)
	}
	return warnings
}
