package manifest

import (
	"fmt"
	"slices"
)

// section is a part of a manifest, with its keys. These are nil where they are the
// user's names, or where the section's reader checks them.
type section struct {
	name     string
	keys     []string
	repeated bool // a list of tables, each under [[name]]
}

// allSections lists every section and fixed key. The first is the top level.
func allSections() []section {
	return []section{
		{name: "", keys: []string{"name", "seed", "paths", "schemes"}},
		{name: "system", keys: []string{"hamiltonian", "noise", "dimension", "calculus", "drift", "diffusion", "correlation"}},
		{name: "indices"},
		{name: "arrays"},
		{name: "definitions"},
		{name: "parameters"},
		{name: "sweep", keys: []string{"together"}},
		{name: "initial"},
		{name: "time", keys: []string{"start", "end", "step", "observe_every"}},
		{name: "lagrangians"},
		{name: "splittings"},
		{name: "updates"},
		{name: "observables"},
		{name: "events", keys: eventKeys(), repeated: true},
		{name: "reference", keys: []string{"scheme", "step", "exact"}},
		{name: "stop", keys: []string{"when", "bound"}},
		{name: "measure", keys: []string{"contact", "errors", "lyapunov", "sensitivity", "continuous"}},
		{name: "distributions", keys: []string{"of", "quantiles", "bins", "range"}},
		{name: "stationary", keys: []string{"after", "of", "every", "max_lag"}},
		{name: "output", keys: []string{"format", "final", "trajectories", "trajectory_every"}},
		{name: "estimate", keys: []string{"quantity", "tolerance", "method", "sampling"}},
	}
}

// topKeys returns the keys and the sections that the top level may have.
func topKeys() []string {
	keys := allSections()[0].keys
	for _, s := range allSections()[1:] {
		keys = append(keys, s.name)
	}
	return keys
}

// checkKeys reports unknown keys in the sections whose keys are fixed.
func (l *loader) checkKeys(top entry) {
	l.allow(top, topKeys())
	for _, s := range allSections()[1:] {
		tables, header := []entry{top.at(s.name)}, "["+s.name+"]"
		if s.repeated {
			tables, header = top.at(s.name).items(), "["+header+"]"
		}
		for _, table := range tables {
			if l.isTable(table, "write "+header+" on a line of its own, with its keys below") && s.keys != nil {
				l.allow(table, s.keys)
			}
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
		unknown, likely := table.at(key), Nearest(key, known)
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
	if slices.Contains(topKeys(), key) {
		return "", true
	}
	for _, s := range allSections() {
		if slices.Contains(s.keys, key) {
			return s.name, true
		}
	}
	return "", false
}
