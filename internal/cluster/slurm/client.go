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

func command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), misleads)
	return cmd
}

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, name string, args ...string) (string, error) {
	out, err := command(ctx, name, args...).Output()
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
// scancel, make the merge an array, or make sbatch block. Slurm sets those per task
// only for a job that asks, so the values of an enclosing job would pass for the task's.
func misleads(variable string) bool {
	return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX=", "SBATCH_WAIT=", "SLURM_CPUS_PER_TASK=", "SLURM_TRES_PER_TASK="},
		func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

func onCluster(name string) []string {
	if name == "" {
		return nil
	}
	return []string{"--clusters=" + name}
}

// limits are a cluster's bounds on a submission.
type limits struct {
	arraySize int
	// jobs bounds the jobs of all users together, each task counting as one. It is 0 if unknown.
	jobs int
}

// readLimits asks for the limits. Some sites hide their configuration; then sbatch
// is left to refuse what it must.
func readLimits(ctx context.Context) (limits, error) {
	config, _ := call(ctx, "scontrol", "show", "config")
	size, err := parseArraySize(config)
	found := limits{arraySize: size}
	if match := regexp.MustCompile(`\bMaxJobCount *= *(\d+)`).FindStringSubmatch(config); match != nil {
		found.jobs, _ = strconv.Atoi(match[1])
	}
	return found, err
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
