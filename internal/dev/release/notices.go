package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesFile = "THIRD-PARTY-NOTICES.txt"

// linkedModule is a module of which the program holds some packages.
type linkedModule struct {
	dir string
	// folders are those of its packages and all above them, any of which may have a licence of its own.
	folders map[string]bool
}

// notices returns the licence notices of all that a target's program holds: Go's
// library, other modules, and the data of others under internal.
func (s source) notices(system, processor string) (member, error) {
	texts := map[string][]byte{}
	modules, err := s.linkedModules(system, processor)
	if err != nil {
		return member{}, err
	}
	for name, m := range modules {
		files, err := m.licences()
		if err != nil {
			return member{}, fmt.Errorf("%s: %w", name, err)
		}
		for _, file := range files {
			texts[name+": "+file.name] = file.data
		}
	}

	root, err := s.goCommand(system, processor, "env", "GOROOT")
	if err != nil {
		return member{}, err
	}
	const goTitle = "Go's standard library and runtime: LICENSE"
	texts[goTitle], err = os.ReadFile(filepath.Join(strings.TrimSpace(root), "LICENSE"))
	if errors.Is(err, fs.ErrNotExist) { // some distributions move it
		texts[goTitle] = []byte("The licence is that of golang.org/x/sys in this file; see https://go.dev/LICENSE.\n")
	} else if err != nil {
		return member{}, err
	}

	tree := os.DirFS(string(s))
	err = fs.WalkDir(tree, "internal", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && (strings.HasPrefix(entry.Name(), "LICENSE") || strings.HasPrefix(entry.Name(), "NOTICE")) {
			texts[name], err = fs.ReadFile(tree, name)
		}
		return err
	})

	text := []byte("The herglotz program holds the following work of others, under these terms.\n")
	for _, title := range slices.Sorted(maps.Keys(texts)) {
		text = fmt.Appendf(text, "\n%s\n%s\n%[1]s\n\n%[3]s", strings.Repeat("=", 80), title, texts[title])
	}
	return member{noticesFile, 0o644, text}, err
}

// linkedModules returns the other modules in a target's program, by path and version.
func (s source) linkedModules(system, processor string) (map[string]linkedModule, error) {
	const format = "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Version}}\t{{$.ImportPath}}\t{{.Dir}}{{end}}{{end}}"
	out, err := s.goCommand(system, processor, "list", "-deps", "-f", format, programPackage)
	if err != nil {
		return nil, err
	}
	modules := map[string]linkedModule{}
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimRight(line, "\r\n"), "\t", 4)
		if len(fields) < 4 {
			continue
		}
		name := fields[0] + " " + fields[1]
		if _, known := modules[name]; !known {
			modules[name] = linkedModule{fields[3], map[string]bool{".": true}}
		}
		for folder := path.Clean("." + strings.TrimPrefix(fields[2], fields[0])); folder != "."; folder = path.Dir(folder) {
			modules[name].folders[folder] = true
		}
	}
	return modules, nil
}

// licences returns a module's files of terms, or else a README that states them.
func (m linkedModule) licences() ([]member, error) {
	isTerms := regexp.MustCompile(`(?i)licen[cs]e|^(notice|copying|patents)`).MatchString
	tree := source(m.dir)
	var names []string
	for folder := range m.folders {
		entries, err := fs.ReadDir(os.DirFS(m.dir), folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if isTerms(entry.Name()) && path.Ext(entry.Name()) != ".go" {
				names = append(names, path.Join(folder, entry.Name()))
			}
		}
	}
	if len(names) > 0 {
		return tree.files(names...)
	}
	readmes, err := tree.files("README*")
	if err == nil && !slices.ContainsFunc(readmes, func(readme member) bool { return isTerms(string(readme.data)) }) {
		err = errors.New("it states no licence, so it cannot be passed on")
	}
	return readmes, err
}
