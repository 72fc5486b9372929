package lock

import (
	"bytes"
	"errors"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

// machineID tells apart hosts that share a name, and containers on one host.
func machineID(host string) string {
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	return strings.TrimSpace(host + " " + string(bytes.TrimSpace(boot)) + " " + namespace)
}

// exited reports whether a process on this machine is known to have ended.
func exited(pid int) bool {
	process, err := os.FindProcess(pid)
	if err != nil {
		const errorInvalidParameter = syscall.Errno(87) // how Windows says that there is none
		return runtime.GOOS == "windows" && errors.Is(err, errorInvalidParameter)
	}
	defer func() { _ = process.Release() }()
	if errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone) {
		return true
	}
	// A zombie takes signals until its parent collects it. Its state follows its name.
	stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return bytes.HasPrefix(stat[bytes.LastIndexByte(stat, ')')+1:], []byte(" Z"))
}
