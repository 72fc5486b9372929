package stats

import (
	"math"

	"golang.org/x/sys/cpu"
)

func accumulate(p *partialSums, values []float64) {
	whole := len(values) &^ (ways - 1)
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || whole == 0 {
		accumulatePortable(p, values)
		return
	}
	accumulateAVX2(p, values[:whole])
	for way, x := range values[whole:] {
		d := x - values[0]
		p.sum[way], p.squares[way] = p.sum[way]+d, math.FMA(d, d, p.squares[way])
		if x < p.min {
			p.min = x
		}
		if x > p.max {
			p.max = x
		}
	}
}

//go:noescape
func accumulateAVX2(p *partialSums, values []float64)
