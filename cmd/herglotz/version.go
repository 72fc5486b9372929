package main

import (
	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/store/version"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "version",
		Short:             "Print the version",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(*cobra.Command, []string) error { return say("herglotz " + version.String() + "\n") },
	}
}
