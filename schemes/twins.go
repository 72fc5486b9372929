package schemes

import "github.com/herglotz/herglotz/internal/input/model"

// GainsFromTwins reports whether the leading error of a scheme is the areas between
// processes that it leaves out. That error changes sign when each pair of increments is
// swapped, so it cancels in the mean over a path and such a twin (Giles and Szpruch,
// Annals of Applied Probability 24, 2014). Euler's schemes have a second error, as large, that stays.
func GainsFromTwins(e *model.Experiment, name string) bool {
	s, err := find(e, name)
	return err == nil && s.noise == withoutAreas && s.strong >= 1 && analyse(e).kind == generalNoise
}
