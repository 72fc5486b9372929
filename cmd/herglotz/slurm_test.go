package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/herglotz/herglotz/internal/dev/testenv"
)

// TestSlurm runs itself again for each scenario, inside a private one-node
// cluster. It never talks to a cluster that the machine may belong to.
func TestSlurm(t *testing.T) {
	if os.Getenv("WITH_SLURM_INSIDE") == "1" {
		p := params("testdata/slurm")
		p.Setup = func(env *testscript.Env) error {
			env.Setenv("SLURM_CONF", os.Getenv("SLURM_CONF"))
			return nil
		}
		testscript.Run(t, p)
		return
	}
	if testing.Short() {
		t.Skip("starts a Slurm cluster")
	}
	for _, program := range []string{"sbatch", "slurmctld", "slurmd", "munged", "ip", "unshare"} {
		testenv.Program(t, program)
	}
	if os.Geteuid() != 0 || exec.Command("unshare", "--net", "true").Run() != nil {
		testenv.Unavailable(t, "needs root, with the right to make a network namespace")
	}
	t.Parallel()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	scripts, err := filepath.Glob("testdata/slurm/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	// They mostly wait for Slurm, so all run at once, however few the processors.
	var scenarios sync.WaitGroup
	for _, script := range scripts {
		name := strings.TrimSuffix(filepath.Base(script), ".txtar")
		scenarios.Go(func() {
			t.Run(name, func(t *testing.T) {
				out, err := exec.Command("../../.ci/with-slurm", self, "-test.run=^TestSlurm$/^"+name+"$", "-test.timeout=8m").CombinedOutput()
				if err != nil {
					t.Fatalf("%v\n%s", err, out)
				}
			})
		})
	}
	scenarios.Wait()
}
