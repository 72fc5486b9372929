package lanes

import (
	"math"
	"slices"
	"sync"
)

// Scalar computes values that depend on constants and uniforms alone, one lane
// at a time. It is the definition of the primitives, and safe for concurrent use.
type Scalar struct {
	steps   []scalarStep
	outputs []int
	// deferred holds the masks that call for whole, which has the rare sides of RarelyAll too.
	deferred []int
	whole    func() *Scalar
}

type scalarStep struct {
	op    Op
	imm   uint64
	args  [3]int
	table *Table
}

// NewScalar prepares the given values, all of which must vary PerBinding.
func NewScalar(values ...*Value) *Scalar {
	values = slices.Clone(values)
	s := newScalar(values, false)
	if len(s.deferred) > 0 {
		s.whole = sync.OnceValue(func() *Scalar { return newScalar(values, true) })
	}
	return s
}

func newScalar(values []*Value, whole bool) *Scalar {
	s := &Scalar{}
	position := map[*Value]int{}
	var visit func(v *Value) int
	visit = func(v *Value) int {
		if at, ok := position[v]; ok {
			return at
		}
		step := scalarStep{op: v.Op, imm: v.Imm, table: v.Table}
		args := v.Args
		if whole {
			args = v.Operands()
		} else if v.IsDeferred() {
			s.deferred = append(s.deferred, visit(args[0]))
		}
		for i, arg := range args {
			if arg != nil {
				step.args[i] = visit(arg)
			}
		}
		position[v] = len(s.steps)
		s.steps = append(s.steps, step)
		return len(s.steps) - 1
	}
	for _, v := range values {
		s.outputs = append(s.outputs, visit(v))
	}
	return s
}

// Eval returns the values for the given uniforms. Integers travel as bits.
func (s *Scalar) Eval(uniforms ...float64) []float64 {
	results := make([]float64, len(s.outputs))
	s.EvalInto(results, make([]uint64, s.Steps()), uniforms)
	return results
}

// Steps returns the number of primitives, constants and uniforms included.
func (s *Scalar) Steps() int { return len(s.steps) }

// EvalInto is Eval in the caller's memory, with a word of bits for each step.
func (s *Scalar) EvalInto(results []float64, bits []uint64, uniforms []float64) {
	for i, step := range s.steps {
		switch step.op {
		case OpUniform:
			bits[i] = math.Float64bits(uniforms[step.imm])
		case OpLookup:
			bits[i] = math.Float64bits(step.table.Entries[bits[step.args[0]]/8])
		default:
			bits[i] = compute(step.op, step.imm, bits[step.args[0]], bits[step.args[1]], bits[step.args[2]])
		}
	}
	if slices.ContainsFunc(s.deferred, func(mask int) bool { return bits[mask] != 0 }) {
		copy(results, s.whole().Eval(uniforms...))
		return
	}
	for i, at := range s.outputs {
		results[i] = math.Float64frombits(bits[at])
	}
}

// Mask returns all ones for true and all zeros for false.
func Mask(set bool) uint64 {
	if set {
		return math.MaxUint64
	}
	return 0
}

func compute(op Op, imm, a, b, c uint64) uint64 {
	x, y, z := math.Float64frombits(a), math.Float64frombits(b), math.Float64frombits(c)
	switch op {
	case OpConst:
		return imm
	case OpAdd:
		return math.Float64bits(x + y)
	case OpSub:
		return math.Float64bits(x - y)
	case OpMul:
		return math.Float64bits(x * y)
	case OpDiv:
		return math.Float64bits(x / y)
	case OpSqrt:
		return math.Float64bits(math.Sqrt(x))
	case OpMulAdd:
		return math.Float64bits(math.FMA(x, y, z))
	case OpMulSub:
		return math.Float64bits(math.FMA(x, y, -z))
	case OpNegMulAdd:
		return math.Float64bits(math.FMA(-x, y, z))
	case OpMin:
		return compute(OpSelect, 0, Mask(x < y), a, b)
	case OpMax:
		return compute(OpSelect, 0, Mask(x > y), a, b)
	case OpLess:
		return Mask(x < y)
	case OpLessEq:
		return Mask(x <= y)
	case OpEqual:
		return Mask(x == y)
	case OpSelect, OpRare:
		return a&b | c&^a
	case OpAnd:
		return a & b
	case OpOr:
		return a | b
	case OpXor:
		return a ^ b
	case OpAndNot:
		return a &^ b
	case OpIntAdd:
		return a + b
	case OpIntSub:
		return a - b
	case OpShiftLeft:
		return a << imm
	case OpShiftRight:
		return a >> imm
	case OpMul32:
		return uint64(uint32(a)) * uint64(uint32(b))
	default:
		panic("lanes: a scalar value depends on a row, a loop or the index")
	}
}
