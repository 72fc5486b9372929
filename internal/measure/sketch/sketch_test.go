package sketch

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sort"
	"testing"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/stats"
)

type law func(r *rand.Rand, i int) float64

func cauchy(r *rand.Rand) float64 { return r.NormFloat64() / r.NormFloat64() }

func laws() map[string]law {
	either := func(r *rand.Rand, chance, yes, no float64) float64 {
		if r.Float64() < chance {
			return yes
		}
		return no
	}
	return map[string]law{
		"normal":       func(r *rand.Rand, _ int) float64 { return r.NormFloat64() },
		"far":          func(r *rand.Rand, _ int) float64 { return 1e9 + 1e-3*r.NormFloat64() },
		"last digits":  func(r *rand.Rand, _ int) float64 { return -1 + 3e-16*r.NormFloat64() },
		"tiny":         func(r *rand.Rand, _ int) float64 { return 1e-30 * r.NormFloat64() },
		"subnormal":    func(r *rand.Rand, _ int) float64 { return 1e-321 * r.NormFloat64() },
		"huge":         func(r *rand.Rand, _ int) float64 { return math.MaxFloat64 * (2*r.Float64() - 1) },
		"constant":     func(*rand.Rand, int) float64 { return 0.1 },
		"indicator":    func(r *rand.Rand, _ int) float64 { return either(r, 0.3, 1, 0) },
		"payoff":       func(r *rand.Rand, _ int) float64 { return max(0, math.Exp(r.NormFloat64())-1) },
		"rare payoff":  func(r *rand.Rand, _ int) float64 { return max(0, r.NormFloat64()-2) },
		"faint atom":   func(r *rand.Rand, _ int) float64 { return either(r, 0.003, 0, r.NormFloat64()) },
		"count":        func(r *rand.Rand, _ int) float64 { return math.Floor(10 * r.ExpFloat64()) },
		"cauchy":       func(r *rand.Rand, _ int) float64 { return cauchy(r) },
		"far cauchy":   func(r *rand.Rand, _ int) float64 { return 1e9 + 1e-3*cauchy(r) },
		"lognormal":    func(r *rand.Rand, _ int) float64 { return math.Exp(20 * r.NormFloat64()) },
		"narrow wells": func(r *rand.Rand, _ int) float64 { return either(r, 0.4, -1, 1) + 1e-9*r.NormFloat64() },
		"outliers":     func(r *rand.Rand, _ int) float64 { return either(r, 1e-4, 1e40*r.NormFloat64(), 5+r.NormFloat64()) },
		"infinite":     func(r *rand.Rand, _ int) float64 { return either(r, 0.1, math.Inf(r.IntN(2)-1), r.NormFloat64()) },
		"drifting":     func(r *rand.Rand, i int) float64 { return float64(i)/1000 + r.NormFloat64() },
		"orbit":        func(_ *rand.Rand, i int) float64 { return math.Sin(float64(i / 40)) },
	}
}

func draw(of law, n int) []float64 {
	r, values := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range values {
		values[i] = of(r, i)
	}
	return values
}

func add(s *Sketch, values []float64) {
	m := stats.Of(values)
	s.Add(slices.Collect(slices.Chunk(values, 64)), Span{len(values), m.Min, m.Max})
}

// sketchOf merges batches along a tree, as a run does.
func sketchOf(values []float64) *Sketch {
	s := &Sketch{}
	if len(values) <= Batch {
		add(s, values)
		return s
	}
	half := (len(values)/Batch + 1) / 2 * Batch
	s.Merge(sketchOf(values[:half]))
	s.Merge(sketchOf(values[half:]))
	return s
}

