package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/cluster/slurm"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/runner"
)

type submitter struct {
	manifest                *experiments.Manifest
	options                 runner.Options
	plan                    slurm.Plan
	backend                 string
	wait, dryRun, noRequeue bool
	console
}

func submitCommand() *cobra.Command {
	var (
		s        submitter
		settings []string
	)
	cmd := &cobra.Command{
		Use:   "submit MANIFEST --shards N [flags] [-- SBATCH_ARGS]",
		Short: "Submit a run to Slurm, as a job array and a merge",
		Long: `Submit queues a Slurm job array with a task for each shard, and a merge that
follows it. Arguments after -- go to sbatch, for both. Each task uses the CPUs
that Slurm gives it.

The manifest is frozen in DIR/slurm, beside the scripts and the logs. A task that
meets its wall limit or is preempted saves, and goes back into the queue. After a
cancellation or a failure, the same command submits only the shards that are
neither finished nor in the queue, and they continue where they stopped.`,
		Example: `  herglotz submit kubo.toml --shards 100 -- --cpus-per-task=32 --time=2:00:00
  herglotz submit kubo.toml --shards 4 --set paths=1e8 --wait
  herglotz submit kubo.toml --shards 4 --dry-run`,
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash >= 0 {
				args, s.plan.SbatchArgs = args[:dash], args[dash:]
			}
			return errors.Join(oneArgument(cmd, args), s.checkFlags())
		},
		ValidArgsFunction: completeManifest,
		RunE: func(_ *cobra.Command, args []string) (err error) {
			if s.manifest, err = (console{}).loadManifest(args[0], settings); err != nil {
				return err
			}
			warn(s.manifest.Model().Warnings...)
			if err := s.makePlan(); err != nil {
				return err
			}
			if s.dryRun {
				return s.describe()
			}
			return interruptible("Jobs in the queue carry on. To continue:", s.submit)
		},
	}
	cmd.Flags().IntVar(&s.options.Shards, "shards", 0, "divide the run into `N` shards")
	cmd.Flags().BoolVar(&s.wait, "wait", false, "wait for the jobs, and fail unless they complete the run")
	cmd.Flags().BoolVar(&s.dryRun, "dry-run", false, "print the scripts and commands; write and submit nothing")
	cmd.Flags().BoolVar(&s.noRequeue, "no-requeue", false, "leave a task stopped after its wall limit or a preemption")
	addOut(cmd, &s.options.Dir, "write the results to `DIR`, which all nodes share (default: out/NAME)")
	addSet(cmd, &settings)
	addBackend(cmd, &s.backend)
	addCheckpointEvery(cmd, &s.options.CheckpointEvery)
	addOverwrite(cmd, &s.options.Overwrite)
	addQuiet(cmd, &s.quiet)
	return cmd
}

func (s *submitter) checkFlags() error {
	// The nodes' processors may differ from this one, so only the spelling is checked.
	backends := []kernel.Backend{"", kernel.Portable, kernel.AVX2, kernel.AVX512, kernel.NEON}
	switch {
	case s.options.Shards < 1 || s.options.Shards > folder.MostShards:
		return fmt.Errorf("submit needs --shards N, with N from 1 to %s", display.Count(folder.MostShards))
	case !slices.Contains(backends, kernel.Backend(s.backend)):
		return fmt.Errorf("there is no back end %q; choose portable, avx2, avx512 or neon", s.backend)
	}
	return slurm.CheckArgs(s.plan.SbatchArgs)
}

func (s *submitter) makePlan() (err error) {
	if s.manifest.Model().Estimate != nil {
		return usagef("a manifest with [estimate] cannot be divided into shards; put 'herglotz run' in a job of its own")
	}
	if s.options.Dir == "" {
		s.options.Dir = folder.Default(s.manifest.Name())
	}
	s.plan.Manifest, s.plan.Shards = s.manifest.Text(), s.options.Shards
	if s.noRequeue {
		s.plan.SbatchArgs = append(s.plan.SbatchArgs, "--no-requeue")
	}
	if s.backend != "" {
		s.plan.RunArgs = []string{"--backend", s.backend}
	}
	if every := s.options.CheckpointEvery; every > 0 {
		s.plan.RunArgs = append(s.plan.RunArgs, "--checkpoint-every", every.String())
	}
	if s.plan.Dir, err = filepath.Abs(s.options.Dir); err != nil {
		return err
	}
	s.plan.Program, err = os.Executable()
	return err
}

