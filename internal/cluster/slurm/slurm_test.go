package slurm

import (
	"slices"
	"strings"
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
	out := "CLUSTER: east\n7|2|PENDING|main|launch failed requeued held\n70|0|RUNNING|main|None\n8|0|RUNNING|main|None\n9|N/A|PENDING|main|Dependency\n"
	tasks := parseQueue(out, "east", jobs)
	if len(tasks) != 2 || tasks[0].shard != 1003 || !tasks[0].stuck() || !tasks[1].Merge || tasks[1].stuck() {
		t.Errorf("got %+v", tasks)
	}
}

func TestOnlyALimitOnTheJobItselfIsHopeless(t *testing.T) {
	for reason, want := range map[string]bool{
		"PartitionTimeLimit": true, "QOSMaxWallDurationPerJobLimit": true, "AssocMaxMemPerNode": true, "QOSMinCpuNotSatisfied": true,
		"Resources": false, "QOSMaxJobsPerUserLimit": false, "AssocMaxJobsLimit": false, "AssocGrpCpuLimit": false, "JobHeldUser": false,
	} {
		if got := (task{state: "PENDING", partitions: "main", reason: reason}).stuck(); got != want {
			t.Errorf("%s: stuck is %v", reason, got)
		}
	}
	if (task{state: "PENDING", partitions: "short,long", reason: "PartitionTimeLimit"}).stuck() {
		t.Error("a job is given up though it has another partition")
	}
}

func TestCheckArgs(t *testing.T) {
	for _, args := range []string{
		"-A physics --account=a --wait-all-nodes=1 -q long -w node1", "-Jaqua -Hpalpha -J -Q", "--time 5 --exclusive --verbose --nice=-5 -koff",
	} {
		if err := CheckArgs(strings.Fields(args)); err != nil {
			t.Errorf("%s: %v", args, err)
		}
	}
	for _, args := range []string{
		"job.sh", "-a0-3", "--array", "--wrap=ls", "-W", "--test-only", "-Q", "-HQ", "-vHa 0-1", "--arr=0-1", "--qui", "--test",
		"--hold job.sh", "-t 5 job.sh", "-H -- job.sh", "-t5 : -t6", "--help", "--new-switch -Q",
	} {
		if CheckArgs(strings.Fields(args)) == nil {
			t.Errorf("%s is accepted", args)
		}
	}
}

func TestTheUsersOwnLog(t *testing.T) {
	for args, want := range map[string]string{"-Ho a": "a", "-oa --out b": "b", "--output=c -O": "c", "--open-mode=append -Jo": ""} {
		if got := (Plan{SbatchArgs: strings.Fields(args)}).valueOf("output", "o"); got != want {
			t.Errorf("%s: got %q", args, got)
		}
	}
}
