package slurm

import (
	"context"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
)

// Messages receives what a submission has to tell.
type Messages struct{ Report, Warn func(string) }

// Submit queues the shards that are neither finished nor queued, and a merge after
// them. Jobs that can never start are replaced, and if the new ones cannot start
// either, that is an error. It asks for the unfinished shards, in ascending order,
// only after reading the queue, so that a task ending in between is not missed.
// After an error, calling it again completes the submission.
func Submit(ctx context.Context, p Plan, unfinished func() ([]int, error), tell Messages) error {
	if err := p.claim(); err != nil {
		return err
	}
	held, err := lock.Acquire(ctx, p.path(lockName))
	if err != nil {
		return fmt.Errorf("cannot submit %s: %w", p.Dir, err)
	}
	defer held.Release()

	jobs, tasks, err := settledQueue(ctx, p.Dir)
	if err != nil {
		return err
	}
	lost := doomed(tasks)
	if err := cancel(ctx, lost, jobs, tell.Report); err != nil {
		return err
	}
	tasks = slices.DeleteFunc(tasks, func(t task) bool { return slices.Contains(lost, t) })
	shards, err := unfinished()
	if err != nil {
		return err
	}
	s := submission{Plan: p, Messages: tell, jobs: jobsOf(tasks, jobs)}
	shards = s.leaveOutQueued(shards, tasks)

	// The last job, if it is a merge, follows all the others.
	if n := len(s.jobs); len(shards) == 0 && n > 0 && s.jobs[n-1].Merge && s.jobs[n-1] == jobs[len(jobs)-1] {
		s.Report("The merge is already in the queue, as job " + s.jobs[n-1].ID + ".")
		return nil
	}
	if err := p.freeze(); err != nil {
		return err
	}
	err = s.queueShards(ctx, shards)
	if err == nil {
		err = s.queueMerge(ctx)
	}
	if err != nil {
		return s.explainRefusal(err)
	}
	if jobs, tasks, err = look(ctx, p.Dir); err != nil {
		s.Warn("the jobs are queued, but whether they can start is unknown: " + err.Error())
	}
	return checkStuck(tasks, jobs)
}

// claim makes the subfolder, and marks what will be in it as herglotz's own.
func (p Plan) claim() error {
	patterns := []string{manifestFile, shardScript, mergeScript, jobsFile, "shard.log", "shard-*.log", "merge.log", "merge-*.log"}
	for _, kind := range []string{".lease", ".*.flock", ".*.draft", ".*.heir"} {
		patterns = append(patterns, lockName+kind)
	}
	for i, pattern := range patterns {
		patterns[i] = path.Join(subfolder, pattern)
	}
	if err := folder.Claim(p.Dir, patterns...); err != nil {
		return err
	}
	return os.MkdirAll(p.path("."), 0o777)
}

func (p Plan) freeze() error {
	for name, text := range map[string]string{manifestFile: p.Manifest, shardScript: p.shardText(), mergeScript: p.mergeText()} {
		if err := (durable.Disk{}).WriteFile(p.path(name), []byte(text)); err != nil {
			return err
		}
	}
	return nil
}

// submission adds to the jobs that a run has in the queue.
type submission struct {
	Plan
	Messages
	jobs   []job
	warned []string
}

func (s *submission) leaveOutQueued(shards []int, tasks []task) []int {
	queued := map[int]bool{}
	for _, t := range tasks {
		if !t.Merge {
			queued[t.shard] = true
		}
	}
	if len(queued) > 0 {
		s.Report("Already in the queue: " + display.Plural(len(queued), "shard") + ".")
	}
	args := words(s.SbatchArgs...)
	if args != "" && slices.ContainsFunc(s.jobs, func(j job) bool { return !j.Merge && j.Args != args }) {
		s.Warn("the shards in the queue keep the arguments that they were submitted with; to change those, first run: scancel " + strings.Join(ids(s.jobs), " "))
	}
	return slices.DeleteFunc(shards, func(shard int) bool { return queued[shard] })
}

// explainRefusal says what a submission that failed halfway has left in the queue.
func (s *submission) explainRefusal(err error) error {
	if len(s.jobs) == 0 {
		return err
	}
	return fmt.Errorf("%w\nSome shards are queued, but no merge follows them all. The same command queues the rest; or cancel them:\n  scancel %s",
		err, strings.Join(ids(s.jobs), " "))
}

// warnOnce keeps each array from repeating a warning.
func (s *submission) warnOnce(message string) {
	if !slices.Contains(s.warned, message) {
		s.warned = append(s.warned, message)
		s.Warn(message)
	}
}

func (s *submission) record(j job) error {
	j.Args, j.Output, j.Error = words(s.SbatchArgs...), s.valueOf("output", "o"), s.valueOf("error", "e")
	s.jobs = append(s.jobs, j)
	if err := writeJobs(s.Dir, s.jobs); err != nil {
		return fmt.Errorf("job %s is queued but could not be recorded, so cancel it before submitting again: %w", j.ID, err)
	}
	return nil
}

func (s *submission) queueShards(ctx context.Context, shards []int) error {
	limit, err := readLimits(ctx)
	if err != nil {
		return err
	}
	// Once some shards have run, their number cannot change, so the rest must go in turns.
	if len(shards) == s.Shards && limit.jobs > 0 && s.Shards >= limit.jobs {
		return fmt.Errorf("%s and a merge are more jobs than this cluster holds for all its users (MaxJobCount is %d); submit again with fewer --shards",
			display.Plural(s.Shards, "shard"), limit.jobs)
	}
	for _, a := range arrays(shards, limit.arraySize) {
		if err := ctx.Err(); err != nil {
			return err
		}
		j, err := sbatch(ctx, s.arrayArgs(a), s.warnOnce)
		if err != nil {
			return err
		}
		j.FirstShard = a.first
		if err := s.record(j); err != nil {
			return err
		}
		s.Report(fmt.Sprintf("Submitted job %s: shards %s of %d.", j.ID, display.Ranges(shards[:len(a.tasks)]), s.Shards))
		shards = shards[len(a.tasks):]
	}
	return nil
}

// queueMerge replaces any earlier merge, which would start too soon.
func (s *submission) queueMerge(ctx context.Context) error {
	earlier := slices.Clone(s.jobs)
	merge, err := sbatch(ctx, s.mergeArgs(earlier), s.warnOnce)
	if err != nil {
		return err
	}
	merge.Merge = true
	if err := s.record(merge); err != nil {
		return err
	}
	s.Report("Submitted job " + merge.ID + ": the merge.")
	for _, j := range earlier {
		if j.Merge {
			// If this fails, that merge only finds shards missing, and the new one follows it.
			_, _ = call(ctx, "scancel", append(onCluster(j.Cluster), "--state=PENDING", j.ID)...)
		}
	}
	return nil
}
