// Package experiments reads and validates manifests, and holds the examples.
//
// A manifest is TOML text that names a stochastic system, the schemes and steps
// to integrate it with, and what to record; docs/manifest.md is the reference.
// A [Manifest] exists only if it is valid. Anything that its author must mend
// comes back as an [*Error], with all the mistakes that could be found at once.
package experiments

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"

	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/input/model"
)

// Manifest is a valid experiment. It never changes, so goroutines may share it.
type Manifest struct{ experiment *model.Experiment }

// Load reads the manifest in a file. See [Parse] for the settings.
func Load(path string, settings ...string) (*Manifest, error) {
	text, err := readFile(path)
	if err != nil {
		var pathError *fs.PathError
		if errors.As(err, &pathError) {
			err = pathError.Err
		}
		return nil, &Error{File: path, Mistakes: []Mistake{{Problem: "the manifest cannot be read: " + err.Error()}}}
	}
	return Parse(path, text, settings...)
}

// readFile reads no more than it takes to see that a file is too large.
func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // nothing was written
	return io.ReadAll(io.LimitReader(file, manifest.MaxFileBytes+1))
}

// Parse reads the text of a manifest. The file is named in mistakes, and its stem
// is the default name of the run.
//
// Each setting replaces one key, as in "time.end=5". Its value is read as TOML,
// or else taken as a string.
func Parse(file string, text []byte, settings ...string) (*Manifest, error) {
	experiment, mistakes := manifest.Parse(file, text, settings)
	if experiment == nil {
		return nil, newError(file, mistakes)
	}
	return &Manifest{experiment}, nil
}

// Build makes a manifest from Go values: a map for each table, a slice for each
// list. The name is the run's, unless the document has its own.
func Build(name string, document map[string]any) (*Manifest, error) {
	named := map[string]any{"name": name}
	maps.Copy(named, document)
	text, err := manifest.Encode(named)
	if err != nil {
		return nil, &Error{File: name, Mistakes: []Mistake{{Problem: err.Error(), Mend: "use strings, numbers, bools, slices, and maps with string keys"}}}
	}
	experiment, mistakes := manifest.Parse(name, []byte(text), nil)
	if experiment == nil {
		for i := range mistakes {
			mistakes[i].Line = 0 // of a text that the caller never saw
		}
		return nil, newError(name, mistakes)
	}
	return &Manifest{experiment}, nil
}

// Name returns the name of the run, which may be any text.
func (m *Manifest) Name() string { return m.experiment.Name }

// Text returns the manifest as UTF-8 TOML, with its name and any settings written
// in. Parsed under any file name, it gives the same experiment.
func (m *Manifest) Text() string { return m.experiment.Text }

// Model returns the experiment for this module's other packages, which must not
// change it. It is no part of the lasting API.
func (m *Manifest) Model() *model.Experiment { return m.experiment }
