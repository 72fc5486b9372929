package manifest

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/input/model"
)

// ParseStored reads the manifest of a run that has started, with the defaults that
// its record holds, which are nil in a record of the first release. Such a run keeps
// its meaning whatever today's defaults are, and a better judgement of its system
// only warns.
func ParseStored(text string, defaults map[string]string) (*model.Experiment, error) {
	l := newLoader()
	l.stored, l.recorded = true, defaults
	e, mistakes := l.load("stored.toml", []byte(text), nil)
	if e == nil {
		return nil, fmt.Errorf("%s: %s", mistakes[0].Key, mistakes[0].Problem)
	}
	return e, nil
}

// chooseDefault returns the default of a key, and notes it for the run's record.
// A stored run has the one that it recorded, or else that of the first release.
func (l *loader) chooseDefault(key string, today, unrecorded func() string) string {
	value, found := l.recorded[key]
	switch {
	case !l.stored:
		value = today()
	case !found:
		value = unrecorded()
	}
	l.e.Defaults[key] = value
	return value
}
