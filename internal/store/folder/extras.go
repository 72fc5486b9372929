package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/store/durable"
)

// extrasFile lists what commands other than run have added to a folder.
const extrasFile = ".herglotz-extras"

// Claim records that files are herglotz's own, so that overwriting the run removes
// them. Call it before writing them. Each pattern is relative to dir, with forward
// slashes, in the syntax of path.Match. It fails if a new one matches a file already there.
func Claim(dir string, patterns ...string) error {
	claimed, err := extras(dir)
	if err != nil {
		return err
	}
	for _, pattern := range patterns {
		if slices.Contains(claimed, pattern) {
			continue
		}
		if found, _ := fs.Glob(os.DirFS(dir), pattern); len(found) > 0 {
			return fmt.Errorf("%s is in the way, and %w; move it", filepath.Join(dir, found[0]), ErrForeign)
		}
	}
	return writeExtras(dir, slices.Compact(slices.Sorted(slices.Values(append(claimed, patterns...)))))
}

// Retire removes the claimed files that are unwanted, and gives up the claim to their names.
func Retire(dir string, unwanted func(name string) bool) error {
	claimed, err := extras(dir)
	if err != nil || !slices.ContainsFunc(claimed, unwanted) {
		return err
	}
	for _, name := range claimed {
		if unwanted(name) && fs.ValidPath(name) {
			if err := remove(filepath.Join(dir, filepath.FromSlash(name))); err != nil {
				return err
			}
		}
	}
	return writeExtras(dir, slices.DeleteFunc(claimed, unwanted))
}

func writeExtras(dir string, patterns []string) error {
	return durable.Disk{}.WriteFile(filepath.Join(dir, extrasFile), []byte(strings.Join(patterns, "\n")+"\n"))
}

func extras(dir string) ([]string, error) {
	text, err := os.ReadFile(filepath.Join(dir, extrasFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return strings.Fields(string(text)), err
}

func (f Folder) removeExtras() error {
	patterns, err := extras(f.Dir)
	if err != nil {
		return err
	}
	for _, pattern := range patterns {
		// A file system rooted in the folder matches nothing outside it.
		names, _ := fs.Glob(os.DirFS(f.Dir), pattern)
		for _, name := range names {
			if info, err := os.Lstat(f.Path(name)); err != nil || info.IsDir() {
				continue
			}
			if err := remove(f.Path(name)); err != nil {
				return err
			}
		}
		if sub := path.Dir(pattern); sub != "." && fs.ValidPath(sub) {
			removeIfEmpty(f.Path(sub))
		}
	}
	return remove(f.Path(extrasFile))
}
