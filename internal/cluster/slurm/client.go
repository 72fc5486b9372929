package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Installed returns an error unless Slurm's commands are on PATH.
func Installed() error {
	for _, name := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("%s is not on PATH. Run this on a login node of a Slurm cluster, or see the scripts with --dry-run", name)
		}
	}
	return nil
}

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), misleads)
	out, err := cmd.Output()
	if err == nil {
		return string(out), nil
	}
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		return "", fmt.Errorf("%s failed: %s", name, strings.TrimSpace(string(exit.Stderr)))
	}
	return "", fmt.Errorf("%s failed: %w", name, err)
}

// misleads reports whether a variable of the user's could hide jobs from squeue or
// scancel, make the merge an array, or make sbatch block.
func misleads(variable string) bool {
	return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX=", "SBATCH_WAIT="},
		func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

func onCluster(name string) []string {
	if name == "" {
		return nil
	}
	return []string{"--clusters=" + name}
}

// sbatch submits a job. It is not cancelled, lest a job be queued and its number lost.
func sbatch(ctx context.Context, args []string) (job, error) {
	out, err := call(context.WithoutCancel(ctx), "sbatch", args...)
	if err != nil {
		return job{}, err
	}
	// A site's wrapper may print more than the line NUMBER or NUMBER;CLUSTER.
	match := regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`).FindStringSubmatch(out)
	if match == nil {
		return job{}, fmt.Errorf("sbatch printed no job number, but %q", out)
	}
	return job{ID: match[1], Cluster: match[2]}, nil
}

// arraySize returns the most tasks that an array may have. Some sites hide their
// configuration; then sbatch is left to refuse the default if it must.
func arraySize(ctx context.Context) (int, error) {
	config, _ := call(ctx, "scontrol", "show", "config")
	return parseArraySize(config)
}

func parseArraySize(config string) (int, error) {
	var limits []int
	for _, match := range regexp.MustCompile(`(?i)\b(?:MaxArraySize|max_array_tasks) *= *(\d+)`).FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, n)
		}
	}
	switch {
	case len(limits) == 0:
		return defaultArraySize, nil
	case slices.Min(limits) == 0:
		return 0, errors.New("this cluster allows no job arrays (MaxArraySize is 0); start each shard with run --shard")
	}
	return slices.Min(limits), nil
}
