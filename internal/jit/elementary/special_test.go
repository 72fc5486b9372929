package elementary

import (
	"math"
	"testing"
)

// specialValues has NaNs of both signs, with payloads whose low bits differ.
func specialValues() []float64 {
	var values []float64
	for _, x := range []float64{
		0, 5e-324, 1e-310, 0x1p-1022, 1e-200, 0.5, 1 - 0x1p-53, 1, 1 + 0x1p-52, 1.5, 2, 3, 2000, 2001,
		0x1p52 - 0.5, 0x1p52, 0x1p52 + 1, 0x1p53 - 1, 0x1p53, 0x1p53 + 2, 1e200, math.MaxFloat64, math.Inf(1),
		math.Float64frombits(0x7ff8 << 48), math.Float64frombits(0x7ff8<<48 | 1), math.Float64frombits(1<<63 - 1),
	} {
		values = append(values, x, math.Copysign(x, -1))
	}
	return values
}

func ordinary(x float64) bool { return x != 0 && !math.IsInf(x, 0) && !math.IsNaN(x) }

// Package math documents C99's special cases. Where it returns a zero, an infinity
// or NaN, or is given only those, the bits must agree. Elsewhere the signs must.
func TestSpecialValues(t *testing.T) {
	evaluate := evaluators()
	for _, f := range functions() {
		binary := f.name == "pow" || f.name == "atan2" || f.name == "mod"
		for _, x := range specialValues() {
			seconds := []float64{x}
			if binary {
				seconds = specialValues()
			}
			for _, y := range seconds {
				got, want := evaluate[f.name](x, y), f.standard(x, y)
				if f.name == "atan2" {
					want = math.Copysign(want, x) // package math loses the sign when x/y underflows
				}
				agree := identical(got, want)
				if ordinary(x) && ordinary(y) && ordinary(want) {
					agree = ordinary(got) && math.Signbit(got) == math.Signbit(want)
				}
				if !agree {
					t.Errorf("%s(%v, %v) = %v, want %v", f.name, x, y, got, want)
				}
			}
		}
	}
}

func TestExactResults(t *testing.T) {
	evaluate := evaluators()
	check := func(name string, x, y, want float64) {
		t.Helper()
		if got := evaluate[name](x, y); !identical(got, want) {
			t.Errorf("%s(%v, %v) = %v, want %v", name, x, y, got, want)
		}
	}
	for _, name := range []string{"sin", "tan", "sinh", "tanh", "asin", "atan", "expm1", "log1p", "asinh", "atanh"} {
		for _, x := range []float64{5e-324, -5e-324, 1e-310, -0x1p-1022, 1e-20} {
			check(name, x, 0, x)
		}
	}
	check("asin", -1, 0, -math.Pi/2)
	check("acos", -1, 0, math.Pi)
	check("atan", 1, 0, math.Pi/4)
	check("tanh", -50, 0, -1)
	check("exp", 709.782712893384, 0, 1.7976931348622732e308)
	check("exp", 709.7827128933841, 0, math.Inf(1))
	check("exp", -745.1332191019411, 0, 5e-324)
	check("exp", -745.1332191019412, 0, 0)
	for n := -22; n <= 22; n++ {
		check("log10", math.Pow10(n), 0, float64(n))
	}
	for n := -1074; n <= 1023; n++ {
		check("pow", 2, float64(n), math.Ldexp(1, n))
	}
	for base := -100.0; base <= 100; base++ {
		for n, power := 0.0, 1.0; n < 60 && math.Abs(power) < 0x1p53; n, power = n+1, power*base {
			check("pow", base, n, power)
		}
		check("pow", base*base, 0.5, math.Abs(base))
	}
}
