//go:build !unix

package main

import "syscall"

// wallLimitSignal never comes where there is no Slurm.
const wallLimitSignal = syscall.Signal(-1)
