package slurm

import (
	"slices"
	"testing"
)

// The tests against a real cluster are in cmd/herglotz. These cover settings that it lacks.

func TestArraySizeIsTheLowerOfBothLimits(t *testing.T) {
	for config, want := range map[string]int{
		"":                               1001,
		"MaxArraySize            = 4001": 4001,
		"MaxArraySize = 4001\nSchedulerParameters = bf_continue,max_array_tasks=500,defer": 500,
		"MaxArraySize = 0": 0,
	} {
		if got, err := parseArraySize(config); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v; want %d", config, got, err, want)
		}
	}
}

func TestArraysRunEachShardOnceWithinTheLimit(t *testing.T) {
	shards := []int{1, 2, 3, 9, 10, 11, 12, 40}
	for size := 1; size < 45; size++ {
		var run []int
		for _, a := range arrays(shards, size) {
			for _, index := range a.tasks {
				if run = append(run, a.first+index); index >= size {
					t.Errorf("index %d with MaxArraySize %d", index, size)
				}
			}
		}
		if !slices.Equal(run, shards) {
			t.Errorf("with MaxArraySize %d, shards %v run", size, run)
		}
	}
}

func TestQueueHoldsOnlyThisRunsJobsOnThatCluster(t *testing.T) {
	jobs := []job{{ID: "7", Cluster: "east", FirstShard: 1001}, {ID: "8", Cluster: "west"}, {ID: "9", Cluster: "east", Merge: true}}
	out := "CLUSTER: east\n7|2|PENDING|launch failed requeued held\n70|0|RUNNING|None\n8|0|RUNNING|None\n9|N/A|PENDING|Dependency\n"
	tasks := parseQueue(out, "east", jobs)
	if len(tasks) != 2 || tasks[0].shard != 1003 || !tasks[0].stuck() || !tasks[1].Merge || tasks[1].stuck() {
		t.Errorf("got %+v", tasks)
	}
}

func TestCheckArgs(t *testing.T) {
	if err := CheckArgs([]string{"-A", "physics", "--account=a", "--wait-all-nodes=1", "-q", "long", "-w", "node1"}); err != nil {
		t.Error(err)
	}
	for _, arg := range []string{"job.sh", "-a0-3", "--array", "--wrap=ls", "-W", "--test-only", "-Q"} {
		if CheckArgs([]string{arg}) == nil {
			t.Errorf("%s is accepted", arg)
		}
	}
}
