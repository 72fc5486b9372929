package measure

import (
	"cmp"
	"slices"

	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
)

// failureKind is what failed paths may have in common.
type failureKind struct {
	// track indexes Block.Reported.
	track int
	cause ensemble.Cause
	// culprit is the Variable of an ensemble.Ending.
	culprit int
}

// failureGroup counts the paths of one kind. The first is the earliest, and of those the lowest in number.
type failureGroup struct {
	failureKind
	n, firstStep, firstPath int64
}

func (g *failureGroup) absorb(other failureGroup) {
	if g.n += other.n; other.precedes(*g) {
		g.track, g.culprit, g.firstStep, g.firstPath = other.track, other.culprit, other.firstStep, other.firstPath
	}
}

func (g failureGroup) precedes(other failureGroup) bool {
	return cmp.Or(cmp.Compare(g.firstStep, other.firstStep), cmp.Compare(g.firstPath, other.firstPath)) < 0
}

// failureTally holds groups in the order of their kinds.
type failureTally struct{ groups []failureGroup }

func (t *failureTally) add(g failureGroup) {
	at, found := slices.BinarySearchFunc(t.groups, g, func(a, b failureGroup) int {
		return cmp.Or(cmp.Compare(a.track, b.track), cmp.Compare(a.cause, b.cause), cmp.Compare(a.culprit, b.culprit))
	})
	if found {
		t.groups[at].absorb(g)
	} else {
		t.groups = slices.Insert(t.groups, at, g)
	}
}

func (t *failureTally) Merge(later sums.Accumulator) {
	for _, g := range later.(*failureTally).groups {
		t.add(g)
	}
}

func (t *failureTally) Clear() { t.groups = t.groups[:0] }

func (t *failureTally) AppendBinary(data []byte) ([]byte, error) {
	if len(t.groups) == 0 {
		return data, nil
	}
	e := sums.Encoder{Data: data}
	e.Ints(int64(len(t.groups)))
	for _, g := range t.groups {
		e.Ints(int64(g.track), int64(g.cause), int64(g.culprit), g.n, g.firstStep, g.firstPath)
	}
	return e.Data, nil
}

func (t *failureTally) UnmarshalBinary(data []byte) error {
	d := sums.Decoder{Data: data}
	t.Clear()
	for range d.Length() {
		t.add(failureGroup{failureKind{int(d.Int()), ensemble.Cause(d.Int()), int(d.Int())}, d.Int(), d.Int(), d.Int()})
	}
	return d.Err()
}
