package main

import (
	"fmt"
	"strconv"
	"strings"
)

// serial runs a benchmark inside package runner, since only that can time its own phases.
// So it measures this checkout, and at full scale.
func (b *bench) serial() (string, error) {
	progress("serial share")
	printed, err := b.output(b.root, "go", "test", "./runner", "-run", "^$", "-bench", "^BenchmarkSerialShare$", "-cpu", "1", "-benchtime", fmt.Sprint(b.repeat, "x"))
	if err != nil {
		return "", err
	}
	shares, err := serialShares(printed)
	method := "The share of processor time that only one worker at a time can do. Dispatching tasks and writing `final` grow " +
		"with the paths. The start and the end do not, so they are given as times."
	return blocks("## Serial work", method, shares.String()), err
}

// serialShares reads the lines of that benchmark: a name and a count, then numbers with their units.
func serialShares(printed string) (grid, error) {
	g := grid{{"Workload", "Time", "Dispatching", "Writing `final`", "Start", "End"}}
	for line := range strings.Lines(printed) {
		line, found := strings.CutPrefix(line, "BenchmarkSerialShare/")
		if !found {
			continue
		}
		fields, in := strings.Fields(line), map[string]float64{}
		for i := 2; i+1 < len(fields); i += 2 {
			if value, err := strconv.ParseFloat(fields[i], 64); err == nil {
				in[fields[i+1]] = value
			}
		}
		if len(in) != 5 {
			return g, fmt.Errorf("cannot read %q", line)
		}
		whole := in["ns/op"] / 1e9
		g.add(fields[0], seconds(whole), fmt.Sprintf("%.2f%%", in["%dispatch"]), fmt.Sprintf("%.2f%%", in["%write"]),
			seconds(whole*in["%start"]/100), seconds(whole*in["%end"]/100))
	}
	if len(g) == 1 {
		return g, fmt.Errorf("no results in %q", printed)
	}
	return g, nil
}
