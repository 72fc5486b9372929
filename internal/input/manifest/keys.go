package manifest

import (
	"fmt"
	"slices"
)

// keysOf returns the keys of a section, or nil where they are the user's names.
func keysOf(section string) []string {
	switch section {
	case "":
		return append([]string{"name", "seed", "paths", "schemes"}, sections()...)
	case "system":
		return []string{"hamiltonian", "noise", "dimension", "calculus", "drift", "diffusion"}
	case "time":
		return []string{"start", "end", "step", "observe_every"}
	case "reference":
		return []string{"scheme", "step", "exact"}
	case "stop":
		return []string{"when", "bound"}
	case "measure":
		return []string{"contact", "errors", "lyapunov"}
	case "output":
		return []string{"format", "final", "trajectories"}
	case "estimate":
		return []string{"quantity", "tolerance", "method"}
	}
	return nil
}

func sections() []string {
	return []string{"system", "definitions", "parameters", "initial", "time", "lagrangians", "observables", "reference", "stop", "measure", "output", "estimate"}
}

// checkKeys reports unknown keys in the sections whose keys are fixed.
func (l *loader) checkKeys(top entry) {
	l.allow(top, keysOf(""))
	for _, name := range sections() {
		if section := top.at(name); l.isTable(section, "write ["+name+"] on a line of its own, with its keys below") && keysOf(name) != nil {
			l.allow(section, keysOf(name))
		}
	}
}

// allow reports the keys of a table that are not among the known ones. A likely
// misspelling is then read as the key it stands for, so that it is one mistake.
func (l *loader) allow(table entry, known []string) {
	values, _ := table.value.(map[string]any)
	for _, key := range table.keys() {
		if slices.Contains(known, key) || l.full() {
			continue
		}
		unknown, likely := table.at(key), nearest(key, known)
		mend := suggest(key, known)
		if home, found := homeOf(key); found && (likely == "" || table.key != "" && home != "") {
			likely, mend = "", fmt.Sprintf("%s belongs under [%s], as %s.%s", key, home, home, key)
			if home == "" {
				mend = key + " belongs at the top, above the first [section]"
			}
			l.excused[childKey(home, key)] = true
		}
		l.fail(unknown.key, "unknown key", mend)
		if meant := table.at(likely); likely != "" && !meant.given() {
			values[likely] = unknown.value
			l.lines[meant.key] = l.lines[unknown.key]
		}
	}
}

// homeOf returns the first section that has the key.
func homeOf(key string) (string, bool) {
	for _, section := range append([]string{""}, sections()...) {
		if slices.Contains(keysOf(section), key) {
			return section, true
		}
	}
	return "", false
}
