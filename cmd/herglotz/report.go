package main

import (
	"errors"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/present/report"
	"github.com/herglotz/herglotz/results"
)

func reportCommand() *cobra.Command {
	var options report.Options
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw the figures of a complete run",
		Long: `Report writes DIR/report.html, one page that works offline, and each of its
figures as SVG and PDF in DIR/figures.`,
		Example: `  herglotz report out/kubo
  herglotz report out/kubo --out paper --quantities energy,q --phase q,s`,
		Args:              oneArgument,
		ValidArgsFunction: completeFolder,
		RunE: func(_ *cobra.Command, args []string) error {
			if _, err := results.Open(args[0]); errors.Is(err, fs.ErrNotExist) {
				return usageError{err}
			}
			page, err := report.Write(args[0], options)
			if _, ok := errors.AsType[report.OptionError](err); ok {
				return usageError{err}
			} else if err != nil {
				return err
			}
			return say("Open " + display.Line(page) + " in a browser. The figures are beside it, as SVG and PDF.\n")
		},
	}
	addOut(cmd, &options.Out, "write the page and its figures to `DIR` (default: the run's folder)")
	addNames(cmd, "quantities", &options.Quantities, "show these `NAMES` of observables and variables, such as energy,q")
	addNames(cmd, "phase", &options.Phase, "draw phase portraits and sections in the plane of `X,Y`")
	return cmd
}

// addNames adds a flag for a list. Unlike a StringSlice it keeps an empty name, which is then refused.
func addNames(cmd *cobra.Command, flag string, names *[]string, usage string) {
	cmd.Flags().Func(flag, usage, func(value string) error {
		for name := range strings.SplitSeq(value, ",") {
			*names = append(*names, strings.TrimSpace(name))
		}
		return nil
	})
	complete(cmd, flag, cobra.NoFileCompletions)
}
