package expr

// Roughness says how far an operation is from being smooth.
type Roughness uint8

// The kinds of roughness, from the mildest.
const (
	Smooth Roughness = iota // within its domain; a root or a pole does not count
	Kink                    // continuous, with a slope that jumps
	Jump
)

// Roughness judges the operation at the top of e, and returns the formula whose value
// decides where it is rough: at 0, at the whole numbers for floor and mod, and at the
// points of the table for interp. A selection is smooth, since its jumps are those of
// the comparisons in its condition.
func (e Expr) Roughness() (Roughness, Expr) {
	n := e.node()
	x, y := n.args[0], n.args[1]
	switch n.op {
	case OpLess, OpLessEq, OpEqual:
		return Jump, Sub(x, y)
	case OpCall:
		switch n.name {
		case "sign", "floor", InterpSlope:
			return Jump, x
		case "mod":
			return Jump, Div(x, y)
		case "abs", Interp:
			return Kink, x
		case "min", "max":
			return Kink, Sub(x, y)
		}
	}
	return Smooth, Expr{}
}
