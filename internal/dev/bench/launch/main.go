// Launch runs a command, then prints its seconds and peak bytes of memory on a last
// line. The benchmark cannot take these itself: Linux starts a child's peak at its
// parent's, which would hide any smaller one.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"time"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: launch COMMAND [ARGUMENT...]")
		os.Exit(2)
	}
	command := exec.Command(os.Args[1], os.Args[2:]...)
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	start := time.Now()
	if err := command.Run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Printf("\n%g %d\n", time.Since(start).Seconds(), peakBytes(command.ProcessState))
}
