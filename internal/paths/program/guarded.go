package program

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/elementary"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/paths/transform"
)

// applyGuarded carries out a stage for the live paths that meet a condition.
func (s *State) applyGuarded(guard transform.Assignment, body transform.Stage) {
	due, usual := s.Value(guard.Value).And(s.w.Live), make([]*lanes.Value, len(body))
	for i, a := range body {
		usual[i] = s.Get(a.Symbol)
	}
	pass := func(active *lanes.Value, before []*lanes.Value) []*lanes.Value {
		for i, a := range body {
			s.Set(a.Symbol, before[i])
		}
		after := s.Values(body.Values()...)
		for i, a := range body {
			after[i] = active.Select(after[i], before[i])
			s.Set(a.Symbol, after[i])
		}
		return after
	}
	var changed []*lanes.Value
	if guard.Symbol == transform.Once() {
		changed = pass(due, usual)
	} else {
		changed = s.w.Loop(append([]*lanes.Value{due}, usual...), func(vars []*lanes.Value) ([]*lanes.Value, *lanes.Value) {
			after := pass(vars[0], vars[1:])
			again := vars[0].And(s.Value(guard.Value))
			return append([]*lanes.Value{again}, after...), again
		})[1:]
	}
	for i, a := range body {
		s.Set(a.Symbol, due.Rarely(changed[i], usual[i]))
	}
}

// draw returns a standard random number, at the position that the state now gives.
func (s *State) draw(d transform.Draw) *lanes.Value {
	shifter := s.w.Float(0x1p52)
	first, second := s.w.RandomBits(d.Purpose, d.Index, s.Value(d.Position).Add(shifter).IntSub(shifter))
	return s.w.standard(d.Law, first, second)
}

func (w *Writer) standard(law model.Distribution, first, second *lanes.Value) *lanes.Value {
	switch law {
	case model.Normal:
		z, _ := noise.Normals(first, second, w.Float(1))
		return z
	case model.Exponential:
		return elementary.Log(w.Float(1).Sub(noise.Uniform(first))).Neg()
	}
	return noise.Uniform(first)
}
