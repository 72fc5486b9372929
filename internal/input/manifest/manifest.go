// Package manifest turns the text of a manifest into a model.Experiment.
//
// The text is decoded and tidied (source.go), read as TOML, and changed by any
// settings. Then each section is read in turn. A reader that meets a mistake
// records it and goes on with a zero value, about which later readers keep
// silent, so that one pass finds all independent mistakes and no echo of them.
//
// Indices, sums, arrays and the user's functions are unrolled here (unroll.go), so
// nothing below knows of them.
//
// Every definition is expanded once, into a shared graph, with a note of what it
// depends on. Each key says what its formulas may depend on (scope.go).
//
// Readers also record each value's canonical form in Experiment.Meaning.
// Checkpoints hash that map, so a later release must give an old manifest the
// same one: a new key enters it only when it differs from its default.
package manifest

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/diagnosis"
)

// loader holds the state of reading one manifest.
type loader struct {
	e        *model.Experiment
	mistakes []Mistake
	failures int               // counts the mistakes, with their repetitions at other values of the indices
	placed   map[place]bool    // where there are mistakes
	origins  map[string]origin // of the keys that unrolling made
	lines    map[string]int    // where each key stands
	dotted   map[string]bool   // keys whose value is typed like 10.000
	settings map[string]bool   // keys that a setting replaced
	excused  map[string]bool   // absent keys for which a mistake already accounts

	stored   bool              // the manifest is that of a run that has started
	recorded map[string]string // the defaults that it started with

	contact    bool    // the system is given by Hamiltonians
	sweepKnown bool    // the parameters were read without a mistake
	sweepWork  float64 // operations spent on checking formulas at all sweep points
	names      names
	graph      graph
}

// Parse reads a manifest, with settings such as "time.end=5" applied. The name
// of the file only supplies the run's default name. It returns either an
// experiment or mistakes.
func Parse(file string, data []byte, settings []string) (*model.Experiment, []Mistake) {
	return newLoader().load(file, data, settings)
}

func newLoader() *loader {
	return &loader{
		e:        &model.Experiment{Meaning: map[string]string{}, Defaults: map[string]string{}},
		placed:   map[place]bool{},
		origins:  map[string]origin{},
		settings: map[string]bool{},
		excused:  map[string]bool{},
		names:    newNames(),
		graph:    newGraph(),
	}
}

func (l *loader) load(file string, data []byte, settings []string) (*model.Experiment, []Mistake) {
	if text, document := l.readSource(data); document != nil {
		for _, setting := range settings {
			l.apply(document, setting)
		}
		if _, named := document["name"]; !named {
			document["name"] = stem(file)
			text = l.encode(map[string]any{"name": document["name"]}) + text
		}
		if len(settings) > 0 {
			text = l.encode(document)
		}
		if l.e.Text = text; l.fits(len(text), maxTextBytes) {
			l.read(document)
		}
	}
	if len(l.mistakes) > 0 {
		slices.SortStableFunc(l.mistakes, func(a, b Mistake) int { return cmp.Compare(a.Line, b.Line) })
		return nil, l.mistakes
	}
	return l.e, nil
}

func stem(file string) string {
	base := strings.ToValidUTF8(filepath.Base(file), "_")
	if name := strings.TrimSuffix(base, filepath.Ext(base)); strings.TrimSpace(name) != "" {
		return name
	}
	return "run"
}

func (l *loader) encode(document map[string]any) string {
	text, err := Encode(document)
	if err != nil {
		l.report(Mistake{Problem: err.Error()})
	}
	return text
}

// Encode writes a document of Go values as TOML.
func Encode(document map[string]any) (text string, err error) {
	// The encoder panics on some values that TOML cannot hold.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the manifest cannot be written as TOML: %v", cause)
		}
	}()
	var b strings.Builder
	encoder := toml.NewEncoder(&b)
	encoder.Indent = ""
	if err := encoder.Encode(document); err != nil {
		return "", fmt.Errorf("the manifest cannot be written as TOML: %w", err)
	}
	return b.String(), nil
}

func (l *loader) read(document map[string]any) {
	top := entry{value: document}
	l.checkKeys(top)
	l.readRun(top)
	if l.declare(top) {
		sound := l.succeeds(func() {
			l.readParameters(top.at("sweep"))
			l.readCorrelation(top.at("system").at("correlation"))
			l.expandDefinitions()
			l.readSystem(top.at("system"))
			l.readOwnSchemes(top)
		})
		l.readInitial(top.at("initial"), l.readStop(top.at("stop")))
		l.readObservables()
		l.readEvents()
		gridKnown := l.readTime(top.at("time"))
		// Judging a scheme may take pilot paths, which need all of the above.
		l.readSchemes(top.at("schemes"), sound)
		l.readGrid(top, sound, gridKnown)
		l.readMeasure(top.at("measure"))
		l.readEstimate(top)
		l.readStatistics(top)
	}
	l.readOutput(top.at("output"))
	if len(l.mistakes) == 0 {
		l.checkUncalled()
	}
	if len(l.mistakes) == 0 {
		l.keepRunning()
		l.forgetUnusedSchemes()
		l.compareOwnSchemes()
		l.warnOfStiffness()
		l.refuseAreasAcrossLevels()
		l.checkEvents()
		l.warnOfTriggers()
		l.readTrajectorySpacing(top.at("output").at("trajectory_every"))
		l.checkTables()
	}
	if len(l.mistakes) == 0 {
		l.checkStatistics()
	}
	if len(l.mistakes) == 0 {
		l.e.Warnings = append(l.e.Warnings, diagnosis.AtStart(l.e)...)
	}
}

// succeeds reports whether read finds no new mistake.
func (l *loader) succeeds(read func()) bool {
	before := l.failures
	read()
	return l.failures == before && !l.full()
}

func (l *loader) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(l.e.Warnings, warning) {
		l.e.Warnings = append(l.e.Warnings, warning)
	}
}
