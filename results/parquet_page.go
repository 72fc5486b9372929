package results

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v17/parquet"

	"github.com/herglotz/herglotz/internal/store/table"
)

// A column that is no key gets a dictionary if its runs are this long on average.
const longRun = 16

// page holds a column encoded as a Parquet data page of version 1: which rows
// are not null, then their values: plain, as differences, or as indices into a
// dictionary. Of Parquet's hybrid of runs and bit packing it uses only the runs;
// Snappy shrinks the repeating patterns that short runs make.
type page struct {
	pageHeader
	data []byte

	flat    table.Column
	numbers runs[int64]
	texts   runs[string]
	indices []int32
}

// pageHeader is what is known of a page beside its data. Its slices are not reused.
type pageHeader struct {
	encoding   parquet.Encoding
	dictionary []byte
	entries    int // of the dictionary
	nulls      int
	min, max   []byte // nil if not known
}

// encode fills the page with the pieces of a column, laid end to end.
func (p *page) encode(pieces []*table.Column, rows int) error {
	p.pageHeader, p.data = pageHeader{encoding: parquet.Encodings.Plain}, p.data[:0]
	field, mostRuns := pieces[0].Field, rows/longRun
	if field.Key {
		mostRuns = rows
	}
	switch field.Type {
	case table.String: // always a key
		p.texts.find(pieces, func(c *table.Column) []string { return c.Strings }, same, rows)
		p.listStrings(index(p, p.texts, func(v string) bool { return v != "" }))
	case table.Bool:
		flatten(&p.flat, pieces)
		values := dropNulls(p, p.flat.Bools, never)
		p.data = appendBits(p.data, values)
	case table.Float64:
		if p.numbers.find(pieces, words, oneNull, mostRuns) {
			p.listFloats(index(p, p.numbers, func(v int64) bool { return v != nullBits }))
			break
		}
		// No reader can skip a group by the range of random values, so none is stored.
		flatten(&p.flat, pieces)
		values := dropNulls(p, p.flat.Floats, finiteSpan)
		p.data = appendFloats(p.data, values...)
	default:
		return p.encodeInts(pieces, mostRuns)
	}
	return nil
}

// nullBits, which are those of infinity, stand for every float that is not finite.
const nullBits = 0x7ff << 52

func oneNull(float int64) int64 {
	if float&nullBits == nullBits {
		return nullBits
	}
	return float
}

func same[T any](v T) T { return v }

func finiteSpan(rest []float64, present bool) int {
	for i, v := range rest {
		if finite(v) != present {
			return i
		}
	}
	return len(rest)
}

func (p *page) listFloats(words []int64) {
	if len(words) == 0 {
		return
	}
	p.dictionary = appendInt64s(nil, words...)
	low, high := math.Inf(1), math.Inf(-1)
	for _, word := range words {
		v := math.Float64frombits(uint64(word))
		low, high = min(low, v), max(high, v)
	}
	// Parquet asks for a range that takes in both zeros if it takes in one.
	if low == 0 {
		low = math.Copysign(0, -1)
	}
	if high == 0 {
		high = 0
	}
	p.min, p.max = appendFloats(nil, low), appendFloats(nil, high)
}

func (p *page) listStrings(distinct []string) {
	if len(distinct) == 0 {
		return
	}
	for _, v := range distinct {
		p.dictionary = append(binary.LittleEndian.AppendUint32(p.dictionary, uint32(len(v))), v...)
	}
	p.min, p.max = []byte(slices.Min(distinct)), []byte(slices.Max(distinct))
}

func (p *page) encodeInts(pieces []*table.Column, mostRuns int) error {
	field, plain := pieces[0].Field, appendInt64s
	if field.Type == table.Int32 {
		plain = appendInt32s
	}
	var values []int64
	if p.numbers.find(pieces, words, same, mostRuns) {
		values = index(p, p.numbers, func(int64) bool { return true })
		p.dictionary = plain(nil, values...)
	} else {
		flatten(&p.flat, pieces)
		values = dropNulls(p, p.flat.Ints, never)
		if field.Type == table.Int64 && countsUp(values) {
			p.encoding, p.data = parquet.Encodings.DeltaBinaryPacked, appendDeltas(p.data, values)
		} else {
			p.data = plain(p.data, values...)
		}
	}
	low, high := values[0], values[0]
	for _, v := range values {
		low, high = min(low, v), max(high, v)
	}
	p.min, p.max = plain(nil, low), plain(nil, high)
	if field.Type == table.Int32 {
		return checkInt32(&table.Column{Field: field, Ints: []int64{low, high}})
	}
	return nil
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

// index fills the page with definition levels and dictionary indices, and returns the dictionary.
func index[T comparable](p *page, r runs[T], present func(T) bool) (distinct []T) {
	const null = -1
	entries := map[T]int32{}
	p.indices = slices.Grow(p.indices[:0], len(r.values))
	for _, v := range r.values {
		entry, seen := entries[v]
		if !seen {
			entry = null
			if present(v) {
				entry, distinct = int32(len(distinct)), append(distinct, v)
			}
			entries[v] = entry
		}
		p.indices = append(p.indices, entry)
	}

	p.data = append(p.data, 0, 0, 0, 0)
	for i := 0; i < len(p.indices); {
		rows, isNull := 0, p.indices[i] == null
		for ; i < len(p.indices) && (p.indices[i] == null) == isNull; i++ {
			rows += int(r.counts[i])
		}
		level := 1
		if isNull {
			level, p.nulls = 0, p.nulls+rows
		}
		p.data = appendRun(p.data, rows, level, 1)
	}
	binary.LittleEndian.PutUint32(p.data, uint32(len(p.data)-4))
	if distinct == nil {
		return nil
	}

	p.encoding, p.entries = parquet.Encodings.RLEDict, len(distinct)
	width := max(1, bits.Len(uint(p.entries-1)))
	p.data = append(p.data, byte(width))
	for i, entry := range p.indices {
		if entry != null {
			p.data = appendRun(p.data, int(r.counts[i]), int(entry), width)
		}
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
