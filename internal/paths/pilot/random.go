package pilot

import (
	"hash/fnv"
	"math"
)

// dice is a counter-based source of random numbers. Streams are named, so that an
// unrelated variable takes no number from another.
type dice uint64

func (d dice) at(i int) dice {
	const odd = 0x9e3779b97f4a7c15
	x := (uint64(d) + uint64(i) + 1) * odd
	x = (x ^ x>>32) * odd
	x = (x ^ x>>29) * odd
	return dice(x ^ x>>32)
}

func (d dice) named(name string) dice {
	h := fnv.New64a()
	_, _ = h.Write([]byte(name)) // cannot fail
	return (d ^ dice(h.Sum64())).at(0)
}

// uniform lies in [0, 1).
func (d dice) uniform() float64 { return float64(float64(d>>11) * 0x1p-53) }

// normal has mean 0 and variance 1. A sum of four uniforms is near enough.
func (d dice) normal() float64 {
	sum := d&0xffff + d>>16&0xffff + d>>32&0xffff + d>>48
	return float64((float64(sum) - 2*0xffff + 0.5) * (math.Sqrt(3) / 0x10000))
}

// magnitude lies between 2^low and 2^high, about evenly in the logarithm.
func (d dice) magnitude(low, high int) float64 {
	return math.Ldexp(1+d.uniform(), low+int(d.at(1)%dice(high-low)))
}

func (d dice) sign() float64 { return float64(int(d.at(2)&2) - 1) }
