package lanes

import "math/bits"

// valueSet holds a builder's values, and finds them by their identity. A map would store each
// identity a second time, and give the collector millions of pointers more to follow.
type valueSet struct {
	slabs []*[slabSize]Value
	count int
	slots []slot // a power of two of them, at most half in use
}

const slabSize = 64

type slot struct {
	hash   uint32
	number uint32 // the value's ID plus 1, or 0 if the slot is empty
}

// find returns the value with an identity, or else a new one that has only its ID.
func (s *valueSet) find(id identity) (v *Value, found bool) {
	if 2*s.count >= len(s.slots) {
		s.grow()
	}
	hash, last := uint32(id.hash()), uint32(len(s.slots)-1)
	at := hash & last
	for ; s.slots[at].number != 0; at = (at + 1) & last {
		if s.slots[at].hash == hash && s.value(int(s.slots[at].number-1)).identity() == id {
			return s.value(int(s.slots[at].number - 1)), true
		}
	}
	if s.count%slabSize == 0 {
		s.slabs = append(s.slabs, new([slabSize]Value))
	}
	v = s.value(s.count)
	v.ID = s.count
	s.count++
	s.slots[at] = slot{hash, uint32(s.count)}
	return v, false
}

func (s *valueSet) value(id int) *Value { return &s.slabs[id/slabSize][id%slabSize] }

func (s *valueSet) grow() {
	old := s.slots
	s.slots = make([]slot, max(64, 2*len(old)))
	last := uint32(len(s.slots) - 1)
	for _, moved := range old {
		if moved.number == 0 {
			continue
		}
		at := moved.hash & last
		for s.slots[at].number != 0 {
			at = (at + 1) & last
		}
		s.slots[at] = moved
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
