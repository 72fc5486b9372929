package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/cluster/cpus"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/present/describe"
	"github.com/herglotz/herglotz/internal/present/display"
)

func checkCommand() *cobra.Command {
	var (
		settings []string
		backend  string
		full     bool
	)
	cmd := &cobra.Command{
		Use:   "check MANIFEST",
		Short: "Validate a manifest, and show its equations and cost",
		Long: `Check validates a manifest and writes no file. It prints the SDE, the kind of
noise, each scheme's equations and expected orders, the reference, and an
estimate of the time and disk space that a run needs.`,
		Example: `  herglotz check kubo.toml
  herglotz check kubo.toml --set paths=1e9`,
		Args:              oneArgument,
		ValidArgsFunction: completeManifest,
		RunE: func(_ *cobra.Command, args []string) error {
			manifest, err := experiments.Load(args[0], settings...)
			if err != nil {
				return err
			}
			text, err := describe.Experiment(manifest.Model(), full)
			if err != nil {
				return err
			}
			cost, err := forecast(manifest.Model(), backend)
			if err != nil {
				return err
			}
			if err := say(text + "\n" + cost + "\n"); err != nil {
				return err
			}
			warn(manifest.Model().Warnings...)
			next := []string{"run", display.Operand(args[0])}
			for _, setting := range settings {
				next = append(next, "--set", setting)
			}
			return say("The manifest is valid. To run it:\n  " + herglotz(next...) + "\n")
		},
	}
	addSet(cmd, &settings)
	addBackend(cmd, &backend)
	cmd.Flags().BoolVar(&full, "full", false, "print all equations, however long")
	return cmd
}

func forecast(e *model.Experiment, backendName string) (string, error) {
	backend, note, err := kernel.Choose(backendName)
	if err != nil {
		return "", usageError{err}
	}
	if note != "" {
		warn(note)
	}
	workers := cpus.Available()
	cost, err := ensemble.Forecast(e, backend, workers)
	if err != nil {
		return "", err
	}
	seconds := cost.CoreSeconds
	title, time := "Estimated cost", display.Seconds(seconds)+" on one core with "+string(backend)
	if e.Estimate != nil {
		title += ", if all paths were run at time.step"
	}
	if workers > 1 && seconds >= 1 {
		time += fmt.Sprintf("; %s on the %d here", display.Seconds(seconds/float64(workers)), workers)
	}
	rows := [][]string{{"time", time}, {"disk", display.Bytes(cost.DiskBytes)}}
	if cost.MemoryBytes > 200<<20 {
		rows = append(rows, []string{"memory", display.Bytes(cost.MemoryBytes) + ", for the statistics; a larger time.observe_every needs less"})
	}
	return title + "\n" + display.Table(rows), nil
}
