package slurm

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/present/display"
)

// hopeless matches the reasons, from squeue's manual, that no amount of waiting
// removes. Limits on all of a user's or group's jobs together are not among them.
var hopeless = regexp.MustCompile(`^(Partition(TimeLimit|NodeLimit|Config)|MaxMemPerLimit|BadConstraints|` +
	`Invalid(Account|QOS)|(Account|QOS)NotAllowed|(QOS|Assoc)Max\w+Per(Job|Node)(Limit)?|QOSMin\w+|` +
	`DependencyNeverSatisfied|ReservationDeleted|JobHoldMaxRequeue|.*requeued held.*)$`)

// stuck reports whether a task will not start unless somebody steps in.
func (t task) stuck() bool {
	// The reason of a job with several partitions may hold for only one of them.
	elsewhere := strings.Contains(t.partitions, ",") && t.reason != "DependencyNeverSatisfied" && !strings.Contains(t.reason, "held")
	return t.state == "PENDING" && hopeless.MatchString(t.reason) && !elsewhere
}

// checkStuck returns an error that names a job which can never start.
func checkStuck(tasks []task, jobs []job) error {
	i := slices.IndexFunc(tasks, task.stuck)
	if i < 0 {
		return nil
	}
	cause := ""
	if strings.HasPrefix(tasks[i].reason, "Partition") {
		cause = ": it asks for more time, or other resources, than its partition has"
	}
	return fmt.Errorf("job %s cannot start (%s)%s. Submit again with the arguments for sbatch corrected, which replaces it; or cancel the run's jobs:\n  scancel %s",
		tasks[i].ID, tasks[i].reason, cause, strings.Join(ids(jobsOf(tasks, jobs)), " "))
}

// doomed returns the tasks that can never start, and the merges that wait for them.
func doomed(tasks []task) []task {
	if !slices.ContainsFunc(tasks, task.stuck) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(tasks), func(t task) bool { return !t.stuck() && !t.waitingMerge() })
}

func (t task) waitingMerge() bool { return t.Merge && t.state == "PENDING" }

// cancel removes pending tasks. Merges, which come last, go first, or they would start.
func cancel(ctx context.Context, tasks []task, jobs []job, report func(string)) error {
	for _, j := range slices.Backward(jobsOf(tasks, jobs)) {
		var indices []int
		reason := ""
		for _, t := range tasks {
			if t.job == j {
				indices, reason = append(indices, t.shard-j.FirstShard), t.reason
			}
		}
		which := j.ID
		if !j.Merge {
			which += "_[" + display.Ranges(slices.Sorted(slices.Values(indices))) + "]"
		}
		if _, err := call(ctx, "scancel", append(onCluster(j.Cluster), "--state=PENDING", which)...); err != nil {
			return err
		}
		report("Cancelled job " + which + ", which could not start" + because(reason) + ".")
	}
	return nil
}

// Vacate cancels the jobs for the run in dir if none of them can ever start.
// Otherwise it leaves them, and returns their numbers.
func Vacate(ctx context.Context, dir string, report func(string)) ([]string, error) {
	jobs, tasks, err := settledQueue(ctx, dir)
	if err != nil || len(doomed(tasks)) < len(tasks) {
		return ids(jobsOf(tasks, jobs)), err
	}
	return nil, cancel(ctx, tasks, jobs, report)
}
