package noise

import "github.com/herglotz/herglotz/internal/jit/lanes"

// NormalQuantile returns the z at which the standard normal distribution function
// is u, for u from 2^-53 to 1 − 2^-53, with a relative error below 1e-14.
//
// The ratio z/(2u − 1) is a smooth function of w = −log 4u(1 − u) in the middle and in
// both tails, so one rational function, fitted by least squares, serves all lanes.
func NormalQuantile(u *lanes.Value) *lanes.Value {
	b := u.Builder()
	unit, twice := b.Float(1), u.Add(u)
	w := scaledLog(twice.Mul(b.Float(2).Sub(twice)), b.Float(-1))
	numerator := polynomial(w, unit, 0x1.40d931ff62704p+0, 0x1.e6b88f2cbde02p-2, 0x1.0c00eadfa5f36p-3, 0x1.a53febf6b3788p-6,
		0x1.fa1f90d847a55p-9, 0x1.e072a3996e742p-12, 0x1.696d497d85beap-15, 0x1.ae18fa6fbdeccp-19, 0x1.96608d532de6ap-23,
		0x1.31bea9df0e319p-27, 0x1.462c97e390a32p-32, 0x1.9c46dcab383e0p-38, 0x1.704f8bf2e975fp-46)
	denominator := polynomial(w, unit, 1, 0x1.e10ee52b86f3ep-4, 0x1.f0b429e573c1bp-5, 0x1.78836d60e0e94p-8,
		0x1.453b1ffcf70c0p-10, 0x1.79aa609d23711p-14, 0x1.522564c70a0fdp-17, 0x1.1c7f6b5f4bc13p-21, 0x1.1e8eaa394cfc0p-25,
		0x1.3ebad51f4936dp-30, 0x1.33dab22ac05f6p-35, 0x1.6b5252c393d40p-42, 0x1.48a0312bd97a0p-52)
	return twice.Sub(unit).Mul(numerator).Div(denominator)
}
