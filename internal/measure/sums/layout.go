package sums

import (
	"slices"

	"github.com/herglotz/herglotz/stats"
)

// Kind is a type of statistic, as checkpoints spell it.
type Kind string

const (
	momentsKind Kind = "moments"
	totalsKind  Kind = "totals"
	customKind  Kind = "custom"
)

// Entry describes a named table of statistics, with a column for each label.
// Checkpoints store it by its field names.
type Entry struct {
	Name   string
	Kind   Kind
	Rows   int
	Labels []string
}

type declared struct {
	Entry
	first    int // among the statistics of its kind
	optional bool
}

// Layout lists named storage. The zero Layout is empty.
type Layout struct {
	entries         []*declared
	moments, totals int
	makers          []func() Accumulator
	bytes           float64
}

func (l *Layout) declare(entry Entry, used *int, bytes float64) Handle {
	if l.find(entry.Name) != nil {
		panic("sums: two measures declare " + entry.Name)
	}
	if entry.Labels == nil {
		entry.Labels = []string{""}
	}
	d, size := &declared{Entry: entry, first: *used}, entry.Rows*len(entry.Labels)
	l.entries, l.bytes = append(l.entries, d), l.bytes+float64(bytes*float64(size))
	*used += size
	return Handle{d, d.first, len(d.Labels)}
}

func (l *Layout) find(name string) *declared {
	if i := slices.IndexFunc(l.entries, func(d *declared) bool { return d.Name == name }); i >= 0 {
		return l.entries[i]
	}
	return nil
}

func (l *Layout) newStore() Store {
	return Store{l, make([]stats.Moments, l.moments), make([]float64, l.totals), make([]Accumulator, len(l.makers))}
}

// Handle is what the handles of all kinds share.
type Handle struct {
	entry        *declared
	first, width int
}

// Optional lets the storage be empty when a checkpoint lacks it, as those from before its
// measure do. The measure must then allow for statistics that cover only some paths.
func (h Handle) Optional() { h.entry.optional = true }

// Moments is a handle to moments, which merge as samples do.
type Moments struct{ Handle }

// Moments declares rows of moments, with a column for each label, or one if there is none.
func (l *Layout) Moments(name string, rows int, labels ...string) Moments {
	return Moments{l.declare(Entry{name, momentsKind, rows, labels}, &l.moments, 40)}
}

// Row returns one row of the moments in a store.
func (h Moments) Row(s *Store, row int) []stats.Moments {
	return s.moments[h.first+row*h.width:][:h.width]
}

// In returns the first of the moments in a store.
func (h Moments) In(s *Store) *stats.Moments { return &s.moments[h.first] }

// Totals is a handle to numbers, which merge by addition.
type Totals struct{ Handle }

// Totals declares rows of totals, as Moments does.
func (l *Layout) Totals(name string, rows int, labels ...string) Totals {
	return Totals{l.declare(Entry{name, totalsKind, rows, labels}, &l.totals, 8)}
}

// Row returns one row of the totals in a store.
func (h Totals) Row(s *Store, row int) []float64 { return s.totals[h.first+row*h.width:][:h.width] }

// In returns the first of the totals in a store.
func (h Totals) In(s *Store) *float64 { return &s.totals[h.first] }

// Custom is a handle to accumulators.
type Custom[T Accumulator] struct{ Handle }

// Declare declares rows of accumulators, as Moments does. Each takes about so many bytes once it is used.
func Declare[T Accumulator](l *Layout, name string, empty func() T, bytes float64, rows int, labels ...string) Custom[T] {
	used := len(l.makers)
	h := l.declare(Entry{name, customKind, rows, labels}, &used, bytes)
	l.makers = append(l.makers, slices.Repeat([]func() Accumulator{func() Accumulator { return empty() }}, used-len(l.makers))...)
	return Custom[T]{h}
}

// At returns one of the accumulators in a store. It makes one that is not there yet,
// so goroutines that share a store use Peek.
func (h Custom[T]) At(s *Store, row, column int) T {
	return s.accumulator(h.first + row*h.width + column).(T)
}

// Peek is At for a reader: it leaves the store as it is.
func (h Custom[T]) Peek(s *Store, row, column int) T {
	i := h.first + row*h.width + column
	if s.custom[i] == nil {
		return s.layout.makers[i]().(T)
	}
	return s.custom[i].(T)
}
