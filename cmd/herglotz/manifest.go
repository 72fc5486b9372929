package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/version"
)

// standardInput stands for a manifest's path.
const standardInput = "-"

func (c console) loadManifest(path string, settings []string) (*experiments.Manifest, error) {
	const slow = "still deriving the schemes from the manifest's formulas"
	if path != standardInput {
		defer c.ifSlow(slow)()
		return experiments.Load(path, settings...)
	}
	text, err := io.ReadAll(io.LimitReader(os.Stdin, manifest.MaxFileBytes+1))
	if err != nil {
		return nil, fmt.Errorf("the manifest cannot be read from standard input: %w", err)
	}
	defer c.ifSlow(slow)()
	return experiments.Parse("stdin", text, settings...)
}

// uniqueFolder returns a folder that only runs with the same rows share.
func uniqueFolder(e *model.Experiment) string {
	identity := fmt.Appendf(nil, "%q %q %d\n", version.String(), e.Name, e.Paths)
	for _, key := range slices.Sorted(maps.Keys(e.Meaning)) {
		identity = fmt.Appendf(identity, "%q=%q\n", key, e.Meaning[key])
	}
	hash := sha256.Sum256(identity)
	return fmt.Sprintf("%s-%x", folder.Default(e.Name), hash[:5])
}
