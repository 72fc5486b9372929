package runner

import (
	"errors"
	"time"

	"github.com/herglotz/herglotz/internal/store/durable"
)

// Options say where and how to run. None of them changes a row of the results.
// The zero value runs everything, on all processors, into out/NAME.
type Options struct {
	// Dir is the output folder.
	Dir string
	// Workers defaults to the number of processors that the job may use.
	Workers int
	// Backend is "portable", "avx2", "avx512" or "neon". It defaults to the fastest.
	Backend string
	// If Shards is not 0, only share number Shard, from 0, of that many is run, and
	// Merge completes the run.
	Shard, Shards int
	// Overwrite allows a folder that holds something else. What herglotz wrote there is removed.
	Overwrite bool
	// CheckpointEvery is the time between checkpoints. It defaults to 25 seconds.
	CheckpointEvery time.Duration

	// Progress, if set, is called when work starts and then a few times a second,
	// with the fraction done, earlier attempts included. An estimate learns its
	// size as it goes, so its fraction can fall.
	Progress func(fraction float64)
	// Notice, if set, is told what a user should know and is no error, such as a
	// damaged checkpoint. Calls of Progress and Notice never overlap.
	Notice func(message string)

	// Tests set these.
	disk     durable.Disk
	partRows int64
	timer    func(phase) (stop func())
}

// Outcome says how a call of Run or Merge ended.
type Outcome struct {
	// Dir is the output folder.
	Dir string
	// Complete says that the tables are written. It is false after one shard.
	Complete bool
	// AlreadyDone says that there was nothing to do.
	AlreadyDone bool
}

// ErrRefused is wrapped by errors that lie in the request rather than in the
// machine: a bad option, or a folder that holds something else.
var ErrRefused = errors.New("refused")

// Status describes an output folder.
type Status struct {
	Name     string
	Paths    int64
	Complete bool
	// FinishedPaths, if not 0, counts the paths of a finished run that this unfinished
	// one extends or restores. Its tables can still be read.
	FinishedPaths int64
	// Shards is empty once the run is complete.
	Shards []ShardStatus
}

// ShardStatus describes one shard of an unfinished run.
type ShardStatus struct {
	State ShardState
	// Fraction is the share of its work that its checkpoint holds.
	Fraction float64
	// Detail names the process that is running it, or says what is wrong with it.
	Detail string
}

// ShardState is how far a shard has come.
type ShardState string

// The states of a shard.
const (
	ShardMissing    ShardState = "missing"
	ShardRunning    ShardState = "running"
	ShardUnfinished ShardState = "unfinished"
	ShardFinished   ShardState = "finished"
	ShardDamaged    ShardState = "damaged"
	ShardForeign    ShardState = "foreign" // its checkpoint belongs to another run
)
