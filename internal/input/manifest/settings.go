package manifest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"

	"github.com/herglotz/herglotz/internal/input/formula"
)

// apply carries out one setting, KEY=VALUE. Its key and value are checked later,
// with the rest of the document.
func (l *loader) apply(document map[string]any, setting string) {
	key, text, found := strings.Cut(decodeStray(setting), "=")
	parts := strings.Split(key, ".")
	for i, part := range parts {
		parts[i] = strings.Trim(part, ` "'`)
	}
	if !found || slices.Contains(parts, "") || len(parts) > maxNesting/2 {
		l.fail("", fmt.Sprintf("--set %q is not KEY=VALUE", setting), "write it as in --set time.end=5")
		return
	}
	key = strings.Join(parts, ".")
	parameters := entry{value: document}.at("parameters").keys()
	switch {
	case len(parts) == 1 && slices.Contains(parameters, key) && !slices.Contains(topKeys(), key):
		l.fail("", fmt.Sprintf("--set %s names no key", key), "write --set parameters."+key+"=…")
		return
	case len(parts) > 1 && parts[0] == "parameters" && spelling(parameters, parts[1]) == "" && !inFamily(parameters, parts[1]):
		l.settings[key] = true
		l.fail(key, "the manifest has no such parameter", suggest(parts[1], parameters))
		return
	}
	table := document
	for i, part := range parts {
		if known := spelling(slices.Sorted(maps.Keys(table)), part); known != "" {
			part, parts[i] = known, known
		}
		inner, isTable := table[part].(map[string]any)
		if !isTable || i == len(parts)-1 {
			inner = map[string]any{}
			table[part] = inner
			l.settings[strings.Join(parts[:i+1], ".")] = true
		}
		if i == len(parts)-1 {
			table[part] = settingValue(strings.TrimSpace(text))
		}
		table = inner
	}
}

// inFamily reports whether a name such as k3 may come from a key such as "k[i]".
func inFamily(keys []string, name string) bool {
	stem := strings.TrimRight(name, "0123456789_")
	return stem != name && slices.ContainsFunc(keys, func(key string) bool { return strings.HasPrefix(key, stem+"[") })
}

// spelling returns the key that is the same name as the given one, or "".
func spelling(keys []string, name string) string {
	for _, key := range keys {
		if formula.NormalName(key) == formula.NormalName(name) {
			return key
		}
	}
	return ""
}

// settingValue reads text as a TOML value, or else takes it as it stands.
func settingValue(text string) any {
	var document map[string]any
	layout := scanLayout("value = " + text)
	if layout.tooDeep > 0 || isDottedThousand(text) {
		return text
	}
	if _, err := toml.Decode(layout.clean.String(), &document); err != nil || len(document) != 1 {
		return text
	}
	if _, isDate := document["value"].(time.Time); isDate {
		return text
	}
	return document["value"]
}
