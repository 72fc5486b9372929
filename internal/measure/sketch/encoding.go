package sketch

import (
	"github.com/herglotz/herglotz/internal/measure/sums"
)

// Encode writes the sketch. Checkpoints hold this form.
func (s *Sketch) Encode(e *sums.Encoder) {
	e.Ints(s.notNumbers, s.minusInfinite, s.plusInfinite, s.counted, int64(len(s.waiting)), int64(len(s.atoms)), int64(len(s.pages)))
	e.Floats(s.low, s.high)
	e.Floats(s.waiting...)
	for _, a := range s.atoms {
		e.Floats(a.value)
		e.Ints(a.count)
	}
	for i := range s.pages {
		e.Ints(int64(s.pages[i].exponent), s.pages[i].index)
		e.Ints(s.pages[i].counts[:]...)
	}
}

// Decode reads what Encode wrote.
func (s *Sketch) Decode(d *sums.Decoder) {
	*s = Sketch{notNumbers: d.Int(), minusInfinite: d.Int(), plusInfinite: d.Int(), counted: d.Int()}
	s.waiting, s.atoms, s.pages = make([]float64, d.Length()), make([]atom, d.Length()), make([]page, d.Length())
	s.low, s.high = d.Float(), d.Float()
	d.Floats(s.waiting)
	for i := range s.atoms {
		s.atoms[i] = atom{d.Float(), d.Int()}
	}
	for i := range s.pages {
		s.pages[i].place = place{int(d.Int()), d.Int()}
		d.Ints(s.pages[i].counts[:])
	}
}
