// Herglotz runs Monte Carlo experiments on stochastic contact Hamiltonian systems
// and other SDEs. See "herglotz help".
package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/version"
	"github.com/herglotz/herglotz/runner"
)

const (
	exitFailure = 1
	exitUsage   = 2
	exitSignal  = 128
)

func main() {
	root := rootCommand()
	// Cobra checks the command's name, flags and arguments before this hook.
	accepted := false
	root.PersistentPreRun = func(*cobra.Command, []string) { accepted = true }
	cmd, err := root.ExecuteC()
	if err == nil {
		return
	}
	if !accepted {
		message := strings.ReplaceAll(strings.TrimSpace(err.Error()), "\n\t", "\n  ")
		err = usagef("%s\nSee '%s --help'.", message, cmd.CommandPath())
	}
	asJSON, _ := cmd.Flags().GetBool("json") // false for a command without that flag
	os.Exit(explain(err, asJSON))
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "herglotz",
		Short: "Monte Carlo runs of stochastic contact Hamiltonian systems and other SDEs",
		Long: `Herglotz integrates many paths of a stochastic contact Hamiltonian system, or of
any other SDE, and writes their statistics as Parquet tables. A TOML manifest
says what to run.

Exit status: 0 done, 2 bad usage or manifest, 1 any other failure, 128 + signal
when interrupted. Failed paths are a result, not a failure of the command.`,
		Example: `  herglotz init damped-oscillator
  herglotz run damped-oscillator.toml
  herglotz report out/damped-oscillator`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("herglotz {{.Version}}\n")
	root.AddCommand(initCommand(), checkCommand(), runCommand(), reportCommand(),
		submitCommand(), statusCommand(), mergeCommand(), replayCommand(), versionCommand())
	// Cobra would answer an unknown shell with help and success, as the command has nothing to run.
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	}
	return root
}

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// explain prints an error and returns the exit status for it.
func explain(err error, asJSON bool) int {
	problem, prefix, status := errorJSON{Kind: "failure", Message: err.Error()}, "herglotz: ", exitFailure
	if stop, ok := errors.AsType[interruption](err); ok {
		problem.Kind, status = "interrupted", exitSignal+int(stop.signal)
	} else if faulty, ok := errors.AsType[*experiments.Error](err); ok {
		problem.Kind, problem.Mistakes, status = "manifest", mistakesJSON(faulty.Mistakes), exitUsage
		prefix = "" // editors look for FILE:LINE at the start
	} else if errors.As(err, new(usageError)) || errors.Is(err, runner.ErrRefused) {
		problem.Kind, status = "usage", exitUsage
	}
	if asJSON {
		event(os.Stderr, "error", problem.Message)
		_ = writeJSON(os.Stdout, map[string]errorJSON{"error": problem}) // the status tells of the failure too
	} else {
		fmt.Fprintln(os.Stderr, display.Lines(prefix+problem.Message))
	}
	return status
}
