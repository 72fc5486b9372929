package manifest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// diffusionTables returns a table of coefficients for each Wiener process.
func (l *loader) diffusionTables(list entry) []entry {
	var tables []entry
	for _, item := range list.items() {
		if !l.isTable(item, `give one table for each Wiener process, as in diffusion = [{ x = "sigma*x" }]`) {
			tables = append(tables, item)
			continue
		}
		tables = append(tables, l.processesOf(item, len(tables))...)
		if len(tables) > maxProcesses {
			break
		}
	}
	return tables
}

// processesOf unrolls one table of the diffusion, given the number of processes before it.
func (l *loader) processesOf(table entry, before int) []entry {
	values := maps.Clone(table.value.(map[string]any))
	each, eachKnown := l.listedIndices(table, "each", values)
	shared, sharedKnown := l.listedIndices(table, "shared", values)
	if !eachKnown || !sharedKnown || !l.checkSharing(entry{key: table.key, value: values}, each, shared) {
		return []entry{{key: table.key}}
	}
	if !l.within(table.key, "the number of Wiener processes", float64(before)+countCombinations(each), maxProcesses, "use fewer") {
		return []entry{{key: table.key}}
	}
	plain := maps.Clone(values)
	maps.DeleteFunc(plain, func(key string, _ any) bool { return len(l.keyIndices(key)) > 0 })
	if len(each) == 0 {
		return []entry{l.unrolled(entry{key: table.key, value: values})}
	}
	maps.DeleteFunc(values, func(key string, _ any) bool { return plain[key] != nil })

	processes, _ := l.instances(entry{key: table.key, value: values}, each, before)
	indexed := map[string]bool{}
	for k := range processes {
		processes[k] = l.unrolled(processes[k])
		for _, name := range processes[k].keys() {
			indexed[name] = true
		}
	}
	// A plain name that an indexed key also gives replaces that entry, in its own
	// process alone. Any other is driven by all of them.
	others := l.unrolled(entry{key: table.key, value: plain})
	for _, key := range others.keys() {
		name := formula.NormalName(key)
		for _, process := range processes {
			if entries := process.value.(map[string]any); (!indexed[name] || entries[name] != nil) && l.mayUnroll(table.key) {
				entries[name] = l.instance(others.at(key), childKey(process.key, name), process.locals)
			}
		}
	}
	return processes
}

// listedIndices takes the key each or shared out of a table's values, unless a variable has that name.
func (l *loader) listedIndices(table entry, key string, values map[string]any) (indices []*index, ok bool) {
	if _, isVariable := l.names.position[key]; isVariable {
		return nil, true
	}
	delete(values, key)
	ok = l.succeeds(func() {
		for _, item := range table.at(key).items() {
			text, isText := l.text(item)
			switch i := l.indexNamed(formula.NormalName(strings.TrimSpace(text))); {
			case !isText:
			case i == nil:
				l.fail(item.key, fmt.Sprintf("%.70q is not an index", text), fmt.Sprintf(`write %s = "i" or %s = ["i", "j"], and declare them under [indices]`, key, key))
			case slices.Contains(indices, i):
				l.fail(item.key, i.name+" is listed twice", "keep one of them")
			default:
				indices = append(indices, i)
			}
		}
	})
	return indices, ok
}

// checkSharing reports whether the table says, of every index in its keys, whether its values share a process.
func (l *loader) checkSharing(table entry, each, shared []*index) bool {
	return l.succeeds(func() {
		for _, i := range each {
			if slices.Contains(shared, i) {
				l.fail(table.key, i.name+" is under both each and shared", "keep one of them")
			}
		}
		for _, key := range table.keys() {
			for _, i := range l.keyIndices(key) {
				if !slices.Contains(each, i) && !slices.Contains(shared, i) {
					l.fail(table.at(key).key, "the table does not say whether the values of "+i.name+" share their noise",
						fmt.Sprintf(`add each = %q for one Wiener process for each value, or shared = %q for one that drives all`, i.name, i.name))
				}
			}
		}
	})
}
