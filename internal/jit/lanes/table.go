package lanes

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Table is a list of constants that each lane may read at its own place.
type Table struct {
	// Entries are padded with zeros to a power of two. Integers travel as bits.
	Entries []float64
	number  int
}

// Table returns the builder's one table of these values, of which there is at least one.
func (b *Builder) Table(values []float64) *Table {
	content := make([]byte, 0, 8*len(values))
	for _, x := range values {
		content = binary.LittleEndian.AppendUint64(content, math.Float64bits(x))
	}
	if t, known := b.tables[string(content)]; known {
		return t
	}
	t := &Table{make([]float64, 1<<bits.Len(uint(len(values)-1))), len(b.tables)}
	copy(t.Entries, values)
	if b.tables == nil {
		b.tables = map[string]*Table{}
	}
	b.tables[string(content)] = t
	return t
}

// At returns the entry whose number is in the low bits of index. The other bits are
// dropped, so no index reaches beyond the table.
func (t *Table) At(index *Value) *Value {
	b := index.builder
	v := b.apply(OpLookup, uint64(t.number), index.And(b.Bits(uint64(len(t.Entries)-1))).ShiftLeft(3), nil, nil)
	if v.Table == nil {
		v.Table = t
	}
	return v
}
