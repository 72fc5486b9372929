package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/runner"
)

func replayCommand() *cobra.Command {
	var (
		options runner.Options
		path    int64
		c       console
	)
	cmd := &cobra.Command{
		Use:   "replay DIR --path K --out DIR2",
		Short: "Write one path's trajectories, without running the others",
		Long: `Replay integrates one path of a stored run again, in every cell, and writes each
of its steps to the table trajectories. Use it to look at a path that the table
final shows to have failed.`,
		Example: "  herglotz replay out/kubo --path 1234 --out out/kubo-1234",
		Args: func(cmd *cobra.Command, args []string) error {
			if !cmd.Flags().Changed("path") || options.Dir == "" {
				return errors.New("replay needs --path K and --out DIR2")
			}
			return oneArgument(cmd, args)
		},
		ValidArgsFunction: completeFolder,
		RunE: func(_ *cobra.Command, args []string) error {
			return interruptible("To start again:", func(ctx context.Context) error {
				outcome, err := c.watch(options, func(o runner.Options) (runner.Outcome, error) { return runner.Replay(ctx, args[0], path, o) })
				if err != nil || c.quiet {
					return err
				}
				return say(fmt.Sprintf("The trajectories of path %d are in %s.\n", path, display.Line(outcome.Dir)))
			})
		},
	}
	cmd.Flags().Int64Var(&path, "path", 0, "the path's number `K`, from 0")
	addOut(cmd, &options.Dir, "write the trajectories to `DIR2`")
	addBackend(cmd, &options.Backend)
	addOverwrite(cmd, &options.Overwrite)
	addQuiet(cmd, &c.quiet)
	return cmd
}
