package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/jit/kernel"
)

func addSet(cmd *cobra.Command, settings *[]string) {
	// Not a StringSlice, which would split a TOML list at its commas.
	cmd.Flags().StringArrayVar(settings, "set", nil, "replace a key of the manifest, as `KEY=VALUE`; may be repeated")
	complete(cmd, "set", cobra.NoFileCompletions)
}

func addOut(cmd *cobra.Command, dir *string, usage string) {
	cmd.Flags().StringVar(dir, "out", "", usage)
	complete(cmd, "out", completeFolder)
}

func addBackend(cmd *cobra.Command, backend *string) {
	cmd.Flags().StringVar(backend, "backend", "", "use the back end `NAME`: portable, avx2, avx512 or neon (default: the fastest)")
	complete(cmd, "backend", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		var names []string
		for _, supported := range kernel.Supported() {
			names = append(names, string(supported))
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	})
}

func addOverwrite(cmd *cobra.Command, overwrite *bool) {
	cmd.Flags().BoolVar(overwrite, "overwrite", false, "start afresh, removing what herglotz wrote in the output folder")
}

func addQuiet(cmd *cobra.Command, quiet *bool) {
	cmd.Flags().BoolVarP(quiet, "quiet", "q", false, "print only warnings and errors")
}

func complete(cmd *cobra.Command, flag string, with cobra.CompletionFunc) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, with))
}

func completeFolder(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

func completeManifest(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
}

// oneArgument accepts the argument that the command's usage line names first.
func oneArgument(cmd *cobra.Command, args []string) error {
	name := strings.Fields(cmd.Use)[1]
	switch {
	case len(args) == 0 || args[0] == "":
		return fmt.Errorf("%s needs a %s", cmd.Name(), name)
	case len(args) > 1:
		return fmt.Errorf("%s takes one %s, but %q follows it", cmd.Name(), name, args[1])
	}
	return nil
}

func addCheckpointEvery(cmd *cobra.Command, every *time.Duration) {
	cmd.Flags().Func("checkpoint-every", "`TIME` between checkpoints, such as 5m (default: 25s)", func(value string) (err error) {
		if *every, err = time.ParseDuration(value); err != nil || *every <= 0 {
			return errors.New("--checkpoint-every must be a positive time, such as 30s or 5m")
		}
		return nil
	})
}
