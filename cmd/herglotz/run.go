package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/present/report"
	"github.com/herglotz/herglotz/internal/present/summary"
	"github.com/herglotz/herglotz/runner"
)

func runCommand() *cobra.Command {
	var (
		options  runner.Options
		settings []string
		quiet    bool
	)
	cmd := &cobra.Command{
		Use:   "run MANIFEST",
		Short: "Run a manifest, or continue an unfinished run",
		Long: `Run integrates the paths that a manifest asks for and writes the tables.

After an interruption the same command continues from the last checkpoint, and
with more paths it computes only the new ones. Workers, back ends, shards and
interruptions change no bit of the results.`,
		Example: `  herglotz run kubo.toml
  herglotz run kubo.toml --set paths=1e6 --set 'time.step=[0.1, 0.05]' --out out/large
  herglotz run kubo.toml --shard 0/4`,
		Args:              oneArgument,
		ValidArgsFunction: completeManifest,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("workers") && options.Workers < 1 {
				return usagef("--workers must be at least 1, not %d", options.Workers)
			}
			manifest, err := experiments.Load(args[0], settings...)
			if err != nil {
				return err
			}
			return run(manifest, options, quiet)
		},
	}
	addOut(cmd, &options.Dir, "write the results to `DIR` (default: out/NAME)")
	addSet(cmd, &settings)
	addBackend(cmd, &options.Backend)
	addOverwrite(cmd, &options.Overwrite)
	addQuiet(cmd, &quiet)
	cmd.Flags().IntVar(&options.Workers, "workers", 0, "use `N` threads (default: the CPUs that this job may use)")
	addCheckpointEvery(cmd, &options.CheckpointEvery)
	cmd.Flags().Func("shard", "run only shard `I/N`, with I from 0; merge joins the shards", func(value string) (err error) {
		options.Shard, options.Shards, err = parseShard(value)
		return err
	})
	return cmd
}

func parseShard(value string) (shard, shards int, err error) {
	before, after, _ := strings.Cut(value, "/")
	shard, shardErr := strconv.Atoi(before)
	shards, shardsErr := strconv.Atoi(after)
	if shardErr != nil || shardsErr != nil || shard < 0 || shard >= shards {
		return 0, 0, errors.New("write I/N with I from 0 to N-1, such as 0/4")
	}
	return shard, shards, nil
}

func run(manifest *experiments.Manifest, options runner.Options, quiet bool) error {
	warn(manifest.Model().Warnings...)
	started := time.Now()
	var outcome runner.Outcome
	err := interruptible("The work so far is saved. To continue:", func(ctx context.Context) (err error) {
		outcome, err = watch(options, quiet, func(o runner.Options) (runner.Outcome, error) { return runner.Run(ctx, manifest, o) })
		return err
	})
	switch {
	case err != nil:
		return err
	case outcome.Complete:
		return conclude(outcome, time.Since(started), quiet, manifest.Model().Warnings)
	case quiet:
		return nil
	}
	state := "is finished"
	if outcome.AlreadyDone {
		state = "was already finished"
	}
	dir := display.Operand(outcome.Dir)
	return say(fmt.Sprintf("Shard %d/%d %s. To see the others, and to join them when all are finished:\n  %s\n  %s\n",
		options.Shard, options.Shards, state, herglotz("status", dir), herglotz("merge", dir)))
}

// conclude prints the summary of a complete run, its warnings, and what to type
// next. It leaves out the warnings that the user has seen.
func conclude(outcome runner.Outcome, took time.Duration, quiet bool, seen []string) error {
	s, err := summary.Read(outcome.Dir)
	if err != nil {
		return err
	}
	warnings := s.Warnings(seen)
	if report.IsStale(outcome.Dir) {
		warnings = append(warnings, "report.html in "+outcome.Dir+" is older than these results; make it and its figures again")
	}
	if quiet {
		warn(warnings...)
		return nil
	}
	text, err := s.Text()
	if err != nil {
		return err
	}
	if err := say(text + "\n"); err != nil {
		return err
	}
	warn(warnings...)
	ending := "Done in " + display.Seconds(took.Seconds())
	if outcome.AlreadyDone {
		ending = "This run was already complete, so nothing was done"
	}
	return say(fmt.Sprintf("%s. The results are in %s. For figures:\n  %s\n",
		ending, display.Line(outcome.Dir), herglotz("report", display.Operand(outcome.Dir))))
}