func TestQuantilesAndCountsAreThoseOfTheSortedValues(t *testing.T) {
	for name, of := range laws() {
		for _, n := range []int{1000, Batch, 25*Batch + 100} {
			values := draw(of, n)
			s := sketchOf(values)
			slices.Sort(values)
			below := func(x float64) int { return sort.SearchFloat64s(values, x) }
			m, worst := s.Summary(), 0.0
			for i := 1; i < 2000; i++ {
				p := float64(i) / 2000
				x := m.Quantile(p)
				through := sort.Search(n, func(i int) bool { return values[i] > x })
				worst = max(worst, float64(below(x))/float64(n)-p, p-float64(through)/float64(n))
			}
			if !(worst <= 0.002) {
				t.Errorf("%s, %d values: a quantile is off by %g in rank", name, n, worst)
			}
			bins, total := m.Histogram(100), int64(0)
			for i, bin := range bins {
				want := below(bin.Upper) - below(bin.Lower)
				if math.IsInf(bin.Upper, 1) {
					want = n - below(bin.Lower)
				}
				if bin.N != int64(want) || i > 0 && bin.Lower != bins[i-1].Upper {
					t.Errorf("%s, %d values: the bin %v should count %d, and follow the one before", name, n, bin, want)
				}
				total += bin.N
			}
			if total != int64(n) || len(bins) > 150+2*TailBins {
				t.Errorf("%s: %d bins count %d of %d values", name, len(bins), total, n)
			}
			t.Logf("%-13s %6d values: rank %.5f, %3d bins, %4d pages, %4d atoms", name, n, worst, len(bins), len(s.pages), len(s.atoms))
		}
	}
}

func TestBinsResolveTheBulk(t *testing.T) {
	for _, name := range []string{"normal", "far", "tiny", "cauchy", "far cauchy", "outliers", "drifting", "orbit"} {
		const n = 20 * Batch
		for _, bin := range sketchOf(draw(laws()[name], n)).Summary().Histogram(100) {
			if bin.N > n/5 {
				t.Errorf("%s: the bin %v holds too much", name, bin)
			}
		}
	}
}

func TestCountsHaveWholeQuantiles(t *testing.T) {
	m := sketchOf(draw(laws()["count"], 10*Batch)).Summary()
	for _, p := range []float64{0.1, 0.5, 0.99} {
		if x := m.Quantile(p); x != math.Floor(x) {
			t.Errorf("the quantile at %g is %v", p, x)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	for _, name := range []string{"cauchy", "rare payoff", "drifting", "orbit"} {
		of, r, s, values := laws()[name], rand.New(rand.NewPCG(3, 4)), &Sketch{}, make([]float64, Batch)
		for batch := range 200 {
			for i := range values {
				values[i] = of(r, batch*Batch+i)
			}
			add(s, values)
		}
		if len(s.pages) > 2*mostPages || len(s.atoms) > mostAtoms {
			t.Errorf("%s takes %d pages and %d atoms", name, len(s.pages), len(s.atoms))
		}
	}
}

func TestOrderAndStorageChangeNothing(t *testing.T) {
	for name, of := range laws() {
		values := draw(of, Batch+50)
		want := sketchOf(values).Summary()
		slices.Reverse(values[:Batch])
		var e sums.Encoder
		sketchOf(values).Encode(&e)
		d, read := sums.Decoder{Data: e.Data}, &Sketch{}
		read.Decode(&d)
		if d.Err() != nil || !reflect.DeepEqual(read.Summary(), want) {
			t.Errorf("%s differs, with the error %v", name, d.Err())
		}
	}
}

func TestIntervalsHaveTheRanksOfTheBinomialLaw(t *testing.T) {
	for _, c := range []struct {
		n            int
		p, low, high float64
	}{{100, 0.5, 40, 61}, {10, 0.5, 2, 9}, {1000, 0.05, 37, 65}, {20, 0.05, math.NaN(), 4}} {
		m := sketchOf(draw(func(_ *rand.Rand, i int) float64 { return float64(i + 1) }, c.n)).Summary()
		if low, high := m.Interval(c.p); low != c.low && !(math.IsNaN(low) && math.IsNaN(c.low)) || high != c.high {
			t.Errorf("%+v: got the ranks %v and %v", c, low, high)
		}
	}
}

func BenchmarkBatch(b *testing.B) {
	for _, name := range []string{"normal", "payoff", "count", "cauchy", "lognormal"} {
		values := draw(laws()[name], 16*Batch)
		b.Run(name, func(b *testing.B) {
			var s Sketch
			for b.Loop() {
				for batch := range slices.Chunk(values, Batch) {
					add(&s, batch)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*16*Batch), "ns/value")
		})
	}
}
