package measure

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/elementary"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// product keeps a long product along a path, as a mantissa and an integer exponent.
// That is several times cheaper than adding up logarithms.
type product struct{ mantissa, exponent expr.Expr }

func newProduct(name string) product {
	return product{expr.Variable("mantissa of " + name), expr.Variable("exponent of " + name)}
}

func (p product) carry(step transform.Step) transform.Step {
	return step.Carry(p.mantissa, p.exponent).StartWith(transform.Assignment{Symbol: p.mantissa, Value: expr.Const(1)})
}

func (p product) multiply(state *program.State, factor *lanes.Value) {
	b, whole := factor.Builder(), state.Get(p.mantissa).Mul(factor)
	// Scaling by a multiplication leaves 0, infinity and NaN as they are.
	exponent := whole.And(b.Bits(0x7ff << 52))
	state.Set(p.mantissa, whole.Mul(b.Bits(2046<<52).IntSub(exponent)))
	state.Set(p.exponent, state.Get(p.exponent).IntAdd(exponent.ShiftRight(52).IntSub(b.Bits(1023))))
}

// log returns the logarithm of the product's magnitude.
func (p product) log(state *program.State) *lanes.Value {
	mantissa := state.Get(p.mantissa)
	return state.Get(p.exponent).ToFloat().MulAdd(mantissa.Builder().Float(math.Ln2), elementary.Log(mantissa.Abs()))
}
