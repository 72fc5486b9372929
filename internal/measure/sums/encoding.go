package sums

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/herglotz/herglotz/stats"
)

// A store is written entry by entry, and each entry row by row:
//
//	moments  a uvarint: 0 for none; 1 and the value, for a single one; or N + 1, and Mean, M2, Min and Max
//	totals   the number
//	custom   a length as a uvarint, and the bytes of AppendBinary; none if it is unused
//
// Numbers are the bits of a float64, little-endian.

// Entries describes what Write writes.
func (l *Layout) Entries() []Entry {
	entries := make([]Entry, len(l.entries))
	for i, d := range l.entries {
		entries[i] = d.Entry
	}
	return entries
}

// Write writes the statistics in the order of their layout's Entries.
func (s *Store) Write(w *bufio.Writer) (err error) {
	var custom []byte
	data := w.AvailableBuffer()
	for _, d := range s.layout.entries {
		for i := d.first; i < d.first+d.Rows*len(d.Labels) && err == nil; i++ {
			switch d.Kind {
			case momentsKind:
				data = AppendMoments(data, &s.moments[i])
			case totalsKind:
				data = appendFloats(data, s.totals[i])
			default:
				custom = custom[:0]
				if s.custom[i] != nil {
					custom, err = s.custom[i].AppendBinary(custom)
				}
				data = append(binary.AppendUvarint(data, uint64(len(custom))), custom...)
			}
			if err == nil && len(data) >= w.Available() {
				_, err = w.Write(data)
				data = w.AvailableBuffer()
			}
		}
	}
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

// AppendMoments appends the stored form of moments. That of a single value is short, since a
// sweep may have one path at each of many points.
func AppendMoments(data []byte, m *stats.Moments) []byte {
	switch mean := math.Float64bits(m.Mean); {
	case m.N == 0:
		return append(data, 0)
	case m.N == 1 && math.Float64bits(m.M2) == 0 && math.Float64bits(m.Min) == mean && math.Float64bits(m.Max) == mean:
		return appendFloats(append(data, 1), m.Mean)
	}
	return appendFloats(binary.AppendUvarint(data, uint64(m.N)+1), m.Mean, m.M2, m.Min, m.Max)
}

func readMoments(r *bufio.Reader) (m stats.Moments, err error) {
	tag, err := binary.ReadUvarint(r)
	switch {
	case err != nil || tag == 0:
	case tag == 1:
		err = readFloats(r, &m.Mean)
		m.N, m.Min, m.Max = 1, m.Mean, m.Mean
	default:
		err = readFloats(r, &m.Mean, &m.M2, &m.Min, &m.Max)
		m.N = int64(tag - 1)
	}
	return m, err
}

func appendFloats(data []byte, values ...float64) []byte {
	for _, x := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	return data
}

func readFloats(r *bufio.Reader, into ...*float64) error {
	data, err := r.Peek(8 * len(into))
	if err != nil {
		return err
	}
	for i, x := range into {
		*x = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
	_, err = r.Discard(len(data))
	return err
}

// Reader reads stores that were written with other entries, or in another order.
type Reader struct {
	stored []Entry
	// For each stored entry, the declared one and the column of each label, or nil and -1.
	entries []*declared
	columns [][]int
}

// NewReader matches stored entries to the layout's, by their names and labels. It
// fails if something that is not optional is missing, or has another shape.
func (l *Layout) NewReader(stored []Entry) (*Reader, error) {
	r, found := &Reader{stored: stored}, map[*declared]int{}
	for _, entry := range stored {
		d, column := l.find(entry.Name), map[string]int{}
		if d != nil && (d.Kind != entry.Kind || d.Rows != entry.Rows) {
			return nil, fmt.Errorf("it has %d rows of %s for %q, not %d of %s", entry.Rows, entry.Kind, entry.Name, d.Rows, d.Kind)
		}
		for i := 0; d != nil && i < len(d.Labels); i++ {
			column[d.Labels[i]] = i + 1
		}
		columns := make([]int, len(entry.Labels))
		for i, label := range entry.Labels {
			if columns[i] = column[label] - 1; columns[i] >= 0 {
				found[d]++
			}
		}
		r.entries, r.columns = append(r.entries, d), append(r.columns, columns)
	}
	for _, d := range l.entries {
		if found[d] < len(d.Labels) && !d.optional {
			return nil, fmt.Errorf("it lacks statistics for %q", d.Name)
		}
	}
	return r, nil
}

// Read fills an empty store.
func (r *Reader) Read(from *bufio.Reader, into *Store) error {
	for e, entry := range r.stored {
		for row := range entry.Rows {
			for _, column := range r.columns[e] {
				place := -1
				if d := r.entries[e]; column >= 0 {
					place = d.first + row*len(d.Labels) + column
				}
				if err := into.read(from, entry.Kind, place); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// read reads one statistic to its place, or passes over it if that is negative.
func (s *Store) read(from *bufio.Reader, kind Kind, place int) error {
	switch kind {
	case momentsKind:
		m, err := readMoments(from)
		if place >= 0 {
			s.moments[place] = m
		}
		return err
	case totalsKind:
		if place < 0 {
			return readFloats(from, new(float64))
		}
		return readFloats(from, &s.totals[place])
	}
	length, err := binary.ReadUvarint(from)
	if err != nil || length == 0 {
		return err
	}
	data, err := io.ReadAll(io.LimitReader(from, int64(length)))
	if err != nil || place < 0 {
		return err
	}
	return s.accumulator(place).UnmarshalBinary(data)
}
