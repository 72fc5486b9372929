package acceptance

import (
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"net/url"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/dev/testenv"
	"github.com/herglotz/herglotz/results"
)

// startFromAnExample takes a new user's first steps, with no other program on PATH.
func startFromAnExample(t *testing.T, bin, version string) {
	t.Helper()
	user, herglotz := place{t.TempDir(), []string{"PATH=" + bin}}, programIn(bin)
	if got := user.run(t, herglotz, "--version"); got != "herglotz "+version+"\n" {
		t.Errorf("--version prints %q, want %s", got, version)
	}
	user.run(t, herglotz, "init", "damped-oscillator")
	user.run(t, herglotz, "run", "damped-oscillator.toml")
	user.run(t, herglotz, "report", "out/damped-oscillator")

	dir := filepath.Join(user.dir, "out", "damped-oscillator")
	run, err := results.Open(dir)
	must(t, err)
	summary, err := run.Table("summary")
	must(t, err)
	if ok := summary.Ints("ok"); len(ok) == 0 || !slices.Equal(ok, summary.Ints("paths")) {
		t.Errorf("%v of %v paths are ok", ok, summary.Ints("paths"))
	}
	if page := readFile(t, dir, "report.html"); !strings.Contains(page, "damped-oscillator") || !strings.Contains(page, "svg") {
		t.Error("the report lacks the run's name or its figures")
	}
	for _, pattern := range []string{"*.svg", "*.pdf"} {
		if figures, _ := filepath.Glob(filepath.Join(dir, "figures", pattern)); len(figures) == 0 {
			t.Errorf("there is no figure %s", pattern)
		}
	}
}

func testReleaseArchive(t *testing.T, source place) {
	tar := testenv.Program(t, "tar") // Windows' own tar reads a zip too
	dist := place{dir: t.TempDir()}
	source.run(t, "go", "run", "./internal/dev/release", "-version=v9.8.7", "-out="+dist.dir, "-targets="+runtime.GOOS+"/"+runtime.GOARCH)
	var files []string
	for line := range strings.Lines(readFile(t, dist.dir, "herglotz_v9.8.7_checksums.txt")) {
		sum, file, _ := strings.Cut(strings.TrimSpace(line), "  ")
		if got := fmt.Sprintf("%x", sha256.Sum256([]byte(readFile(t, dist.dir, file)))); got != sum {
			t.Errorf("%s has the checksum %s, but %s is listed", file, got, sum)
		}
		files = append(files, file)
	}
	if len(files) != 2 {
		t.Fatalf("the release has %v, not an archive and a wheel", files)
	}
	dist.run(t, tar, "-xf", files[0])
	unpacked := filepath.Join(dist.dir, "herglotz_v9.8.7_"+runtime.GOOS+"_"+runtime.GOARCH)
	startFromAnExample(t, unpacked, "v9.8.7")

	// The program itself says which modules it holds.
	info, err := buildinfo.ReadFile(programIn(unpacked))
	must(t, err)
	notices := readFile(t, unpacked, "THIRD-PARTY-NOTICES.txt")
	for _, m := range info.Deps {
		if !strings.Contains(notices, "\n"+m.Path+" "+m.Version+": ") {
			t.Errorf("there is no notice for %s", m.Path)
		}
	}
	if !strings.Contains(notices, "SIL OPEN FONT LICENSE") {
		t.Error("there is no notice for the fonts")
	}
	t.Run("wheel", func(t *testing.T) { testWheel(t, source, filepath.Join(dist.dir, files[1])) })
}

// testGitClone commits the source to a new repository, as the tree under test may not be one.
func testGitClone(t *testing.T, source place) {
	git := testenv.Program(t, "git")
	home := place{t.TempDir(), plainGit()}
	home.run(t, git, "init", "--bare", "origin.git")
	origin := filepath.Join(home.dir, "origin.git")
	for _, args := range [][]string{{"add", "."}, {"commit", "-m", "Source"}, {"tag", "v0.9.8"}} {
		place{source.dir, home.env}.run(t, git, append([]string{"--git-dir", origin, "--work-tree", ".", "-c", "user.name=test", "-c", "user.email=test@example.com"}, args...)...)
	}
	address := url.URL{Scheme: "file", Path: path.Join("/", filepath.ToSlash(origin))}
	home.run(t, git, "clone", address.String(), "clone")
	startFromAnExample(t, install(t, place{filepath.Join(home.dir, "clone"), source.env}), "v0.9.8")
	t.Run("pip", func(t *testing.T) { testPipFromGit(t, source, address.String()) })
}

// testAnotherModule runs the program in docs/api.md, with nothing but the module cache.
func testAnotherModule(t *testing.T, source place) {
	study := place{t.TempDir(), slices.Concat(source.env, []string{"GOPROXY=off"})}
	// These stand in for "go mod tidy", which would ask the network.
	for _, name := range []string{"go.mod", "go.sum"} {
		writeFile(t, filepath.Join(study.dir, name), readFile(t, source.dir, name))
	}
	study.run(t, "go", "mod", "edit", "-module=example.com/study", "-require="+module+"@v0.0.0", "-replace="+module+"="+source.dir)

	api := readPage(t, filepath.Join(root, "docs", "api.md"))
	programs, outputs := api.fenced("go"), api.fenced("text")
	if len(programs) != 1 || len(outputs) == 0 {
		t.Fatalf("docs/api.md has %d programs and %d outputs", len(programs), len(outputs))
	}
	writeFile(t, filepath.Join(study.dir, "main.go"), programs[0].text)
	if got, want := study.run(t, "go", "run", "."), outputs[len(outputs)-1].text; got != want {
		t.Errorf("the program prints\n%sbut the page says\n%s", got, want)
	}
}
