//go:build unix

package main

import "syscall"

// wallLimitSignal is the one that a shard's script asks Slurm for.
const wallLimitSignal = syscall.SIGUSR1
