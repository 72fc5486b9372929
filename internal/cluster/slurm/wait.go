package slurm

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/herglotz/herglotz/internal/present/display"
)

const (
	// Slurm's controller serves everyone, so questions thin out as a wait goes on.
	shortestPoll = 500 * time.Millisecond
	longestPoll  = 30 * time.Second
	// outageLimit is how long squeue may keep failing, as when the controller restarts.
	outageLimit = 5 * time.Minute
	// endingLimit is how long an ending task is waited for; it is Slurm's default KillWait.
	endingLimit = 30 * time.Second
)

func look(ctx context.Context, dir string) ([]job, []task, error) {
	jobs, err := readJobs(dir)
	if err != nil {
		return nil, nil, err
	}
	tasks, err := queue(ctx, jobs)
	return jobs, tasks, err
}

func pause(ctx context.Context, started time.Time) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(min(max(time.Since(started)/10, shortestPoll), longestPoll)):
		return nil
	}
}

// settledQueue returns the tasks that will do more work. It gives those that are
// ending, such as one just cancelled, time to save their work and leave.
func settledQueue(ctx context.Context, dir string) ([]job, []task, error) {
	for started := time.Now(); ; {
		jobs, tasks, err := look(ctx, dir)
		if err != nil || !slices.ContainsFunc(tasks, task.ending) || time.Since(started) > endingLimit {
			return jobs, slices.DeleteFunc(tasks, task.ending), err
		}
		if err := pause(ctx, started); err != nil {
			return nil, nil, err
		}
	}
}

// Wait returns when the jobs for the run in dir have ended, however they did; that
// includes jobs submitted meanwhile. It tells report of each change in the queue.
func Wait(ctx context.Context, dir string, report func(state string)) error {
	started := time.Now()
	answered, reported := started, ""
	for {
		jobs, tasks, err := look(ctx, dir)
		var state string
		switch {
		case err != nil && (ctx.Err() != nil || time.Since(answered) > outageLimit):
			return err
		case err != nil:
			state = "Will ask again: " + err.Error()
		case len(tasks) == 0:
			return nil
		case slices.ContainsFunc(tasks, task.stuck):
			return checkStuck(tasks, jobs)
		default:
			answered, state = time.Now(), describeQueue(tasks)
		}
		if state != reported {
			report(state)
			reported = state
		}
		if err := pause(ctx, started); err != nil {
			return err
		}
	}
}

func describeQueue(tasks []task) string {
	running, waiting, reason := 0, 0, ""
	for _, t := range tasks {
		switch {
		case t.Merge:
		case t.state == "PENDING":
			waiting, reason = waiting+1, t.reason
		default:
			running++
		}
	}
	if running+waiting == 0 {
		return "The merge is " + strings.ToLower(tasks[0].state) + because(tasks[0].reason)
	}
	return fmt.Sprintf("%s running, %d pending%s", display.Plural(running, "shard"), waiting, because(reason))
}

func because(reason string) string {
	if reason == "" || reason == "None" {
		return ""
	}
	return " (" + reason + ")"
}
