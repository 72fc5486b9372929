package runner

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/herglotz/herglotz/internal/store/checkpoint"
)

var pin = flag.Bool("pin", false, "write today's bits to "+pinnedFile)

const pinnedFile = "testdata/bits.json"

// pinned holds the digests of the tables of some manifests, by their names.
type pinned struct {
	Arithmetic int
	Digests    map[string]map[string]string
}

func readJSON(t *testing.T, path string, into any) {
	t.Helper()
	text, err := os.ReadFile(filepath.FromSlash(path))
	must(t, err)
	must(t, json.Unmarshal(text, into))
}

// The other tests of equal bits compare runs on one machine. This one compares machines.
func TestEveryProcessorGivesTheStoredBits(t *testing.T) {
	names := []string{"everything", "exact", "multilevel", "quasi-levels", "events", "small-sweep", "statistics", "features"}
	if *pin {
		today := pinned{checkpoint.Arithmetic, map[string]map[string]string{}}
		for _, name := range names {
			today.Digests[name] = digest(t, run(t, load(t, name), Options{}))
		}
		text, err := json.MarshalIndent(today, "", "  ")
		must(t, err)
		must(t, os.WriteFile(pinnedFile, append(text, '\n'), 0o644))
	}
	var stored pinned
	readJSON(t, pinnedFile, &stored)
	if stored.Arithmetic != checkpoint.Arithmetic {
		t.Fatalf("the bits of arithmetic %d are pinned, and this is %d", stored.Arithmetic, checkpoint.Arithmetic)
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			expectSame(t, stored.Digests[name], run(t, load(t, name), Options{}))
		})
	}
}
