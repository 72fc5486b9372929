package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/runner"
)

func mergeCommand() *cobra.Command {
	var c console
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join finished shards into the tables",
		Long: `Merge writes the tables of a run whose shards have all finished, and otherwise
names those that are missing, damaged or foreign. It is safe to repeat and to
interrupt.`,
		Example: `  herglotz run kubo.toml --shard 0/2
  herglotz run kubo.toml --shard 1/2
  herglotz merge out/kubo`,
		Args:              oneArgument,
		ValidArgsFunction: completeFolder,
		RunE: func(_ *cobra.Command, args []string) error {
			started := time.Now()
			return interruptible("The shards are unchanged. To merge them:", func(ctx context.Context) error {
				outcome, err := c.watch(runner.Options{Dir: args[0]}, func(o runner.Options) (runner.Outcome, error) { return runner.Merge(ctx, o) })
				if err != nil {
					return err
				}
				return c.conclude(outcome, time.Since(started), nil)
			})
		},
	}
	addQuiet(cmd, &c.quiet)
	return cmd
}
