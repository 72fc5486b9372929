package main

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/cluster/slurm"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/results"
	"github.com/herglotz/herglotz/runner"
)

// mostDetails is how many shards in each state have their detail shown.
const mostDetails = 5

func statusCommand() *cobra.Command {
	var c console
	cmd := &cobra.Command{
		Use:   "status DIR",
		Short: "Say what is done and what is missing",
		Long: `Status reads the checkpoints in an output folder and changes nothing. It exits 0
whether or not the run is complete.`,
		Example:           "  herglotz status out/kubo",
		Args:              oneArgument,
		ValidArgsFunction: completeFolder,
		RunE: func(_ *cobra.Command, args []string) error {
			status, err := runner.Inspect(args[0])
			if err != nil {
				return err
			}
			run, err := results.Open(args[0])
			if err != nil {
				return err
			}
			c.warnOfDeleted(run)
			if !c.json {
				return say(statusText(args[0], run, status))
			}
			if status.FinishedPaths > 0 {
				c.warn(fmt.Sprintf("these are the results of %s; a run of %s in the same folder is not complete",
					display.Plural(status.FinishedPaths, "path"), display.Plural(status.Paths, "path")))
			}
			described, err := describeFolder(args[0], run, run.Record(), status.Shards)
			if err != nil {
				return err
			}
			return writeJSON(os.Stdout, described)
		},
	}
	addJSON(cmd, &c)
	return cmd
}

func (c console) warnOfDeleted(run *results.Run) {
	present := run.Tables()
	for _, name := range slices.Sorted(maps.Keys(run.Record().Rows)) {
		if run.Complete() && !slices.Contains(present, name) {
			c.warn("the table " + name + " is missing; running the manifest again restores it")
		}
	}
}

func statusText(dir string, run *results.Run, status runner.Status) string {
	name, operand := display.Line(status.Name), display.Operand(dir)
	if run.Record().ReplayedPath != nil {
		return fmt.Sprintf("%s: a replay of path %d, with trajectories only.\n", name, *run.Record().ReplayedPath)
	}
	if status.Complete {
		return fmt.Sprintf("%s is complete. For figures:\n  %s\n", name, herglotz("report", operand))
	}
	done := 0.0
	for _, shard := range status.Shards {
		done += shard.Fraction
	}
	text := ""
	if status.FinishedPaths > 0 {
		text = fmt.Sprintf("%s is complete with %s. For figures:\n  %s\n", name, display.Plural(status.FinishedPaths, "path"), herglotz("report", operand))
		name = "The run of " + display.Plural(status.Paths, "path")
		if status.Paths == status.FinishedPaths {
			name = "The restoration of its lost files"
		}
	}
	text += fmt.Sprintf("%s is not complete: %d%% of the work is saved, in %s.\n%s",
		name, int(100*done/float64(max(len(status.Shards), 1))), display.Plural(len(status.Shards), "shard"), shardTable(status))
	left := unfinished(status)
	if len(left) == 0 {
		return text + "To write the tables:\n  " + herglotz("merge", operand) + "\n"
	}
	if logs := slurm.Logs(dir); logs != "" {
		return text + "Slurm's logs are in " + logs + ". The same submit command queues whatever is neither finished nor queued.\n"
	}
	if slices.ContainsFunc(left, func(i int) bool { return status.Shards[i].State != runner.ShardRunning }) {
		return text + "The same run command continues a shard; without --shard it finishes them all.\n"
	}
	return text
}

// shardTable lists the shards by state.
func shardTable(status runner.Status) string {
	var rows [][]string
	details := ""
	for _, state := range []runner.ShardState{runner.ShardFinished, runner.ShardRunning, runner.ShardUnfinished,
		runner.ShardMissing, runner.ShardDamaged, runner.ShardForeign} {
		var shards []int
		for i, shard := range status.Shards {
			if shard.State != state {
				continue
			}
			if shards = append(shards, i); shard.Detail != "" && len(shards) <= mostDetails {
				details += fmt.Sprintf("  shard %d: %s\n", i, display.Line(shard.Detail))
			}
		}
		if len(shards) > 0 {
			rows = append(rows, []string{string(state), display.Plural(len(shards), "shard") + ":", display.Ranges(shards)})
		}
	}
	return display.Table(rows) + details
}

func unfinished(status runner.Status) []int {
	var shards []int
	for i, shard := range status.Shards {
		if shard.State != runner.ShardFinished {
			shards = append(shards, i)
		}
	}
	return shards
}
