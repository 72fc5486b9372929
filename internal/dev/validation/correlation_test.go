package validation

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

const assets = `
paths = 20_000
schemes = ["milstein"]
parameters = { rho = [-0.5, 0, 0.7, 1] } # the matrix is singular at both ends
indices = { i = { to = 3 }, j = { to = 3 } }
arrays = { sigma = [0.2, 0.3, 0.25] }
initial = { "S[i]" = 1 }
time = { end = 1, step = "1/64", observe_every = 1 }

[system]
calculus = "ito"
drift = { "S[i]" = 0 }
diffusion = [{ each = "i", "S[i]" = "sigma[i]*S[i]" }]
correlation = "if(i == j, 1, rho)"

[observables]
product = "S2*S3"
exchange = "max(S1 - S2, 0)"

[reference]
exact = { "S[i]" = "exp(sigma[i]*W[i] - sigma[i]^2*t/2)" }
`

func TestCorrelatedAssets(t *testing.T) {
	t.Parallel()
	out := run(t, assets, noFinal)
	for point, rho := range []float64{-0.5, 0, 0.7, 1} {
		// Margrabe's price of the right to exchange one asset for the other.
		spread := math.Sqrt(0.2*0.2 + 0.3*0.3 - 2*rho*0.2*0.3)
		for quantity, want := range map[string]float64{"product": math.Exp(rho * 0.3 * 0.25), "exchange": 2*distuv.UnitNormal.CDF(spread/2) - 1} {
			r := out.table("moments").one("point", point, "time", 1, "quantity", quantity)
			near(t, quantity, r.num("mean"), want, sigmas*r.num("std_error"))
		}
		// With the wrong W the error would be near 0.3, and Milstein's own is near 4e-4.
		near(t, "the error of S3", math.Sqrt(out.table("errors").one("point", point, "time", 1, "quantity", "S3").num("mse")), 0, 1e-3)
	}
}
