package solver

import "github.com/fracsweep/fracsweep/solver/internal/mittag"

// MittagLeffler returns the two-parameter Mittag-Leffler function
//
//	E(z) = sum over k >= 0 of z^k / Gamma(alpha k + beta),
//
// which is to Caputo equations what the exponential is to ordinary ones:
// D^alpha y = c y has the solution y(0) MittagLeffler(alpha, 1, c t^alpha).
//
// It takes any positive alpha, any real beta and any complex z. The relative
// error is about 1e-13, except close to a zero of the function. A real z gives
// a real result. The result is NaN if alpha is not positive, |beta| exceeds a
// million or z is not finite, and it is not finite if the value overflows.
func MittagLeffler(alpha, beta float64, z complex128) complex128 {
	return mittag.Leffler(alpha, beta, z)
}
