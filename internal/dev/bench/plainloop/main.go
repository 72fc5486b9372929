// Plainloop is both yardsticks as a Go programmer would first write them: one path at
// a time, with math/rand/v2. It has the arguments and the output of limit.c.
package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
)

const steps, alpha = 200, 0.1

func oscillator(rng *rand.Rand) float64 {
	const h, epsilon = 0.1, 0.02
	q, p, s := 0.75, -0.25, 0.08
	for range steps {
		v := (1-h*alpha)*p - h/2*q
		next := q + h*v
		s = (1-h*alpha)*s + h/2*v*v - h/4*(q*q+next*next) - epsilon*math.Sqrt(h)*rng.NormFloat64()
		q, p = next, v-h/2*next
	}
	return s
}

func sine(rng *rand.Rand) float64 {
	const h = 0.01
	q, p, s := 0.75, -0.25, 0.08
	for range steps {
		dw := math.Sqrt(h) * rng.NormFloat64()
		sin, cos := math.Sincos(q)
		v := (1-h*alpha/2*s)*p - cos*dw - h/2*q
		next := q + h*v
		c := s + h/2*v*v - h/4*(q*q+next*next) - alpha*h/4*s*s - sin*dw
		root := math.Sqrt(1 + alpha*h*c)
		q, p, s = next, (v-h/2*next)/root, 2*c/(1+root)
	}
	return s
}

func usage() {
	fmt.Fprintln(os.Stderr, "usage: plainloop oscillator|sine PATHS")
	os.Exit(2)
}

func main() {
	if len(os.Args) != 3 {
		usage()
	}
	path := map[string]func(*rand.Rand) float64{"oscillator": oscillator, "sine": sine}[os.Args[1]]
	paths, err := strconv.Atoi(os.Args[2])
	if path == nil || err != nil {
		usage()
	}
	rng := rand.New(rand.NewPCG(1, 0))
	var first, second float64
	for range paths {
		s := path(rng)
		first, second = first+s, second+s*s
	}
	fmt.Println(paths, first/float64(paths), second/float64(paths))
}
