package results

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/herglotz/herglotz/internal/store/table"
)

// page holds a column encoded as a Parquet data page of version 1: which rows
// are not null, then their values, either plain or as indices into a dictionary.
// Of Parquet's hybrid of runs and bit packing it uses only the runs; Snappy
// shrinks the repeating patterns that short runs make.
type page struct {
	data       []byte
	dictionary []byte
	entries    int // of the dictionary; 0 for plain values
	nulls      int
	min, max   []byte // nil if not known; not reused, as the footer keeps them
	runs       []run
}

// A run is a stretch of rows that hold one dictionary entry.
type run struct{ length, entry int32 }

// encode fills the page. It overwrites the column's values.
func (p *page) encode(c *table.Column) error {
	*p = page{data: p.data[:0], dictionary: p.dictionary[:0], runs: p.runs[:0]}
	switch c.Type {
	case table.Float64:
		p.encodeFloats(c.Floats, c.Key)
	case table.String:
		p.encodeStrings(c.Strings)
	case table.Bool:
		p.encodeBools(c.Bools)
	case table.Int64:
		p.encodeInts(c.Ints, c.Key, appendInt64s)
	case table.Int32:
		p.encodeInts(c.Ints, c.Key, appendInt32s)
		return checkInt32(c)
	}
	return nil
}

func (p *page) encodeFloats(values []float64, key bool) {
	values = dropNulls(p, values, func(rest []float64, present bool) int {
		for i, v := range rest {
			if finite(v) != present {
				return i
			}
		}
		return len(rest)
	})
	if !key || len(values) == 0 {
		// No reader can skip a group by the range of random values.
		p.data = appendFloats(p.data, values...)
		return
	}
	// Bits, unlike floats, tell the two zeros apart.
	var distinct []float64
	for _, v := range index(p, floatBits(values)) {
		distinct = append(distinct, math.Float64frombits(v))
	}
	p.dictionary = appendFloats(p.dictionary, distinct...)
	low, high := slices.Min(distinct), slices.Max(distinct)
	// Parquet asks for a range that takes in both zeros if it takes in one.
	if low == 0 {
		low = math.Copysign(0, -1)
	}
	if high == 0 {
		high = 0
	}
	p.min, p.max = appendFloats(nil, low), appendFloats(nil, high)
}

func (p *page) encodeInts(values []int64, key bool, plain func([]byte, ...int64) []byte) {
	values = dropNulls(p, values, never)
	if key {
		values = index(p, values)
		p.dictionary = plain(p.dictionary, values...)
	} else {
		p.data = plain(p.data, values...)
	}
	p.min, p.max = plain(nil, slices.Min(values)), plain(nil, slices.Max(values))
}

// encodeStrings always uses a dictionary, since every string column is a key.
func (p *page) encodeStrings(values []string) {
	values = dropNulls(p, values, func(rest []string, present bool) int {
		for i, v := range rest {
			if (v != "") != present {
				return i
			}
		}
		return len(rest)
	})
	if len(values) == 0 {
		return
	}
	distinct := index(p, values)
	for _, v := range distinct {
		p.dictionary = append(binary.LittleEndian.AppendUint32(p.dictionary, uint32(len(v))), v...)
	}
	p.min, p.max = []byte(slices.Min(distinct)), []byte(slices.Max(distinct))
}

func (p *page) encodeBools(values []bool) {
	values = dropNulls(p, values, never)
	p.data = appendBits(p.data, values)
}

// dropNulls starts the page with its definition levels, and returns the values
// that are not null. span counts the leading values that are present, or null.
func dropNulls[T any](p *page, values []T, span func(rest []T, present bool) int) []T {
	p.data = append(p.data, 0, 0, 0, 0)
	kept := 0
	for at, present := 0, true; at < len(values); present = !present {
		n := span(values[at:], present)
		switch {
		case n == 0:
		case present:
			p.data = appendRun(p.data, n, 1, 1)
			if kept != at {
				copy(values[kept:], values[at:at+n])
			}
			kept += n
		default:
			p.data = appendRun(p.data, n, 0, 1)
		}
		at += n
	}
	binary.LittleEndian.PutUint32(p.data, uint32(len(p.data)-4))
	p.nulls = len(values) - kept
	return values[:kept]
}

// never is the span of a column that cannot be null.
func never[T any](rest []T, _ bool) int { return len(rest) }

// index appends the values as dictionary indices, and returns the dictionary.
func index[T comparable](p *page, values []T) (distinct []T) {
	entries := map[T]int32{}
	for len(values) > 0 {
		v, n := values[0], 1
		for n < len(values) && values[n] == v {
			n++
		}
		entry, seen := entries[v]
		if !seen {
			entry = int32(len(distinct))
			entries[v] = entry
			distinct = append(distinct, v)
		}
		p.runs = append(p.runs, run{int32(n), entry})
		values = values[n:]
	}
	p.entries = len(distinct)
	width := max(1, bits.Len(uint(p.entries-1)))
	p.data = append(p.data, byte(width))
	for _, r := range p.runs {
		p.data = appendRun(p.data, int(r.length), int(r.entry), width)
	}
	return distinct
}

// appendRun appends n repeats of a value that is width bits wide.
func appendRun(out []byte, n, value, width int) []byte {
	out = binary.AppendUvarint(out, uint64(n)<<1)
	for shift := 0; shift < width; shift += 8 {
		out = append(out, byte(value>>shift))
	}
	return out
}
