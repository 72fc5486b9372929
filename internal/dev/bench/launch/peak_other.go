//go:build !unix

package main

import "os"

// peakBytes returns 0, for unknown: only Unix reports a finished child's peak.
func peakBytes(*os.ProcessState) int64 { return 0 }
