package main

import (
	"os"
	"os/exec"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/herglotz/herglotz/internal/dev/testenv"
)

// TestSlurm runs itself again inside a private one-node cluster, and there runs the
// scenarios. It never talks to a cluster that the machine may belong to.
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
	out, err := exec.Command("../../.ci/with-slurm", self, "-test.run=^TestSlurm$", "-test.parallel=4", "-test.timeout=5m").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
