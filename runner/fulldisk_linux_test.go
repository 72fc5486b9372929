package runner

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/herglotz/herglotz/internal/dev/testenv"
)

func TestARunOutlivesAFullDisk(t *testing.T) {
	disk := t.TempDir()
	if err := syscall.Mount("none", disk, "tmpfs", 0, "size=4k"); err != nil {
		testenv.Unavailable(t, "a small disk cannot be mounted: "+err.Error())
	}
	defer func() { must(t, syscall.Unmount(disk, 0)) }()
	manifest, dir := load(t, "everything"), filepath.Join(disk, "out")
	failures := 0
	for kilobytes := 4; ; kilobytes += 4 + kilobytes/4 {
		must(t, syscall.Mount("none", disk, "tmpfs", syscall.MS_REMOUNT, fmt.Sprintf("size=%dk", kilobytes)))
		_, err := Run(t.Context(), manifest, Options{Dir: dir})
		if err == nil {
			break
		}
		if failures++; !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("with %d kB got %v", kilobytes, err)
		}
		if _, err := os.Stat(dir); err == nil {
			expectNoHalfFile(t, dir)
		}
	}
	if failures < 10 {
		t.Errorf("the disk was full only %d times", failures)
	}
	expectSame(t, digest(t, run(t, manifest, Options{})), dir)
	expectTidy(t, dir)
}
