package schemes

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/rough"
)

// converts reports whether a scheme's limit rests on the term ½·Dg·g between the two
// drifts. Milstein's scheme holds it twice, and for an Itô equation the two cancel.
func converts(e *model.Experiment, name string) bool {
	if update, typed := e.Updates[name]; typed {
		return update.Converts
	}
	takesItoDrift := !e.HasOwnScheme(name) && (name == "euler-maruyama" || name == "backward-euler" || name == "milstein")
	return takesItoDrift != (e.System.Calculus == model.Ito)
}

// RoughWarning says what it means for a scheme that its paths reached a place in the
// noise. It is empty if the scheme is right there, though of no known order.
func RoughWarning(e *model.Experiment, name string, place rough.Place) string {
	given, other, right := "Itô", "Stratonovich", "euler-maruyama, or backward-euler if the system is stiff"
	if e.System.Calculus == model.Stratonovich {
		given, other, right = other, given, "heun"
	}
	switch {
	case place.Shape == rough.Jump && e.System.Calculus == model.Stratonovich:
		return fmt.Sprintf("paths of %s reached %s. No scheme converges to the Stratonovich process there, though heun comes near. "+
			"Smooth the jump over a width that the step resolves, as with tanh(x/width), and use heun", name, place)
	case !converts(e, name):
		return ""
	}
	harm := map[rough.Shape]string{
		rough.Jump: "so it converges to another process, at any step",
		rough.Root: "so it may converge to another process, which no finer step mends",
		rough.Kink: "so it loses its order",
	}[place.Shape]
	if place.Shape == rough.Root && e.System.Calculus == model.Stratonovich {
		right += ", and compare several steps, since it converges slowly there"
	}
	if place.Shape == rough.Kink && e.MeasureLyapunov {
		harm += ", and its Lyapunov exponents are wrong"
	}
	return fmt.Sprintf("paths of %s reached %s. That scheme converts the %s equation to %s form, which fails there, %s. Use %s",
		name, place, given, other, harm, right)
}
