package acceptance

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"github.com/herglotz/herglotz/experiments"
)

// slowCommands returns the starts of the commands that a "sh checkout" block may
// hold and this test leaves out.
func slowCommands() []string {
	return []string{
		"go test", ".ci/run", "bash .ci/run", // they run this test
		"go run ./internal/dev/bench",   // a benchmark; its package tests it
		"go run ./internal/dev/release", // six builds; testReleaseArchive makes one
		"pip install .",                 // testPipFromGit does so
		"git clone", "cd herglotz",      // they make the checkout; testGitClone does so too
	}
}

func testManual(t *testing.T, bin string) {
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	must(t, err)
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			must(t, follow(t, readPage(t, path), bin))
		})
	}
}

// follow does what a page says, and returns all that went wrong.
func follow(t *testing.T, p page, bin string) error {
	var faults []error
	for _, link := range p.links {
		if err := resolve(t, p, link); err != nil {
			faults = append(faults, fmt.Errorf("the link %s: %w", link, err))
		}
	}
	reader := emptyFolder(t, bin)
	for _, b := range p.blocks {
		var err error
		switch name := filepath.Base(p.path); {
		case b.fence == "sh":
			err = reader.script(t, b.text)
		case b.fence == "sh cluster":
			err = rehearse(t, reader, b)
		case b.fence == "sh checkout":
			err = runInCheckout(t, b, bin)
		case b.fence == "toml":
			if saved := regexp.MustCompile("(?is)save.*\\sas\\s`([\\w-]+\\.toml)`").FindStringSubmatch(b.lead); saved != nil {
				writeFile(t, filepath.Join(reader.dir, saved[1]), b.text)
			}
			err = runManifest(t, b.text, bin)
		case b.fence == "toml fragment":
			err = runFragment(t, b.text, bin)
		case b.fence == "text", b.fence == "go" && name == "api.md", b.fence == "python" && (name == "recipes.md" || name == "python.md"):
		default:
			err = fmt.Errorf("no test runs a block fenced as %q; see doc.go", b.fence)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", b.where, err))
		}
	}
	return errors.Join(faults...)
}

// resolve finds the file and the heading that a link names. Other sites are not visited.
func resolve(t *testing.T, p page, link string) error {
	address, err := url.Parse(link)
	if err != nil || address.IsAbs() {
		return err
	}
	target := p.path
	if address.Path != "" {
		target = filepath.Join(filepath.Dir(p.path), address.Path)
	}
	if _, err := os.Stat(target); err != nil {
		return err
	}
	if address.Fragment != "" && !slices.Contains(readPage(t, target).anchors, address.Fragment) {
		return errors.New("there is no such heading")
	}
	return nil
}

// rehearse runs a block's herglotz commands without reaching any cluster. Those that
// would need its results get --help, which still refuses an unknown command or flag.
func rehearse(t *testing.T, reader place, b block) error {
	script := `herglotz() {
	case $1 in
	init | check) command herglotz "$@" ;;
	submit) command herglotz submit --dry-run "${@:2}" ;;
	*) command herglotz "$@" --help ;;
	esac
}
# A job has variables that this test does not.
set +u
`
	for _, command := range b.commands() {
		if _, rest, found := strings.Cut(" "+command, " herglotz "); found && !strings.HasPrefix(command, "#") {
			script += "herglotz " + rest + "\n"
		}
	}
	// With -n, bash reads commands and runs none.
	return errors.Join(reader.script(t, "set -n\n"+b.text), reader.script(t, script))
}

func runInCheckout(t *testing.T, b block, bin string) error {
	quick := slices.DeleteFunc(b.commands(), func(command string) bool {
		return command == "" || slices.ContainsFunc(slowCommands(), func(start string) bool { return strings.HasPrefix(command, start) })
	})
	if len(quick) == 0 {
		return nil
	}
	checkout := copySource(t)
	checkout.env = slices.Concat(checkout.env, emptyFolder(t, bin).env, []string{"GOBIN=" + t.TempDir()})
	return checkout.script(t, strings.Join(quick, "\n"))
}

func runManifest(t *testing.T, text, bin string, args ...string) error {
	reader := emptyFolder(t, bin)
	writeFile(t, filepath.Join(reader.dir, "page.toml"), text)
	_, err := reader.try(programIn(bin), append([]string{"run", "page.toml"}, args...)...)
	return err
}

// runFragment runs a fragment within the first manifest that it suits.
func runFragment(t *testing.T, text, bin string) error {
	var fragment map[string]any
	if err := toml.Unmarshal([]byte(text), &fragment); err != nil {
		return err
	}
	bases := [][]byte{[]byte(readFile(t, "testdata", "base.toml"))}
	for _, name := range experiments.Examples() {
		example, _ := experiments.Example(name)
		bases = append(bases, example)
	}
	var refusals []error
	for _, base := range bases {
		var document map[string]any
		must(t, toml.Unmarshal(base, &document))
		for key, value := range fragment {
			section, had := document[key].(map[string]any)
			if keys, isTable := value.(map[string]any); had && isTable {
				maps.Copy(section, keys)
			} else {
				document[key] = value
			}
		}
		manifest, err := experiments.Build("fragment", document)
		if err == nil {
			return runManifest(t, manifest.Text(), bin, "--set", "paths=100")
		}
		refusals = append(refusals, err)
	}
	return fmt.Errorf("it suits no example, nor testdata/base.toml: %w", refusals[0])
}

// testFaultyPages shows that each of the checks above can fail.
func testFaultyPages(t *testing.T, bin string) {
	fence := func(info, text string) string { return "```" + info + "\n" + text + "\n```\n" }
	for markdown, want := range map[string]string{
		"[a](missing.md)":           "the link missing.md",
		"# One\n[a](page.md#two)":   "no such heading",
		fence("bash", "true"):       `fenced as "bash"`,
		fence("sh", "false\ntrue"):  "page.md:1",
		fence("sh checkout", "bad"): "command not found",
		fence("toml", "paths = 1"):  "exit status 2",

		fence("toml fragment", "[time]\nstop = 1"):                                      "unknown key",
		fence("sh cluster", "srun herglotz run a.toml --shart 0/2"):                     "--shart",
		fence("sh cluster", "herglotz init kubo\nherglotz submit kubo.toml --shards 0"): "needs --shards N",
		fence("sh cluster", "for i in 1 2; do"):                                         "syntax error",
	} {
		path := filepath.Join(t.TempDir(), "page.md")
		writeFile(t, path, markdown)
		if err := follow(t, readPage(t, path), bin); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", markdown, err, want)
		}
	}
}