// describe is the dry run.
func (s *submitter) describe() error {
	status, err := runner.Inspect(s.options.Dir)
	if status.Complete && status.Paths >= s.manifest.Model().Paths && !s.options.Overwrite {
		warn(s.options.Dir + " holds a complete run, so without --overwrite nothing would be submitted")
	}
	if err != nil || s.options.Overwrite || len(status.Shards) != s.options.Shards {
		status.Shards = make([]runner.ShardStatus, s.options.Shards)
	}
	return say(s.plan.Describe(unfinished(status)))
}

func (s *submitter) submit(ctx context.Context) error {
	started := time.Now()
	if err := slurm.Installed(); err != nil {
		return err
	}
	outcome, err := s.prepare(ctx)
	if err != nil {
		return err
	}
	if outcome.AlreadyDone {
		return s.conclude(outcome, 0, s.manifest.Model().Warnings)
	}
	if strings.Contains(s.plan.Program, "go-build") {
		warn("the jobs will run " + s.plan.Program + ", which Go may delete; use 'go install' rather than 'go run'")
	}
	err = slurm.Submit(ctx, s.plan, func() ([]int, error) {
		status, err := runner.Inspect(outcome.Dir)
		return unfinished(status), err
	}, slurm.Messages{Report: s.report, Warn: func(message string) { warn(message) }})
	switch {
	case err != nil:
		return err
	case s.wait:
		return s.await(ctx, started)
	case s.quiet:
		return nil
	}
	return say(fmt.Sprintf("The logs will be in %s. To see how far it has come:\n  %s\n",
		slurm.Logs(outcome.Dir), herglotz("status", display.Operand(outcome.Dir))))
}

func (s *submitter) prepare(ctx context.Context) (runner.Outcome, error) {
	if s.options.Overwrite || s.replacesQueuedWork() {
		jobs, err := slurm.Vacate(ctx, s.options.Dir, s.report)
		if err != nil {
			return runner.Outcome{}, err
		}
		if len(jobs) > 0 {
			return runner.Outcome{}, usagef("%s still has jobs in the queue. Cancel them before overwriting it, or changing its paths or shards:\n  scancel %s",
				display.Line(s.options.Dir), strings.Join(jobs, " "))
		}
	}
	return console{quiet: true}.watch(s.options, func(o runner.Options) (runner.Outcome, error) { return runner.Prepare(ctx, s.manifest, o) })
}

// replacesQueuedWork reports whether earlier jobs were for other paths or shards than these.
func (s *submitter) replacesQueuedWork() bool {
	if slurm.Logs(s.options.Dir) == "" {
		return false
	}
	status, err := runner.Inspect(s.options.Dir)
	return err == nil && !status.Complete && (status.Paths != s.manifest.Model().Paths || len(status.Shards) != s.options.Shards)
}

func (s *submitter) report(message string) {
	if !s.quiet {
		_ = say(display.Line(message) + "\n") // a submission is not abandoned halfway for this
	}
}

func (s *submitter) await(ctx context.Context, started time.Time) error {
	dir := s.options.Dir
	if err := slurm.Wait(ctx, dir, s.report); err != nil {
		return err
	}
	status, err := runner.Inspect(dir)
	if err != nil {
		return err
	}
	if !status.Complete {
		return fmt.Errorf("the jobs ended without completing the run; their logs are in %s.\n%sTo submit what is left:\n  %s",
			slurm.Logs(dir), shardTable(status), sameCommand())
	}
	return s.conclude(runner.Outcome{Dir: dir, Complete: true}, time.Since(started), s.manifest.Model().Warnings)
}
