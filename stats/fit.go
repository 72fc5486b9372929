package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/herglotz/herglotz/internal/jit/elementary"
)

// PowerLaw fits log y = intercept + slope·log x by least squares.
func PowerLaw(x, y []float64) (slope, intercept float64) {
	logX, logY := logs(x), logs(y)
	alongX, meanY := Of(logX), Of(logY).Mean
	covariance := 0.0
	for i := range logX {
		covariance += float64((logX[i] - alongX.Mean) * (logY[i] - meanY))
	}
	slope = covariance / alongX.M2
	return slope, meanY - float64(slope*alongX.Mean)
}

func logs(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, x := range values {
		logs[i] = elementary.ScalarLog(x)
	}
	return logs
}

// JackknifeMargin returns the half-width of a 95% interval for an estimate, given
// its values with each of g groups of the sample left out in turn (Tukey, 1958):
//
//	t(0.975, g − 1) · √((g − 1)/g · Σ (θ_i − mean θ)²)
//
// It is NaN for fewer than two groups.
func JackknifeMargin(leftOut []float64) float64 {
	g := float64(len(leftOut))
	if g < 2 {
		return math.NaN()
	}
	// Rounding hides the last bits of the quantile, which differ between processors.
	t := math.Round(1e3*distuv.StudentsT{Sigma: 1, Nu: g - 1}.Quantile(0.975)) / 1e3
	return t * math.Sqrt((g-1)/g*max(Of(leftOut).M2, 0))
}
