package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
)

// Stop says why a task stopped, and what it had done by then.
type Stop struct {
	// Warned says that the signal was the one that the script asks for before its end.
	Warned bool
	// Progressed says that this attempt saved some work.
	Progressed bool
}

// Requeue puts the task that this process is back in the queue, if its wall limit
// or a preemption stopped it. It returns a sentence that says what it did.
func Requeue(stop Stop) (string, error) {
	array, index := os.Getenv("SLURM_ARRAY_JOB_ID"), os.Getenv("SLURM_ARRAY_TASK_ID")
	if array == "" || index == "" {
		return "", errors.New("this is no task of a Slurm array")
	}
	// One task's SLURM_JOB_ID is that of the whole array.
	id := array + "_" + index
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	out, err := call(ctx, "squeue", "--noheader", "--states=all", "--jobs="+id, "--Format=State:|,Reason:|,PreemptTime:|,Requeue:|")
	if err != nil {
		return "", err
	}
	fields := strings.Split(strings.TrimSpace(out), "|")
	if len(fields) < 4 {
		return "", fmt.Errorf("squeue does not know task %s: %q", id, out)
	}
	state, timedOut, allowed := fields[0], fields[1] == "TimeLimit", fields[3] != "0"
	preempted := strings.ContainsAny(fields[2], "0123456789")

	const again = "The same submit command continues it."
	switch ended := state != "RUNNING" && !timedOut; {
	case ended || !stop.Warned && !preempted && !timedOut:
		return "Unless Slurm requeues it, the same submit command continues it.", nil
	case !allowed:
		return "It was submitted with --no-requeue. " + again, nil
	case !stop.Progressed && !preempted:
		return "It is not requeued, since it finished nothing within its wall limit. Submit it again with a longer --time.", nil
	}
	// With Incomplete, Slurm itself refuses a task that has been cancelled meanwhile.
	args := []string{"requeue", "Incomplete", id}
	if timedOut {
		args = []string{"requeue", id}
	}
	if _, err := call(ctx, "scontrol", args...); err != nil {
		return "", err
	}
	return "It is back in the queue.", nil
}
