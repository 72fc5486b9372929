// Package slurm runs the shards of a prepared folder as a Slurm job array,
// followed by a merge.
//
// All that it keeps is in DIR/slurm: the manifest as submitted, two scripts, the
// jobs' logs, and a list of the jobs. The list, compared with the queue, tells
// which shards are already taken care of. The merge follows the arrays however
// they end, so it never stays in the queue and its log names what is missing.
// A task that requeues itself has not ended, so the merge waits for it.
package slurm

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/present/display"
)

const (
	subfolder    = "slurm"
	manifestFile = "manifest.toml"
	shardScript  = "shard.sh"
	mergeScript  = "merge.sh"
	jobsFile     = "jobs.json"
	lockName     = "submit"

	// defaultArraySize is Slurm's default for MaxArraySize.
	defaultArraySize = 1001
)

// Plan says what to submit.
type Plan struct {
	// Dir is the run's folder and Program the herglotz binary. Both are absolute.
	Dir, Program string
	// Manifest is the text to freeze.
	Manifest string
	Shards   int
	// RunArgs are further flags for each shard's run, and SbatchArgs for each sbatch.
	RunArgs, SbatchArgs []string
}

// Logs says where the logs of the last jobs for the run in dir are, or "" if it had none.
func Logs(dir string) string {
	jobs, _ := readJobs(dir)
	if len(jobs) == 0 {
		return ""
	}
	last := jobs[len(jobs)-1]
	place := cmp.Or(last.Output, filepath.Join(dir, subfolder))
	if last.Error != "" {
		place += ", and their errors in " + last.Error
	}
	return display.Line(place)
}

func (p Plan) path(file string) string { return filepath.Join(p.Dir, subfolder, file) }

// The #SBATCH lines hold no text of the user's, and give way to the user's arguments.
const scriptStart = `#!/bin/sh
#SBATCH --job-name=%s
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --open-mode=append
#SBATCH --requeue
`

// shardText asks for SIGUSR1 before the wall limit, so that a checkpoint is saved
// however short the site's KillWait, and the task can tell this from a cancellation.
// "B:" signals the script, hence exec. Slurm may
// send it a minute early, so a longer lead would leave a short job no time at all.
func (p Plan) shardText() string {
	return fmt.Sprintf(scriptStart, "herglotz") + fmt.Sprintf(`#SBATCH --signal=B:USR1@10
# The argument is the shard of task 0, as Slurm limits an array's indices.
shard=$(($1 + SLURM_ARRAY_TASK_ID))/%d
echo "Shard $shard on $SLURMD_NODENAME"
exec %s --slurm-task --shard "$shard"
`, p.Shards, words(slices.Concat([]string{p.Program, "run", p.path(manifestFile), "--out", p.Dir}, p.RunArgs)...))
}

func (p Plan) mergeText() string {
	return fmt.Sprintf(scriptStart, "herglotz-merge") + "exec " + words(p.Program, "merge", p.Dir) + "\n"
}

func words(plain ...string) string {
	quoted := make([]string, len(plain))
	for i, word := range plain {
		quoted[i] = display.Quote(word)
	}
	return strings.Join(quoted, " ")
}

// output returns sbatch's option for a log named by a stem and a pattern. Slurm
// reads "%%" as "%", unless the path has a backslash: then it undoes doubled
// backslashes and expands nothing, so all tasks append to one file.
func (p Plan) output(stem, pattern string) string {
	path := p.path(stem)
	if strings.Contains(path, `\`) {
		return "--output=" + strings.ReplaceAll(path, `\`, `\\`) + ".log"
	}
	return "--output=" + strings.ReplaceAll(path, "%", "%%") + "-" + pattern + ".log"
}

// array is a job array whose task i runs the shard first + i.
type array struct {
	first int
	tasks []int
}

// arrays divides ascending shards among arrays whose indices stay below size.
func arrays(shards []int, size int) []array {
	var all []array
	for _, shard := range shards {
		if first := shard - shard%size; len(all) == 0 || all[len(all)-1].first != first {
			all = append(all, array{first: first})
		}
		last := &all[len(all)-1]
		last.tasks = append(last.tasks, shard%size)
	}
	return all
}

func (p Plan) arrayArgs(a array) []string {
	return slices.Concat([]string{"--parsable", p.output("shard", "%A_%a")}, p.SbatchArgs,
		[]string{"--array=" + display.Ranges(a.tasks), p.path(shardScript), strconv.Itoa(a.first)})
}

// mergeArgs puts the dependency after the user's arguments, so that it replaces theirs.
func (p Plan) mergeArgs(after []job) []string {
	args := slices.Concat([]string{"--parsable", p.output("merge", "%j")}, p.SbatchArgs)
	if len(after) > 0 {
		dependency := "--dependency=afterany"
		for _, j := range after {
			dependency += ":" + j.ID
		}
		args = append(append(args, dependency), onCluster(after[0].Cluster)...)
	}
	return append(args, p.path(mergeScript))
}

// Describe returns the scripts, and the commands that would submit these shards to
// an empty queue with Slurm's default limits. It neither writes nor asks Slurm.
func (p Plan) Describe(shards []int) string {
	text := fmt.Sprintf("# %s\n%s\n# %s\n%s\n# Commands\n",
		display.Line(p.path(shardScript)), p.shardText(), display.Line(p.path(mergeScript)), p.mergeText())
	var jobs []job
	for i, a := range arrays(shards, defaultArraySize) {
		jobs = append(jobs, job{ID: "ARRAY" + strconv.Itoa(i+1)})
		text += display.Command(append([]string{"sbatch"}, p.arrayArgs(a)...)...) + "\n"
	}
	return display.Lines(text + display.Command(append([]string{"sbatch"}, p.mergeArgs(jobs)...)...) + "\n")
}
