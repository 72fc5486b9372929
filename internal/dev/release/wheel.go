package main

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

const pythonFolder = "cmd/python/"

// pythonPackage is what all wheels share: the table [project] of pyproject.toml, and the modules.
type pythonPackage struct {
	Name, Description string
	RequiresPython    string `toml:"requires-python"`
	Dependencies      []string
	Scripts           map[string]string

	modules []member
}

func (s source) pythonPackage() (pythonPackage, error) {
	var file struct{ Project pythonPackage }
	if _, err := toml.DecodeFile(filepath.Join(string(s), "pyproject.toml"), &file); err != nil {
		return pythonPackage{}, err
	}
	p := file.Project
	modules, err := s.files(pythonFolder+p.Name+"/*.py", pythonFolder+p.Name+"/py.typed")
	for _, m := range modules {
		m.name = strings.TrimPrefix(m.name, pythonFolder)
		p.modules = append(p.modules, m)
	}
	return p, err
}

// platformTags names the systems that a target's program runs on. It is static, so
// any C library will do, and Go needs macOS 12.
func platformTags(target string) []string {
	return map[string][]string{
		"darwin/amd64":  {"macosx_12_0_x86_64"},
		"darwin/arm64":  {"macosx_12_0_arm64"},
		"linux/amd64":   {"manylinux2014_x86_64", "musllinux_1_1_x86_64"},
		"linux/arm64":   {"manylinux2014_aarch64", "musllinux_1_1_aarch64"},
		"windows/amd64": {"win_amd64"},
		"windows/arm64": {"win_arm64"},
	}[target]
}

// pythonVersion spells a version as PEP 440 demands. What is no release number becomes its local part.
func pythonVersion(version string) string {
	public, local := "0", strings.ToLower(version)
	numbered := regexp.MustCompile(`^(?:v(\d+(?:\.\d+)*)|(\d+(?:\.\d+)+))(?:-?(?:(a)lpha|(b)eta|(rc))\.?(\d+))?(?:[-+_](.*))?$`)
	if match := numbered.FindStringSubmatch(local); match != nil {
		public, local = strings.Join(match[1:7], ""), match[7]
	}
	local = strings.Join(regexp.MustCompile(`[a-z0-9]+`).FindAllString(local, -1), ".")
	return strings.TrimSuffix(public+"+"+local, "+")
}

// wheel returns the name and contents of the wheel that holds a target's program.
func (p pythonPackage) wheel(version, target string, program member, licences []member) (string, []byte, error) {
	version = pythonVersion(version)
	stem, tags := p.Name+"-"+version, platformTags(target)
	info := stem + ".dist-info"

	program.name = path.Join(p.Name, "bin", program.name)
	members := append(slices.Clone(p.modules), program)
	add := func(name string, lines ...string) {
		members = append(members, member{path.Join(info, name), 0o644, []byte(strings.Join(lines, "\n") + "\n")})
	}

	metadata := []string{"Metadata-Version: 2.1", "Name: " + p.Name, "Version: " + version,
		"Summary: " + p.Description, "Requires-Python: " + p.RequiresPython}
	for _, dependency := range p.Dependencies {
		metadata = append(metadata, "Requires-Dist: "+dependency)
	}
	add("METADATA", metadata...)

	layout := []string{"Wheel-Version: 1.0", "Generator: herglotz-release", "Root-Is-Purelib: false"}
	for _, tag := range tags {
		layout = append(layout, "Tag: py3-none-"+tag)
	}
	add("WHEEL", layout...)

	scripts := []string{"[console_scripts]"}
	for _, name := range slices.Sorted(maps.Keys(p.Scripts)) {
		scripts = append(scripts, name+" = "+p.Scripts[name])
	}
	add("entry_points.txt", scripts...)

	for _, licence := range licences {
		licence.name = path.Join(info, "licenses", licence.name)
		members = append(members, licence)
	}

	var record []string
	for _, m := range members {
		sum := sha256.Sum256(m.data)
		record = append(record, fmt.Sprintf("%s,sha256=%s,%d", m.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(m.data)))
	}
	add("RECORD", append(record, info+"/RECORD,,")...)

	data, err := packZip("", members)
	return stem + "-py3-none-" + strings.Join(tags, ".") + ".whl", data, err
}
