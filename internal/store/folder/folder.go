// Package folder knows where things lie in a run's output folder, and which of
// them are herglotz's own.
package folder

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"

	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/table"
)

const checkpoints = "checkpoints"

// MostShards is the limit on the shards of a run, each of which has files in one folder.
const MostShards = 100_000

// Folder is an output folder.
type Folder struct {
	Dir  string
	Disk durable.Disk
}

// Default returns the folder for a run's name, which may be any text.
func Default(name string) string {
	const longest = 60
	letters := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_.+=", r) {
			return r
		}
		return '-'
	}, name))
	if safe := strings.Trim(string(letters[:min(len(letters), longest)]), ".-"); safe != "" {
		return filepath.Join("out", safe)
	}
	return filepath.Join("out", "run")
}

// Path joins names to the folder.
func (f Folder) Path(names ...string) string {
	return filepath.Join(append([]string{f.Dir}, names...)...)
}

// Make creates a subfolder.
func (f Folder) Make(name string) error { return os.MkdirAll(f.Path(name), 0o777) }

// MakeCheckpoints creates the subfolder for checkpoints and locks.
func (f Folder) MakeCheckpoints() error { return f.Make(checkpoints) }

// ShardLock returns the lock of a shard.
func (f Folder) ShardLock(shard, shards int) string {
	return f.Path(checkpoints, fmt.Sprintf("shard-%d-of-%d", shard, shards))
}

// ShardCheckpoint returns the checkpoint of a shard.
func (f Folder) ShardCheckpoint(shard, shards int) string {
	return f.ShardLock(shard, shards) + ".ckpt"
}

// MergeLock returns the lock on the tables and run.json.
func (f Folder) MergeLock() string { return f.Path(checkpoints, "merge") }

// MergedCheckpoint returns the checkpoint of a finished run of so many paths.
func (f Folder) MergedCheckpoint(paths int64) string {
	return f.Path(checkpoints, fmt.Sprintf("paths-%d.ckpt", paths))
}

// PartName names a file of a table that is stored in parts. Names sort as their numbers do.
func PartName(major, minor int64, format string) string {
	return fmt.Sprintf("part-%09d-%014d.%s", major, minor, format)
}

// ownNames matches the files that a run writes, by their paths with forward slashes.
func ownNames() *regexp.Regexp {
	var whole, inParts []string
	for _, name := range table.Names() {
		if table.InParts(name) {
			inParts = append(inParts, name)
		} else {
			whole = append(whole, name)
		}
	}
	return regexp.MustCompile(`^((` + strings.Join(whole, "|") + `|(` + strings.Join(inParts, "|") + `)/part-\d+-\d+)\.(parquet|arrow)|` +
		checkpoints + `/((shard-\d+-of-\d+|paths-\d+)\.ckpt|shard-\d+-of-\d+|merge)|run\.json)$`)
}

// WriteRecord replaces run.json.
func (f Folder) WriteRecord(record table.Record) error {
	return writeRecord(f.Disk.WriteFile, f, record)
}

// CreateRecord makes the folder and its run.json, or fails with fs.ErrExist.
func (f Folder) CreateRecord(record table.Record) error {
	if err := f.Make("."); err != nil {
		return err
	}
	return writeRecord(f.Disk.WriteNew, f, record)
}

func writeRecord(write func(string, []byte) error, f Folder, record table.Record) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(record); err != nil {
		return err
	}
	return write(f.Path(table.RecordFile), []byte(text.String()))
}
