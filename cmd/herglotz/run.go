package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/present/report"
	"github.com/herglotz/herglotz/internal/present/summary"
	"github.com/herglotz/herglotz/results"
	"github.com/herglotz/herglotz/runner"
)

func runCommand() *cobra.Command {
	var (
		options      runner.Options
		settings     []string
		unique, task bool
		c            console
	)
	cmd := &cobra.Command{
		Use:   "run MANIFEST",
		Short: "Run a manifest, or continue an unfinished run",
		Long: `Run integrates the paths that a manifest asks for and writes the tables.
A MANIFEST of - is read from standard input.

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
			if unique && options.Dir != "" {
				return usagef("--unique-out and --out both choose the folder; give one of them")
			}
			manifest, err := c.loadManifest(args[0], settings)
			if err != nil {
				return err
			}
			if unique {
				options.Dir = uniqueFolder(manifest.Model())
			}
			return c.run(manifest, options, task)
		},
	}
	addOut(cmd, &options.Dir, "write the results to `DIR` (default: out/NAME)")
	cmd.Flags().BoolVar(&unique, "unique-out", false, "write to out/NAME-HASH, which changes with the manifest's meaning")
	addSet(cmd, &settings)
	addBackend(cmd, &options.Backend)
	addOverwrite(cmd, &options.Overwrite)
	addQuiet(cmd, &c.quiet)
	addJSON(cmd, &c)
	cmd.Flags().IntVar(&options.Workers, "workers", 0, "use `N` threads (default: the CPUs that this job may use)")
	addCheckpointEvery(cmd, &options.CheckpointEvery)
	cmd.Flags().Func("shard", "run only shard `I/N`, with I from 0; merge joins the shards", func(value string) (err error) {
		options.Shard, options.Shards, err = parseShard(value)
		return err
	})
	cmd.Flags().BoolVar(&task, "slurm-task", false, "requeue this task at its wall limit; for the scripts of submit")
	cobra.CheckErr(cmd.Flags().MarkHidden("slurm-task"))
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

func (c console) run(manifest *experiments.Manifest, options runner.Options, task bool) error {
	c.warn(manifest.Model().Warnings...)
	started := time.Now()
	var outcome runner.Outcome
	work := func(ctx context.Context) (err error) {
		outcome, err = c.watch(options, func(o runner.Options) (runner.Outcome, error) { return runner.Run(ctx, manifest, o) })
		return err
	}
	var err error
	if task {
		err = asTask(options, work)
	} else {
		err = interruptible("The work so far is saved. To continue:", work)
	}
	switch {
	case err != nil:
		return err
	case outcome.Complete:
		return c.conclude(outcome, time.Since(started), manifest.Model().Warnings)
	case c.json:
		return sayOutcome(outcome)
	case c.quiet:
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
func (c console) conclude(outcome runner.Outcome, took time.Duration, seen []string) error {
	s, err := summary.Read(outcome.Dir)
	if err != nil {
		return err
	}
	warnings := s.Warnings(seen)
	if report.IsStale(outcome.Dir) {
		warnings = append(warnings, "report.html in "+outcome.Dir+" is older than these results; make it and its figures again")
	}
	if c.json {
		c.warn(warnings...)
		return sayOutcome(outcome)
	}
	if c.quiet {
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

func sayOutcome(outcome runner.Outcome) error {
	run, err := results.Open(outcome.Dir)
	if err != nil {
		return err
	}
	described, err := describeFolder(outcome.Dir, run, run.Stored(), nil)
	if err != nil {
		return err
	}
	return writeJSON(os.Stdout, runJSON{described, outcome.AlreadyDone})
}
