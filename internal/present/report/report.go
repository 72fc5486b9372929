// Package report turns the tables of a finished run into a page and its figures.
//
// It first chooses what a reader can take in (selection.go), so that each table is
// scanned in memory that does not grow with the run. Each part of the page is then
// a function that reads its tables and returns a section. Package chart draws.
package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

const (
	pageFile     = "report.html"
	figureFolder = "figures"
)

// Write writes report.html and the folder figures for the run in dir, and returns
// the page's path.
func Write(dir string, options Options) (page string, err error) {
	out, err := options.folder(dir)
	if err != nil {
		return "", err
	}
	s, err := open(dir, options)
	if err != nil {
		return "", err
	}
	doc, err := s.document()
	if err != nil {
		return "", err
	}
	files, err := doc.render()
	if err != nil {
		return "", err
	}
	if err := save(out, files); err != nil {
		return "", fmt.Errorf("cannot write the report in %s: %w", out, err)
	}
	return filepath.Join(out, pageFile), nil
}

// IsStale reports whether dir has a page that is older than its results.
func IsStale(dir string) bool {
	page, err := os.Stat(filepath.Join(dir, pageFile))
	if err != nil {
		return false
	}
	record, err := os.Stat(filepath.Join(dir, table.RecordFile))
	return err == nil && page.ModTime().Before(record.ModTime())
}

// source is a run, and the choice of what to show of it.
type source struct {
	run        *results.Run
	record     table.Record
	experiment *model.Experiment
	selection
	// summary is empty for a replay.
	summary []outcome
	byCell  map[cell]outcome
	// timeKnee is not 0 if axes of time are stretched near the start.
	timeKnee float64
}

func open(dir string, options Options) (*source, error) {
	run, err := results.Open(dir)
	if err != nil {
		return nil, err
	}
	if !run.Complete() {
		return nil, fmt.Errorf("the run in %s is not finished, so it has no tables to report; `herglotz status` says what is missing", dir)
	}
	e, err := manifest.ParseStored(run.Manifest(), run.Record().Defaults)
	if err != nil {
		// Not wrapped: this is damage to a folder, and no mistake in a user's manifest.
		return nil, fmt.Errorf("the manifest stored with the run cannot be read: %v", err)
	}
	s := &source{run: run, record: run.Record(), experiment: e, selection: choose(e)}
	return s, s.apply(options)
}

func (s *source) document() (*document, error) {
	if err := s.readSummary(); err != nil {
		return nil, err
	}
	moments, err := s.readMoments()
	if err != nil {
		return nil, err
	}
	s.timeKnee = s.earlyEnd(moments)
	warnings, err := s.estimateWarnings()
	if err != nil {
		return nil, err
	}
	failures, err := s.failures()
	if err != nil {
		return nil, err
	}
	bands, err := s.readQuantiles()
	if err != nil {
		return nil, err
	}
	bands.endWith(moments)
	doc := &document{Record: s.record, Failures: failures, Warnings: append(warnings, s.record.Warnings...), Omissions: s.omissions()}
	if doc.Answer, err = s.answer(); err != nil {
		return nil, err
	}
	for _, build := range []func() (section, error){
		s.system,
		func() (section, error) { return s.sweep(moments) },
		func() (section, error) { return s.profiles(moments) },
		s.events,
		s.levels,
		func() (section, error) { return s.survival(moments) },
		s.exponents,
		s.stationary,
		func() (section, error) { return s.byStep(moments) },
		func() (section, error) { return s.means(moments, bands) },
		s.sensitivities,
		func() (section, error) { return s.distributions(bands) },
		s.trajectories,
		s.contact,
		s.accuracy,
		s.outcomes,
	} {
		part, err := build()
		if err != nil {
			return nil, err
		}
		part.Figures = slices.DeleteFunc(part.Figures, func(f figure) bool { return !f.chart.Tells() })
		if len(part.Facts)+len(part.Grids)+len(part.Figures) > 0 {
			doc.Sections = append(doc.Sections, part)
		}
	}
	return doc, nil
}

// file has a name relative to the report's folder, with forward slashes and none of the user's text.
type file struct {
	name string
	data []byte
}

func save(dir string, files []file) error {
	names := make([]string, len(files))
	for i, f := range files {
		names[i] = f.name
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := folder.Claim(dir, names...); err != nil {
		return err
	}
	for _, f := range files {
		path := filepath.Join(dir, filepath.FromSlash(f.name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := (durable.Disk{}).WriteFile(path, f.data); err != nil {
			return err
		}
	}
	// The figures of an earlier report would pass for this one's.
	return folder.Retire(dir, func(name string) bool {
		return strings.HasPrefix(name, figureFolder+"/") && !slices.Contains(names, name)
	})
}
