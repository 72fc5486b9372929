package elementary

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

var casesFile = flag.String("cases", "testdata/cases.txt", "output of testdata/cases.py")

// function gives every function two arguments; most ignore the second.
type function struct {
	name       string
	build      func(x, y value) value
	standard   func(x, y float64) float64
	primitives int
}

func functions() []function {
	unary := func(name string, build func(value) value, standard func(float64) float64, primitives int) function {
		return function{
			name,
			func(x, _ value) value { return build(x) },
			func(x, _ float64) float64 { return standard(x) },
			primitives,
		}
	}
	return []function{
		unary("exp", Exp, math.Exp, 24),
		unary("log", Log, math.Log, 21),
		unary("sin", func(x value) value { sin, _ := SinCos(x); return sin }, math.Sin, 29),
		unary("cos", func(x value) value { _, cos := SinCos(x); return cos }, math.Cos, 29),
		unary("tan", Tan, math.Tan, 35),
		unary("sinh", Sinh, math.Sinh, 26),
		unary("cosh", Cosh, math.Cosh, 26),
		unary("tanh", Tanh, math.Tanh, 41),
		unary("asin", Asin, math.Asin, 32),
		unary("acos", Acos, math.Acos, 30),
		unary("atan", Atan, math.Atan, 33),
		{"atan2", Atan2, math.Atan2, 42},
		{"pow", Pow, math.Pow, 100},
	}
}

func (f function) graph() value {
	b := new(lanes.Builder)
	return f.build(b.Uniform(0), b.Uniform(1))
}

func evaluators() map[string]func(x, y float64) float64 {
	byName := map[string]func(x, y float64) float64{}
	for _, f := range functions() {
		scalar := lanes.NewScalar(f.graph())
		byName[f.name] = func(x, y float64) float64 { return scalar.Eval(x, y)[0] }
	}
	return byName
}

func identical(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

// ulpError returns the distance from got to the number that lies cut ulp beyond
// want, away from zero. A wrong sign or a wrong kind of number is infinitely far.
func ulpError(got, want, cut float64) float64 {
	if identical(got, want) {
		return cut
	}
	_, exponent := math.Frexp(max(math.Abs(want), 0x1p-1022))
	distance := math.Abs(math.Ldexp(math.Abs(got)-math.Abs(want), 53-exponent) - cut)
	if math.IsNaN(distance) || math.Signbit(got) != math.Signbit(want) {
		return math.Inf(1)
	}
	return distance
}

func TestAgainstHighPrecision(t *testing.T) {
	text, err := os.ReadFile(*casesFile)
	if err != nil {
		t.Fatal(err)
	}
	evaluate, worst, count := evaluators(), map[string]float64{}, map[string]int{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		name, numbers := fields[0], make([]float64, len(fields)-1)
		for i := range numbers {
			if numbers[i], err = strconv.ParseFloat(fields[i+1], 64); err != nil {
				t.Fatal(err)
			}
		}
		arguments, exact := numbers[:len(numbers)-2], numbers[len(numbers)-2:]
		if math.IsInf(exact[0], 0) {
			exact[1] = 0
		}
		got := evaluate[name](arguments[0], arguments[len(arguments)-1])
		distance := ulpError(got, exact[0], exact[1])
		if distance > 2 {
			t.Errorf("%s%v = %v, %.2f ulp from %v", name, arguments, got, distance, exact[0])
		}
		worst[name] = max(worst[name], distance)
		count[name]++
	}
	for _, f := range functions() {
		if count[f.name] == 0 {
			t.Errorf("no cases for %s", f.name)
		}
		t.Logf("%-5s worst of %d: %.2f ulp", f.name, count[f.name], worst[f.name])
	}
}

func TestDenselyAgainstPackageMath(t *testing.T) {
	evaluate := evaluators()
	// The bounds are 2 ulp plus package math's own error. The ranges leave out
	// where that has no small bound, such as its arccosine near 1.
	for _, c := range []struct {
		name           string
		low, high, ulp float64
	}{
		{"exp", -700, 700, 4}, {"exp", -2, 2, 4}, {"log", 0, 4, 3}, {"log", 0, 1e300, 3},
		{"sin", -100, 100, 4}, {"cos", -100, 100, 4}, {"tan", -100, 100, 5},
		{"sinh", -30, 30, 5}, {"cosh", -30, 30, 5}, {"tanh", -3, 3, 5}, {"tanh", -50, 50, 5},
		{"asin", -0.9, 0.9, 5}, {"acos", -0.9, 0.6, 5}, {"atan", -10, 10, 4},
		{"atan2", -10, 10, 4}, {"pow", 0, 4, 8},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		draw := func() float64 { return c.low + float64((c.high-c.low)*random.Float64()) }
		standard := named(c.name).standard
		for range 20_000 {
			x, y := draw(), draw()
			if got, want := evaluate[c.name](x, y), standard(x, y); ulpError(got, want, 0) > c.ulp {
				t.Errorf("%s(%v, %v) = %v, but package math has %v", c.name, x, y, got, want)
				break
			}
		}
	}
}

func named(name string) function {
	for _, f := range functions() {
		if f.name == name {
			return f
		}
	}
	panic("no function " + name)
}

func TestScalarLogIsLog(t *testing.T) {
	log := evaluators()["log"]
	for _, x := range specialValues() {
		if got, want := ScalarLog(x), log(x, 0); !identical(got, want) {
			t.Errorf("ScalarLog(%v) = %v, want %v", x, got, want)
		}
	}
}
