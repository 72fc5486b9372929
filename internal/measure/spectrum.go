package measure

import (
	"math"
	"math/bits"
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func spectrumTable() Table {
	return Table{Name: table.Spectrum, Columns: columns(table.Texts("quantity"), table.Floats("frequency", "density", "std_error"))}
}

// bands returns the number of equal steps from the frequency 0 to half that of the samples: a power of two.
func bands(lags int) int { return 1 << bits.Len(uint(lags-1)) }

func (m *lags) writeSpectrum(c cell) {
	for i, name := range m.names() {
		values, _ := m.covariances(c, i)
		pooled := m.pooled.Peek(c.store, 0, i)
		for band, density := range m.transform().spectra([][]float64{values}, m.Spacing)[0] {
			frequency := float64(band) / float64(2*bands(m.Lags)) / m.Spacing
			c.row().Strings(name).Floats(frequency, density, m.stdError(pooled, len(values)+band))
		}
	}
}

// cosineTransform turns covariances into a spectrum. It has a Fourier transform of its
// own, because a library's would round differently on different processors.
type cosineTransform struct {
	// taper is 1 for the first half of the lags, so a correlation that has died out by then has no bias.
	taper          []float64
	cosines, sines []float64 // of half a turn
}

func newCosineTransform(lags int) *cosineTransform {
	t := &cosineTransform{}
	for lag := range lags + 1 {
		u := max(0, float64(2*lag-lags)/float64(lags))
		t.taper = append(t.taper, 1-float64(u*u*(3-float64(2*u))))
	}
	angle := expr.Variable("angle")
	turn := lower.NewFunction([]expr.Expr{expr.Call("cos", angle), expr.Call("sin", angle)}, []expr.Expr{angle})
	for i := range bands(lags) {
		point := turn.Eval(math.Pi * float64(i) / float64(bands(lags)))
		t.cosines, t.sines = append(t.cosines, point[0]), append(t.sines, point[1])
	}
	return t
}

// spectra returns the one-sided density 2Δ·(c₀ + 2·Σ w_k·c_k·cos(2π·f·k·Δ)) of each list of covariances.
// Each is real and even, and so is its transform, so two go through at once.
func (t *cosineTransform) spectra(covariances [][]float64, spacing float64) (spectra [][]float64) {
	n := 2 * len(t.cosines)
	parts, shift := [2][]float64{make([]float64, n), make([]float64, n)}, bits.LeadingZeros(uint(n-1))
	for pair := range slices.Chunk(covariances, 2) {
		clear(parts[0])
		clear(parts[1])
		for part, values := range pair {
			for lag, c := range values {
				x := c * t.taper[lag] * 2 * spacing
				parts[part][bits.Reverse(uint(lag))>>shift], parts[part][bits.Reverse(uint(n-lag))>>shift] = x, x
			}
		}
		t.fourier(parts[0], parts[1])
		for part := range pair {
			spectra = append(spectra, slices.Clone(parts[part][:n/2+1]))
		}
	}
	return spectra
}

// fourier transforms in place, from the order of reversed bits.
func (t *cosineTransform) fourier(re, im []float64) {
	for half := 1; half < len(re); half *= 2 {
		for k := range half {
			cos, sin := t.cosines[k*(len(t.cosines)/half)], t.sines[k*(len(t.sines)/half)]
			for i := k; i < len(re); i += 2 * half {
				j := i + half
				x, y := float64(cos*re[j])-float64(sin*im[j]), float64(cos*im[j])+float64(sin*re[j])
				re[i], im[i], re[j], im[j] = re[i]+x, im[i]+y, re[i]-x, im[i]-y
			}
		}
	}
}
