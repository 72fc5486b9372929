package runner

import (
	"maps"

	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure"
)

// keepDefaults gives the session the defaults that the folder's run started with, for
// the keys that its manifest leaves out. Another version may have chosen otherwise.
func (s *session) keepDefaults(started *model.Experiment) error {
	kept := maps.Clone(s.e.Defaults)
	for key := range kept {
		if value, chosen := started.Defaults[key]; chosen {
			kept[key] = value
		}
	}
	// The default bound and a given one of 1e50 have the same Meaning.
	switch _, byDefault := kept[model.BoundKey]; {
	case byDefault && !started.HasRelativeBound():
		kept[model.BoundKey] = model.AbsoluteBound
	case !byDefault && started.HasRelativeBound() && s.e.Bound == started.Bound:
		return refuse("%s holds a run of another manifest:\n  %s was not set, and is %g\n%s", s.Dir, model.BoundKey, s.e.Bound, orElsewhere)
	}
	if maps.Equal(kept, s.e.Defaults) {
		return nil
	}
	e, err := manifest.ParseStored(s.e.Text, kept)
	if err != nil {
		return refuse("the run in %s cannot go on with the defaults that it started with: %v; %s", s.Dir, err, orElsewhere)
	}
	if was, is := kept[model.ReferenceKey], s.e.Defaults[model.ReferenceKey]; was != is && len(differences(started.Meaning, e.Meaning)) == 0 {
		s.notice("the run in %s keeps the reference that it started with, %s; a new run would take %s", s.Dir, was, is)
	}
	s.e, s.measures = e, measure.Of(e)
	return nil
}
