package report

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

func TestShortCurveIsKeptWhole(t *testing.T) {
	var c curve
	var want []chart.Point
	for i := range maxBuckets {
		want = append(want, chart.Point{X: float64(i), Y: math.Sin(float64(i))})
		c.add(want[i])
	}
	if !slices.Equal(c.points(), want) {
		t.Error("points were lost")
	}
}

func TestLongCurveKeepsSpikesAndEnds(t *testing.T) {
	const n = 1_000_003
	special := map[int]float64{0: 0.5, 12_345: 7, 777_777: -9, n - 1: 0.25}
	var c curve
	for i := range n {
		y, ok := special[i]
		if !ok {
			y = math.Sin(float64(i))
		}
		c.add(chart.Point{X: float64(i), Y: y})
	}
	points := c.points()
	if len(points) > 2*maxBuckets+2 || !slices.IsSortedFunc(points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) }) {
		t.Errorf("%d points are too many, or out of order", len(points))
	}
	for i, y := range special {
		if !slices.Contains(points, chart.Point{X: float64(i), Y: y}) {
			t.Errorf("point %d was lost", i)
		}
	}
}

func TestLongOrbitIsSparseOnlyIfFast(t *testing.T) {
	const n = 200_000
	for turns, want := range map[float64]bool{3: false, 1000: true} {
		var o orbit
		for i := range n {
			o.add(chart.Point{X: math.Cos(2 * math.Pi * turns * float64(i) / n), Y: float64(i)})
		}
		for i, p := range o.kept {
			if p.Y != float64(i)*o.kept[1].Y {
				t.Fatalf("point %d is that of step %g, so the spacing is uneven", i, p.Y)
			}
		}
		if len(o.kept) > 2*maxBuckets || o.tooSparse() != want {
			t.Errorf("%g turns keep %d points, and tooSparse is %v", turns, len(o.kept), o.tooSparse())
		}
	}
}
