package main

import (
	"errors"
	"io/fs"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/present/summary"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
	"github.com/herglotz/herglotz/runner"
)

// These types are what --json prints. Programs read them, so a field is never renamed.

// folderJSON is the result of status, and of run.
type folderJSON struct {
	Name     string `json:"name"`
	Dir      string `json:"dir"`
	Complete bool   `json:"complete"`
	Paths    int64  `json:"paths"`
	// UnfinishedPaths is the size of an unfinished run that extends this complete one.
	UnfinishedPaths int64                `json:"unfinished_paths,omitempty"`
	Manifest        string               `json:"manifest"`
	Format          string               `json:"table_format"`
	Tables          map[string]tableJSON `json:"tables"`
	Summary         string               `json:"summary"`
	Warnings        []string             `json:"warnings"`
	Shards          []shardJSON          `json:"shards"`
}

type runJSON struct {
	folderJSON
	AlreadyDone bool `json:"already_done"`
}

type tableJSON struct {
	Rows  int64    `json:"rows"`
	Files []string `json:"files"`
}

type shardJSON struct {
	State    runner.ShardState `json:"state"`
	Fraction float64           `json:"fraction"`
	Detail   string            `json:"detail,omitempty"`
}

type checkJSON struct {
	Name        string   `json:"name"`
	Paths       int64    `json:"paths"`
	Description string   `json:"description"`
	Backend     string   `json:"backend"`
	CoreSeconds float64  `json:"core_seconds"`
	DiskBytes   float64  `json:"disk_bytes"`
	MemoryBytes float64  `json:"memory_bytes"`
	Warnings    []string `json:"warnings"`
}

type errorJSON struct {
	Kind     string        `json:"kind"`
	Message  string        `json:"message"`
	Mistakes []mistakeJSON `json:"mistakes,omitempty"`
}

type mistakeJSON struct {
	Line    int    `json:"line,omitempty"`
	Key     string `json:"key,omitempty"`
	Problem string `json:"problem"`
	Mend    string `json:"mend,omitempty"`
}

func mistakesJSON(mistakes []experiments.Mistake) (list []mistakeJSON) {
	for _, m := range mistakes {
		list = append(list, mistakeJSON{m.Line, m.Key, m.Problem, m.Mend})
	}
	return list
}

func describeFolder(dir string, run *results.Run, record table.Record, shards []runner.ShardStatus) (folderJSON, error) {
	f := folderJSON{
		Name: record.Name, Dir: dir, Complete: record.Complete, Paths: record.Paths, Manifest: record.Manifest, Format: record.TableFormat,
		Tables: map[string]tableJSON{}, Warnings: append([]string{}, record.Warnings...), Shards: []shardJSON{},
	}
	for _, shard := range shards {
		f.Shards = append(f.Shards, shardJSON{shard.State, shard.Fraction, shard.Detail})
	}
	if !record.Complete {
		return f, nil
	}
	if !run.Stored().Complete {
		f.UnfinishedPaths = run.Stored().Paths
	}
	for _, name := range run.Tables() {
		files, err := run.Files(name)
		if err != nil {
			return f, err
		}
		f.Tables[name] = tableJSON{record.Rows[name], files}
	}
	s, err := summary.Read(dir)
	if errors.Is(err, fs.ErrNotExist) && record.ReplayedPath != nil {
		return f, nil
	} else if err != nil {
		return f, err
	}
	f.Warnings = append([]string{}, s.Warnings(nil)...)
	f.Summary, err = s.Text()
	return f, err
}
