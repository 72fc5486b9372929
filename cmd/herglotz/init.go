package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/durable"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [EXAMPLE]",
		Short: "List the built-in examples, or write one as EXAMPLE.toml",
		Long: `Init lists the built-in examples. Given a name, it writes that example as a
commented manifest in the current folder. It never replaces a file.`,
		Example: `  herglotz init
  herglotz init damped-oscillator`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
			if len(args) == 0 {
				for _, example := range examples() {
					names = append(names, cobra.CompletionWithDesc(example[0], example[1]))
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return say("Examples:\n" + display.Table(examples()) + "\nTo write one as a manifest:\n  herglotz init damped-oscillator\n")
			}
			return writeExample(strings.TrimSuffix(args[0], ".toml"))
		},
	}
}

// examples returns each example's name and description.
func examples() [][]string {
	var rows [][]string
	for _, name := range experiments.Examples() {
		text, _ := experiments.Example(name)
		first, _, _ := strings.Cut(string(text), "\n")
		rows = append(rows, []string{name, strings.TrimSpace(strings.TrimPrefix(first, "#"))})
	}
	return rows
}

func writeExample(name string) error {
	text, ok := experiments.Example(name)
	if !ok {
		return usagef("there is no example %q. The examples are:\n  %s", name, strings.Join(experiments.Examples(), "\n  "))
	}
	file := name + ".toml"
	if err := (durable.Disk{}).WriteNew(file, text); errors.Is(err, fs.ErrExist) {
		return usagef("%s already exists, and is left as it is. Rename or remove it first", file)
	} else if err != nil {
		return err
	}
	return say(fmt.Sprintf("Wrote %s. To see its equations, and to run it:\n  %s\n  %s\n", file, herglotz("check", file), herglotz("run", file)))
}
