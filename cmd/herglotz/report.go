package main

import (
	"errors"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/present/report"
	"github.com/herglotz/herglotz/results"
)

func reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "report DIR",
		Short: "Draw the figures of a complete run",
		Long: `Report writes DIR/report.html, one page that works offline, and each of its
figures as SVG and PDF in DIR/figures.`,
		Example:           "  herglotz report out/kubo",
		Args:              oneArgument,
		ValidArgsFunction: completeFolder,
		RunE: func(_ *cobra.Command, args []string) error {
			if _, err := results.Open(args[0]); errors.Is(err, fs.ErrNotExist) {
				return usageError{err}
			}
			page, err := report.Write(args[0])
			if err != nil {
				return err
			}
			return say("Open " + display.Line(page) + " in a browser. The figures are beside it, as SVG and PDF.\n")
		},
	}
}
