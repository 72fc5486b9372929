package runner

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/results"
)

// TestMain lets the test binary be the process that gets killed. It runs a
// manifest, and says when it has reached the file operation of a given number.
func TestMain(m *testing.M) {
	if len(os.Args) != 5 || os.Args[1] != "victim" {
		os.Exit(m.Run())
	}
	manifest, err := experiments.Load(os.Args[2])
	if err == nil {
		moment, _ := strconv.ParseInt(os.Args[4], 10, 64)
		var operations atomic.Int64
		disk := durable.Disk{Fault: func(_, path string) error {
			if operations.Add(1) == moment {
				fmt.Println(filepath.Base(path))
			}
			return nil
		}}
		_, err = Run(context.Background(), manifest, Options{Dir: os.Args[3], Workers: 2, CheckpointEvery: time.Millisecond, partRows: 1000, disk: disk})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// expectNoHalfFile reads every table that a reader would find.
func expectNoHalfFile(t *testing.T, dir string) {
	t.Helper()
	stored, err := results.Open(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return
	}
	must(t, err)
	for _, name := range stored.Tables() {
		_, err := stored.Table(name)
		must(t, err)
	}
}

func TestAKilledRunEndsWithTheRowsOfACleanOne(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes")
	}
	forEach(t, []string{"everything", "multilevel"}, func(t *testing.T, name string, clean map[string]string) {
		random := rand.New(rand.NewPCG(4, 4))
		kills, amongTables := 0, 0
		for round := 0; kills < 25 || amongTables < 3; round++ {
			if round == 100 {
				t.Fatalf("only %d kills, %d of them while the tables were written", kills, amongTables)
			}
			dir := filepath.Join(t.TempDir(), "out")
			for finished := false; !finished; {
				victim := exec.Command(os.Args[0], "victim", filepath.Join("testdata", name+".toml"), dir, strconv.Itoa(1+random.IntN(70)))
				var complaints strings.Builder
				victim.Stderr = &complaints
				reached, err := victim.StdoutPipe()
				must(t, errors.Join(err, victim.Start()))
				var file string
				if _, err := fmt.Fscanln(reached, &file); err == nil {
					time.Sleep(time.Duration(random.IntN(500)) * time.Microsecond)
					_ = victim.Process.Kill()
				}
				if finished = victim.Wait() == nil; complaints.Len() > 0 {
					t.Fatal(complaints.String())
				}
				if !finished {
					if kills++; !strings.HasPrefix(file, "part-") && strings.HasSuffix(file, ".parquet") {
						amongTables++
					}
				}
				expectNoHalfFile(t, dir)
			}
			expectSame(t, clean, dir)
			expectTidy(t, dir)
		}
	})
}

func TestEveryWriteMayFail(t *testing.T) {
	for _, format := range []string{"parquet", "arrow"} {
		manifest := load(t, "exact", "paths=70", "output.trajectories=1", "output.format="+format)
		clean := digest(t, run(t, manifest, Options{}))
		failed := map[string]bool{}
		for moment := int64(1); ; moment++ {
			var operations atomic.Int64
			disk := durable.Disk{Fault: func(op, _ string) error {
				if operations.Add(1) != moment {
					return nil
				}
				failed[op] = true
				return syscall.EIO
			}}
			dir := filepath.Join(t.TempDir(), "out")
			_, err := Run(t.Context(), manifest, Options{Dir: dir, Workers: 1, disk: disk})
			if operations.Load() < moment {
				must(t, err)
				break
			}
			if !errors.Is(err, syscall.EIO) || errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), dir) {
				t.Fatalf("a fault at operation %d gave %v", moment, err)
			}
			expectNoHalfFile(t, dir)
			expectSame(t, clean, run(t, manifest, Options{Dir: dir}))
			expectTidy(t, dir)
		}
		if len(failed) != 4 {
			t.Errorf("only %v failed", failed)
		}
	}
}
