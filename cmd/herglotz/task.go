package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/signal"
	"syscall"

	"github.com/herglotz/herglotz/internal/cluster/slurm"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/runner"
)

// asTask runs a shard's work as a task of a Slurm array, which may go back into the
// queue when a signal stops it. Slurm sends several signals and then kills, so here
// a second one does not cut the saving short.
func asTask(options runner.Options, work func(context.Context) error) error {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, wallLimitSignal)
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	go func() {
		number, _ := (<-signals).(syscall.Signal)
		cancel(interruption{signal: number})
	}()

	before := savedWork(options)
	err := work(ctx)
	stop, stopped := errors.AsType[interruption](context.Cause(ctx))
	if !stopped || !errors.Is(err, context.Canceled) {
		return err
	}
	verdict, err := slurm.Requeue(slurm.Stop{Warned: stop.signal == wallLimitSignal, Progressed: savedWork(options) != before})
	if err != nil {
		verdict = "It could not be requeued, so give the same submit command again: " + err.Error()
	}
	stop.advice = "The shard's work so far is saved. " + verdict
	return stop
}

// saved is what a shard's next attempt need not repeat.
type saved struct {
	fraction      float64
	recordedFiles int // of trajectories and the like, which are done or not
}

// savedWork counts what cannot be read as not saved.
func savedWork(options runner.Options) (work saved) {
	f := folder.Folder{Dir: options.Dir}
	if header, err := checkpoint.LoadHeader(f.ShardCheckpoint(options.Shard, options.Shards)); err == nil {
		work.fraction = header.Fraction
	}
	for _, name := range table.Names() {
		if table.InParts(name) && name != table.Final {
			parts, _ := fs.Glob(os.DirFS(f.Path(name)), "part-*")
			work.recordedFiles += len(parts)
		}
	}
	return work
}
