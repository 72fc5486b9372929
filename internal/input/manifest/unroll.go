package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// origin is what the user wrote for an entry that unrolling made.
type origin struct {
	key    string
	locals locals
}

// origin returns a key as it was written, and the values of the indices that it stands for.
func (l *loader) origin(key string) (string, locals) {
	for outer := key; outer != ""; outer = parentKey(outer) {
		if from, found := l.origins[outer]; found {
			return from.key + key[len(outer):], from.locals
		}
	}
	return key, nil
}

// instance returns e under another key, with more indices in force.
func (l *loader) instance(e entry, key string, given locals) entry {
	written, _ := l.origin(e.key)
	if key != written {
		l.origins[key] = origin{written, given}
	}
	return entry{key: key, value: e.value, locals: given}
}

// mayUnroll reports whether there may be more entries.
func (l *loader) mayUnroll(key string) bool {
	return l.keepsTo(key, "the number of entries that indices stand for", len(l.origins), maxUnrolledEntries, "use smaller bounds")
}

// unrolled returns a table in which each key with a subscript has become the names
// it stands for: "x[i]" gives x1, x2, …. The entries know their indices, so formula
// reads them as any others, and mistakes are reported at the key that was written.
// Where two keys give one name, that with fewer indices wins.
func (l *loader) unrolled(table entry) entry {
	if _, isTable := table.value.(map[string]any); !isTable {
		return table
	}
	type claim struct {
		written string
		indices int
	}
	claims, entries := map[string]claim{}, map[string]any{}
	var indexed []string
	for _, key := range table.keys() {
		if strings.Contains(key, "[") {
			indexed = append(indexed, key)
		} else {
			claims[formula.NormalName(key)], entries[key] = claim{written: key}, table.at(key)
		}
	}
	for _, key := range l.fewestIndicesFirst(indexed) {
		e := table.at(key)
		x := l.newExpansion(e, key, new(keyScope()))
		tree := x.indexedKey()
		if tree == nil {
			continue
		}
		own := claim{key, len(l.freeIndices(tree, nil))}
		x.over(l.freeIndices(tree, table.locals), func() bool {
			name, ok := x.plainName(tree)
			if !ok {
				return false
			}
			switch earlier, taken := claims[name.Text]; {
			case !taken:
				claims[name.Text], entries[name.Text] = own, l.instance(e, childKey(table.key, name.Text), x.locals)
			case earlier.indices == own.indices:
				x.failAt(1, fmt.Sprintf("%s is given twice: also by the key %q", name.Text, earlier.written), "keep one of them; only a key with fewer indices may replace another's entry, so tell the values apart with if(j == i, a, b)")
				return false
			}
			return l.mayUnroll(e.key)
		})
	}
	table.value = entries
	return table
}

// keyIndices returns the indices in a key. A key that cannot be read has none.
func (l *loader) keyIndices(key string) []*index {
	if parsed := l.parse(key); parsed.tree != nil && parsed.tree.Kind == formula.Subscript {
		return l.freeIndices(parsed.tree, nil)
	}
	return nil
}

func (l *loader) fewestIndicesFirst(keys []string) []string {
	slices.SortStableFunc(keys, func(a, b string) int { return len(l.keyIndices(a)) - len(l.keyIndices(b)) })
	return keys
}

// indexedKey parses the source as a key with a subscript. It returns nil after a mistake.
func (x *expansion) indexedKey() *formula.Node {
	switch parsed := x.parse(x.source); {
	case parsed.err != nil:
		x.failAt(parsed.err.Column, parsed.err.Problem, parsed.err.Mend)
	case parsed.tree.Kind != formula.Subscript:
		x.failAt(parsed.tree.Column, "this key is not a name with a subscript", `write it as "x[i]" or "u[i, j]"`)
	default:
		return parsed.tree
	}
	return nil
}

// unrolledItems returns the items of a list of formulas. One with free indices stands for an item for each value.
func (l *loader) unrolledItems(list entry) []entry {
	var items []entry
	for _, item := range list.items() {
		var indices []*index
		if text, isText := item.value.(string); isText && l.parse(text).tree != nil {
			indices = l.freeIndices(l.parse(text).tree, item.locals)
		}
		instances, ok := l.instances(item, indices, len(items))
		if !ok {
			break
		}
		items = append(items, instances...)
	}
	return items
}

// instances returns a list's item for each combination of the indices, given how many came before.
func (l *loader) instances(item entry, indices []*index, before int) ([]entry, bool) {
	if len(indices) == 0 {
		return []entry{item}, true
	}
	if !l.within(item.key, "the length of this list, with an item for each value of its indices", float64(before)+countCombinations(indices), maxUnrolled, mendUnrolled) {
		return nil, false
	}
	var instances []entry
	for given := range item.locals.combinations(indices) {
		instances = append(instances, l.instance(item, item.key+"["+given.String()+"]", given))
	}
	return instances, true
}
