package manifest

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
)

// arrange puts things that are sorted by name into the order that people expect: x2
// before x10. A run that started with the other order keeps it, since the parts of
// its tables must agree.
func arrange[T any](l *loader, things []T, name func(T) string) {
	compare := func(a, b T) int { return formula.CompareNames(name(a), name(b)) }
	if !slices.IsSortedFunc(things, compare) && l.ordersNaturally() {
		slices.SortFunc(things, compare)
	}
}

func (l *loader) ordersNaturally() bool {
	return l.chooseDefault(model.OrderKey, func() string { return model.NaturalOrder }, func() string { return model.ByteOrder }) == model.NaturalOrder
}
