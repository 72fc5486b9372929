package slurm

import (
	"bufio"
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"
)

// answerLimit is how long an interrupted submission waits for the number of a job under way.
const answerLimit = 3 * time.Second

// sbatch submits a job, and passes on what sbatch says beside its number.
func sbatch(ctx context.Context, args []string, warn func(string)) (job, error) {
	// Ending sbatch at once could queue a job and lose its number.
	patient, kill := context.WithCancel(context.WithoutCancel(ctx))
	defer kill()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(answerLimit, kill) })()

	var out strings.Builder
	cmd := command(patient, "sbatch", args...)
	cmd.Stdout, cmd.WaitDelay = &out, time.Second
	stderr, err := cmd.StderrPipe()
	if err != nil {
		return job{}, err
	}
	if err := cmd.Start(); err != nil {
		return job{}, fmt.Errorf("sbatch failed: %w", err)
	}
	// A site's wrapper may leave a child that holds the pipe.
	defer context.AfterFunc(patient, func() { _ = stderr.Close() })()

	var remarks []string
	retrying := false
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		switch line := strings.TrimSpace(lines.Text()); {
		case strings.Contains(line, "retrying") && !retrying:
			// With a full queue it goes on for two minutes, and there is no job to lose.
			retrying = true
			context.AfterFunc(ctx, kill)
			warn(line)
		case line != "":
			remarks = append(remarks, line)
		}
	}
	err = cmd.Wait()

	// A site's wrapper may print more than the line NUMBER or NUMBER;CLUSTER.
	match := regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`).FindStringSubmatch(out.String())
	switch {
	case match != nil && (err == nil || ctx.Err() != nil):
		for _, remark := range remarks {
			warn(remark)
		}
		return job{ID: match[1], Cluster: match[2]}, nil
	case ctx.Err() != nil:
		if !retrying {
			warn("sbatch was stopped before it answered, so look in squeue for a job that it may have queued")
		}
		return job{}, ctx.Err()
	case err != nil && len(remarks) > 0:
		return job{}, fmt.Errorf("sbatch failed: %s", strings.Join(remarks, "\n"))
	case err != nil:
		return job{}, fmt.Errorf("sbatch failed: %w", err)
	}
	return job{}, fmt.Errorf("sbatch printed no job number, but %q", out.String())
}
