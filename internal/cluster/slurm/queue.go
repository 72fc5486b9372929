package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/store/durable"
)

// job is an entry of the folder's list of jobs, which is in the order of submission.
type job struct {
	ID      string `json:"id"`
	Cluster string `json:"cluster,omitempty"`
	Merge   bool   `json:"merge,omitempty"`
	// FirstShard is the shard of an array's task 0.
	FirstShard int `json:"first_shard,omitempty"`
	// Args are the user's arguments for sbatch, and Output and Error the logs that they name.
	Args   string `json:"args,omitempty"`
	Output string `json:"output,omitempty"`
	Error  string `json:"error,omitempty"`
}

func readJobs(dir string) ([]job, error) {
	path := filepath.Join(dir, subfolder, jobsFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var jobs []job
	if err := json.Unmarshal(text, &jobs); err != nil {
		return nil, fmt.Errorf("%s is damaged (%w); delete it once none of this run's jobs is in the queue", path, err)
	}
	return jobs, nil
}

func writeJobs(dir string, jobs []job) error {
	text, err := json.MarshalIndent(jobs, "", "  ")
	if err != nil {
		return err
	}
	return durable.Disk{}.WriteFile(filepath.Join(dir, subfolder, jobsFile), append(text, '\n'))
}

// task is a line of the queue: a merge, or one task of an array.
type task struct {
	job
	shard                     int
	state, partitions, reason string
}

// ending reports whether a task has stopped work but may still hold its shard's lock.
func (t task) ending() bool { return t.state == "COMPLETING" }

// queue returns the tasks of the listed jobs that have not ended.
func queue(ctx context.Context, jobs []job) ([]task, error) {
	var clusters []string
	for _, j := range jobs {
		clusters = append(clusters, j.Cluster)
	}
	slices.Sort(clusters)
	var tasks []task
	for _, cluster := range slices.Compact(clusters) {
		// By user, since --jobs fails for a job that Slurm has forgotten.
		args := []string{"--noheader", "--all", "--array", "--user=" + strconv.Itoa(os.Getuid()), "--format=%F|%K|%T|%P|%r"}
		out, err := call(ctx, "squeue", append(args, onCluster(cluster)...)...)
		if err != nil {
			return nil, err
		}
		tasks = append(tasks, parseQueue(out, cluster, jobs)...)
	}
	return tasks, nil
}

func parseQueue(out, cluster string, jobs []job) []task {
	var tasks []task
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 5)
		i := slices.IndexFunc(jobs, func(j job) bool { return j.ID == fields[0] && j.Cluster == cluster })
		if len(fields) < 5 || i < 0 {
			continue
		}
		index, _ := strconv.Atoi(fields[1]) // "N/A" for a merge
		tasks = append(tasks, task{jobs[i], jobs[i].FirstShard + index, fields[2], fields[3], fields[4]})
	}
	return tasks
}

// jobsOf returns those of the jobs that have any of the tasks.
func jobsOf(tasks []task, jobs []job) []job {
	return slices.DeleteFunc(slices.Clone(jobs), func(j job) bool {
		return !slices.ContainsFunc(tasks, func(t task) bool { return t.job == j })
	})
}

func ids(jobs []job) []string {
	numbers := make([]string, len(jobs))
	for i, j := range jobs {
		numbers[i] = j.ID
	}
	return numbers
}
