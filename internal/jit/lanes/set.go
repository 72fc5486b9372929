package lanes

import "math/bits"

// valueSet finds a value by its identity. A map would store each identity a second
// time, which doubles the memory of a program of millions of values.
type valueSet struct {
	slots []*Value // a power of two of them, at most half in use
	count int
}

// find returns the slot that holds a value, or the empty one where it belongs.
func (s *valueSet) find(id identity) **Value {
	if 2*s.count >= len(s.slots) {
		s.grow()
	}
	last := uint64(len(s.slots) - 1)
	for at := id.hash() & last; ; at = (at + 1) & last {
		if v := s.slots[at]; v == nil || v.identity() == id {
			return &s.slots[at]
		}
	}
}

func (s *valueSet) grow() {
	old := s.slots
	s.slots = make([]*Value, max(64, 2*len(old)))
	for _, v := range old {
		if v != nil {
			*s.find(v.identity()) = v
		}
	}
}

func (v *Value) identity() identity { return identity{v.Op, v.Bank, v.Imm, v.Args, v.Loop} }

func (id identity) hash() uint64 {
	mix := func(hash, word uint64) uint64 {
		high, low := bits.Mul64(hash^word, 0x9e3779b97f4a7c15)
		return high ^ low
	}
	hash := mix(mix(1<<16|uint64(id.op)<<8, uint64(id.bank)), id.imm)
	for _, arg := range id.args {
		if arg != nil {
			hash = mix(hash, uint64(arg.ID))
		}
	}
	if id.loop != nil {
		hash = mix(hash, uint64(id.loop.firstID))
	}
	return hash
}
