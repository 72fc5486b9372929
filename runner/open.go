package runner

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/store/version"
	"github.com/herglotz/herglotz/results"
)

const runAgain = "running its manifest again restores it"

const orElsewhere = "choose another folder with --out, or replace what herglotz wrote there with --overwrite"

// open makes the folder that of the session's run, and sets s.record. Only a
// process that is alone, not one of several shards, may mend what all of them share.
func (s *session) open(alone bool) error {
	stored, found, err := s.claimFolder(s.newRecord())
	if err != nil || !found {
		return err
	}
	if err := s.checkSameRun(stored); err != nil {
		return err
	}
	if err := s.checkPaths(stored, alone); err != nil {
		return err
	}
	s.record = stored
	var damage error
	if stored.Complete {
		if damage = s.checkTables(); damage != nil {
			s.notice("%v; restoring it", damage)
		}
	}
	switch {
	case stored.Complete && s.e.Paths > stored.Paths || damage != nil:
		finished, err := s.setAside()
		if err != nil {
			return err
		}
		return s.extend(stored.Paths, finished)
	case stored.Complete:
		if alone {
			// A merge may have been killed while it tidied. A folder that cannot be written is no worse for it.
			_ = s.removeWorkFiles()
		}
		return nil
	case s.e.Paths != stored.Paths:
		return s.changeExtension()
	case s.Shards > 0 && s.Shards != stored.Shards:
		if err := s.divideAnew(alone); err != nil {
			return err
		}
	}
	if alone && stored.PathsBefore > 0 {
		if sound, err := s.checkBase(); sound || err != nil {
			return err
		}
		return s.folder.WriteRecord(s.record)
	}
	return nil
}

// divideAnew changes the number of shards, which is possible until one has run.
func (s *session) divideAnew(alone bool) error {
	saved, err := s.shardsAtRest()
	if !alone || saved || errors.Is(err, lock.ErrHeld) {
		return refuse("the unfinished run in %s is divided into %d shards, not %d; go on with that many, or with no --shard at all", s.Dir, s.record.Shards, s.Shards)
	} else if err != nil {
		return err
	}
	s.record.Shards = s.Shards
	return s.folder.WriteRecord(s.record)
}

func (s *session) newRecord() table.Record {
	host, _ := os.Hostname()
	return table.Record{
		FormatVersion: table.FormatVersion, ProgramVersion: version.String(), Name: s.e.Name, TableFormat: s.e.Format,
		Paths: s.e.Paths, Shards: max(s.Shards, 1), Backend: string(s.backend), Workers: s.Workers, Host: host,
		Cells: []table.CellTime{}, Rows: map[string]int64{}, Warnings: append([]string{}, s.e.Warnings...), Manifest: s.e.Text,
		Defaults: s.e.Defaults,
	}
}

// claimFolder returns the record that the folder has, or else gives it a fresh one.
func (s *session) claimFolder(fresh table.Record) (stored table.Record, found bool, err error) {
	if info, err := os.Stat(s.Dir); err == nil && !info.IsDir() {
		return stored, false, refuse("%s is a file, not a folder; choose another with --out", s.Dir)
	}
	// Looking first, and reading second, is safe when another shard is just starting.
	empty, err := s.folder.IsEmpty()
	if err != nil {
		return stored, false, err
	}
	stored, err = readRecord(s.Dir)
	switch {
	case s.Overwrite:
		if err = s.folder.Clear(err == nil); errors.Is(err, folder.ErrForeign) {
			return stored, false, refuse("%v; move it, or choose another folder with --out", err)
		} else if err != nil {
			return stored, false, err
		}
	case err == nil:
		return stored, true, nil
	case !errors.Is(err, fs.ErrNotExist):
		return stored, false, refuse("%v; %s", err, orElsewhere)
	case !empty:
		return stored, false, refuse("%s is not empty and holds no run; choose another folder with --out, or allow this one with --overwrite, which leaves its files alone", s.Dir)
	}
	if err = s.folder.CreateRecord(fresh); errors.Is(err, fs.ErrExist) {
		stored, err = readRecord(s.Dir)
		return stored, true, err
	}
	s.record = fresh
	return stored, false, err
}

func readRecord(dir string) (table.Record, error) {
	run, err := results.Open(dir)
	if err != nil {
		return table.Record{}, err
	}
	return run.Stored(), nil
}

func storedExperiment(dir string, record table.Record) (*model.Experiment, error) {
	e, err := manifest.ParseStored(record.Manifest, record.Defaults)
	if err != nil {
		return nil, fmt.Errorf("the manifest stored in %s cannot be read: %v", dir, err)
	}
	return e, nil
}

// openStored starts a session on the run that a folder holds.
func openStored(options Options) (*session, error) {
	record, err := readRecord(options.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, refuse("%s holds no run: it has no %s", options.Dir, table.RecordFile)
	} else if err != nil {
		return nil, err
	}
	e, err := storedExperiment(options.Dir, record)
	if err != nil {
		return nil, err
	}
	s, err := newSession(e, options)
	s.record = record
	return s, err
}

func (s *session) checkSameRun(stored table.Record) error {
	if stored.ReplayedPath != nil {
		return refuse("%s holds a replay of one path; %s", s.Dir, orElsewhere)
	}
	if stored.Manifest != s.e.Text || !maps.Equal(stored.Defaults, s.e.Defaults) {
		old, err := storedExperiment(s.Dir, stored)
		if err != nil {
			return refuse("%v; %s", err, orElsewhere)
		}
		if err := s.keepDefaults(old); err != nil {
			return err
		}
		if changes := differences(old.Meaning, s.e.Meaning); len(changes) > 0 {
			return refuse("%s holds a run of another manifest:\n  %s\n%s", s.Dir, strings.Join(changes, "\n  "), orElsewhere)
		}
	}
	return nil
}

// checkPaths accepts the stored number of paths, and any from that of a finished run up.
func (s *session) checkPaths(stored table.Record, alone bool) error {
	finished := finishedPaths(stored)
	switch least := cmp.Or(finished, stored.Paths); {
	case s.e.Paths < least:
		return refuse("%s holds a run with paths = %d, and paths can only be raised, not lowered to %d; %s", s.Dir, least, s.e.Paths, orElsewhere)
	case s.e.Paths == stored.Paths || stored.Complete:
		return nil
	case finished == 0:
		return refuse("%s holds an unfinished run with paths = %d; finish that first (--set paths=%[2]d), and then raise paths", s.Dir, stored.Paths)
	case !alone:
		return refuse("%s holds unfinished work towards paths = %d, which one shard cannot drop; first run it without --shard and with --set paths=%d", s.Dir, stored.Paths, finished)
	}
	return nil
}

func differences(old, now map[string]string) (changes []string) {
	all := maps.Clone(old)
	maps.Copy(all, now)
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if old[key] != now[key] {
			changes = append(changes, fmt.Sprintf("%s was %.200s, and is %.200s", key, cmp.Or(old[key], "not set"), cmp.Or(now[key], "not set")))
		}
	}
	return changes
}

func fingerprint(e *model.Experiment) string {
	hash := sha256.New()
	for _, key := range slices.Sorted(maps.Keys(e.Meaning)) {
		_, _ = fmt.Fprintf(hash, "%q=%q\n", key, e.Meaning[key])
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
