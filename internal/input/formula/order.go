package formula

import (
	"cmp"
	"strings"
)

// CompareNames orders names as people do: by their characters, but with a run of
// digits taken as a number, so that x2 comes before x10.
func CompareNames(a, b string) int {
	const digits = "0123456789"
	for x, y := a, b; x != "" && y != ""; {
		restX, restY := strings.TrimLeft(x, digits), strings.TrimLeft(y, digits)
		order := 0
		if len(restX) < len(x) && len(restY) < len(y) {
			m, n := strings.TrimLeft(x[:len(x)-len(restX)], "0"), strings.TrimLeft(y[:len(y)-len(restY)], "0")
			order = cmp.Or(cmp.Compare(len(m), len(n)), strings.Compare(m, n))
		} else {
			order, restX, restY = cmp.Compare(x[0], y[0]), x[1:], y[1:]
		}
		if order != 0 {
			return order
		}
		if (restX == "") != (restY == "") {
			return cmp.Compare(len(restX), len(restY))
		}
		x, y = restX, restY
	}
	return strings.Compare(a, b)
}
