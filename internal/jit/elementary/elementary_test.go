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
		unary("expm1", Expm1, math.Expm1, 39),
		unary("exprel", Exprel, standardExprel, 50),
		unary("log10", Log10, math.Log10, 46),
		unary("log1p", Log1p, math.Log1p, 57),
		unary("asinh", Asinh, math.Asinh, 73),
		unary("atanh", Atanh, math.Atanh, 63),
		unary("erf", Erf, math.Erf, 56),
		unary("floor", Floor, math.Floor, 11),
		{"mod", Mod, standardMod, 21},
	}
}

func standardExprel(x float64) float64 {
	switch {
	case x == 0:
		return 1
	case math.IsInf(x, 1):
		return x
	}
	return math.Expm1(x) / x
}

func standardMod(x, y float64) float64 {
	r := math.Mod(x, y)
	switch {
	case math.IsInf(y, 0) || math.Abs(x/y) > 0x1p200:
		return math.NaN()
	case r != 0 && r < 0 != (y < 0):
		r += y
	}
	return math.Copysign(r, y)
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
		{"expm1", -3, 3, 4}, {"exprel", -50, 50, 5}, {"log1p", -1, 3, 4}, {"log10", 2, 100, 5},
		{"asinh", -5, 5, 4}, {"atanh", -1, 1, 4}, {"erf", -7, 7, 4}, {"floor", -9, 9, 0}, {"mod", -9, 9, 0},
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

// The derivatives of exprel are integrals of s^n e^(xs), and these values are mpmath's.
func TestExprelDerivatives(t *testing.T) {
	for _, c := range []struct {
		n       int
		x, want float64
	}{
		{1, 0, 0.5}, {1, 1e-09, 0.5000000003333334}, {1, -0.7, 0.31796935419306904},
		{1, 1.999, 2.0956674098410986}, {1, -1.999, 0.1485793952644288}, {1, 2, 2.0972640247326626},
		{1, -2, 0.14849853757254047}, {1, 30, 344341958738.01154}, {1, -700, 2.040816326530612e-06},
		{2, 0, 0.3333333333333333}, {2, 1e-09, 0.33333333358333334}, {2, -0.7, 0.19907629227818363},
		{2, 2.999, 3.6424214054810147}, {2, -2.999, 0.04275280075357764}, {2, 3, 3.645469800590309},
		{2, -3, 0.04272666065727085}, {2, 30, 333259688801.6146}, {2, -700, 5.830903790087464e-09},
		{4, 0, 0.2}, {4, 1e-09, 0.20000000016666666}, {4, -0.7, 0.11217261126240599},
		{4, 4.999, 15.603198416021307}, {4, -4.999, 0.0042999620890155155}, {4, 5, 15.617257390319265},
		{4, -5, 0.004297011570699168}, {4, 30, 313163839316.95044}, {4, -700, 1.4279764383887666e-13},
	} {
		got := lanes.NewScalar(ExprelDerivative(new(lanes.Builder).Uniform(0), c.n)).Eval(c.x)[0]
		if ulpError(got, c.want, 0) > 10 {
			t.Errorf("derivative %d at %v is %v, want %v", c.n, c.x, got, c.want)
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
