package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/cluster/cpus"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/measure"
	"github.com/herglotz/herglotz/internal/paths/diagnosis"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/present/describe"
	"github.com/herglotz/herglotz/internal/present/display"
)

func checkCommand() *cobra.Command {
	var (
		settings []string
		backend  string
		full     bool
		c        console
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
			began := time.Now()
			manifest, err := c.loadManifest(args[0], settings)
			if err != nil {
				return err
			}
			e, loading := manifest.Model(), time.Since(began).Seconds()
			text, err := describe.Experiment(e, full)
			if err != nil {
				return err
			}
			chosen, note, err := kernel.Choose(backend)
			if err != nil {
				return usageError{err}
			}
			if note != "" {
				c.warn(note)
			}
			workers := cpus.Available()
			done := c.ifSlow("still preparing the schemes, to time them")
			cost, err := ensemble.Forecast(e, &measure.Of(e).Measures, chosen, workers)
			done()
			if err != nil {
				return err
			}
			cost.PreparingSeconds += loading
			text += "\n" + costText(e, cost, chosen, workers)
			warnings := slices.Concat(e.Warnings, diagnosis.ObservablesAtStart(e))
			if c.json {
				c.warn(warnings...)
				return writeJSON(os.Stdout, checkJSON{e.Name, e.Paths, text, string(chosen),
					cost.PreparingSeconds + cost.CoreSeconds, math.Ceil(cost.DiskBytes), math.Ceil(cost.MemoryBytes), append([]string{}, warnings...)})
			}
			if err := say(text + "\n"); err != nil {
				return err
			}
			warn(warnings...)
			next := []string{"run", args[0]}
			if args[0] != standardInput {
				next[1] = display.Operand(args[0])
			}
			for _, setting := range settings {
				next = append(next, "--set", setting)
			}
			return say("The manifest is valid. To run it:\n  " + herglotz(next...) + "\n")
		},
	}
	addSet(cmd, &settings)
	addBackend(cmd, &backend)
	addJSON(cmd, &c)
	cmd.Flags().BoolVar(&full, "full", false, "print all equations, however long")
	return cmd
}

func costText(e *model.Experiment, cost ensemble.Cost, backend kernel.Backend, workers int) string {
	seconds := cost.CoreSeconds
	title, took := "Estimated cost", display.Seconds(seconds)+" on one core with "+string(backend)
	if e.Estimate != nil {
		title += ", if all paths were run at time.step"
	}
	if workers > 1 && seconds >= 1 {
		took += fmt.Sprintf("; %s on the %d here", display.Seconds(seconds/float64(workers)), workers)
	}
	rows := [][]string{{"time", took}, {"disk", display.Bytes(cost.DiskBytes)}}
	if cost.PreparingSeconds >= 0.5 {
		rows = slices.Insert(rows, 0, []string{"start", display.Seconds(cost.PreparingSeconds) + " to prepare the schemes, before the first path"})
	}
	if cost.MemoryBytes > 200<<20 {
		rows = append(rows, []string{"memory", display.Bytes(cost.MemoryBytes) + ", for the statistics; a larger time.observe_every needs less"})
	}
	return title + "\n" + display.Table(rows)
}
