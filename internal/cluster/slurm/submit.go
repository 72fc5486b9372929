package slurm

import (
	"context"
	"fmt"
	"os"
	"path"
	"slices"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
)

// Submit queues the shards that are neither finished nor queued, and a merge after
// them. It asks for the unfinished shards, in ascending order, only after reading
// the queue, so that a task ending in between is not missed. It tells report what
// it does. After an error, calling it again completes the submission.
func Submit(ctx context.Context, p Plan, unfinished func() ([]int, error), report func(string)) error {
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
	shards, err := unfinished()
	if err != nil {
		return err
	}
	queued := map[int]bool{}
	for _, t := range tasks {
		if !t.Merge {
			queued[t.shard] = true
		}
	}
	if len(queued) > 0 {
		report("Already in the queue: " + display.Plural(len(queued), "shard") + ".")
	}
	shards = slices.DeleteFunc(shards, func(shard int) bool { return queued[shard] })

	s := submission{p, jobsOf(tasks, jobs), report}
	// The last job, if it is a merge, follows all the others.
	if n := len(s.jobs); len(shards) == 0 && n > 0 && s.jobs[n-1].Merge && s.jobs[n-1] == jobs[len(jobs)-1] {
		report("The merge is already in the queue, as job " + s.jobs[n-1].ID + ".")
		return nil
	}
	if err := p.freeze(); err != nil {
		return err
	}
	if err := s.queueShards(ctx, shards); err != nil {
		return err
	}
	return s.queueMerge(ctx)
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
	return os.MkdirAll(Logs(p.Dir), 0o777)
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
	jobs   []job
	report func(string)
}

func (s *submission) record(j job) error {
	s.jobs = append(s.jobs, j)
	if err := writeJobs(s.Dir, s.jobs); err != nil {
		return fmt.Errorf("job %s is queued but could not be recorded, so cancel it before submitting again: %w", j.ID, err)
	}
	return nil
}

func (s *submission) queueShards(ctx context.Context, shards []int) error {
	size, err := arraySize(ctx)
	if err != nil {
		return err
	}
	for _, a := range arrays(shards, size) {
		if err := ctx.Err(); err != nil {
			return err
		}
		j, err := sbatch(ctx, s.arrayArgs(a))
		if err != nil {
			return err
		}
		j.FirstShard = a.first
		if err := s.record(j); err != nil {
			return err
		}
		s.report(fmt.Sprintf("Submitted job %s: shards %s of %d.", j.ID, display.Ranges(shards[:len(a.tasks)]), s.Shards))
		shards = shards[len(a.tasks):]
	}
	return nil
}

// queueMerge replaces any earlier merge, which would start too soon.
func (s *submission) queueMerge(ctx context.Context) error {
	earlier := slices.Clone(s.jobs)
	merge, err := sbatch(ctx, s.mergeArgs(earlier))
	if err != nil {
		return err
	}
	merge.Merge = true
	if err := s.record(merge); err != nil {
		return err
	}
	s.report("Submitted job " + merge.ID + ": the merge.")
	for _, j := range earlier {
		if j.Merge {
			// If this fails, that merge only finds shards missing, and the new one follows it.
			_, _ = call(ctx, "scancel", append(onCluster(j.Cluster), "--state=PENDING", j.ID)...)
		}
	}
	return nil
}
