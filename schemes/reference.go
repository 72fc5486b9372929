package schemes

import "github.com/herglotz/herglotz/internal/input/model"

// DefaultReference returns the built-in scheme of highest order that suits a system.
func DefaultReference(system *model.System) string {
	switch kind := analyse(system).kind; {
	case kind == generalNoise && system.IsContact():
		return "contact-midpoint"
	case kind == generalNoise:
		return "heun"
	case !system.IsContact():
		return "foster"
	case kind == noNoise:
		return "contact-gauss"
	}
	return "contact-foster"
}
