package acceptance

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/dev/testenv"
)

// pipInstall installs into a new environment, and returns the folder of its programs.
// It borrows the dependencies from the tests' Python, so that it needs no network.
func pipInstall(t *testing.T, env []string, requirement string, modules ...string) (bin string) {
	t.Helper()
	outer := testenv.Python(t, append(modules, "pip", "pandas", "pyarrow", "tomli_w")...)
	home := place{t.TempDir(), env}
	home.run(t, outer, "-m", "venv", "--without-pip", ".")
	bin = filepath.Join(home.dir, "bin")
	if runtime.GOOS == "windows" {
		bin = filepath.Join(home.dir, "Scripts")
	}
	python := filepath.Join(bin, "python")
	borrowed := home.run(t, outer, "-c", `import sys; print(*(p for p in sys.path if p.endswith("-packages")), sep="\n")`)
	own := home.run(t, python, "-c", `import sysconfig; print(sysconfig.get_path("purelib"), end="")`)
	writeFile(t, filepath.Join(own, "borrowed.pth"), borrowed)
	home.run(t, python, "-m", "pip", "install", "--no-index", "--no-cache-dir", "--disable-pip-version-check", requirement)
	return bin
}

// testWheel runs the package's tests, the example notebook and docs/python.md, with no Go on PATH.
func testWheel(t *testing.T, source place, wheel string) {
	noGo := []string{"PATH=" + t.TempDir()}
	bin := pipInstall(t, noGo, wheel, "pytest", "nbclient", "ipykernel")
	python := filepath.Join(bin, "python")
	user := place{t.TempDir(), []string{"PATH=" + bin, "IPYTHONDIR=" + t.TempDir(), "JUPYTER_DATA_DIR=" + t.TempDir()}}
	if got := user.run(t, programIn(bin), "version"); got != "herglotz v9.8.7\n" {
		t.Errorf("the command's version is %q", got)
	}
	user.run(t, python, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", filepath.Join(source.dir, "cmd", "python", "tests"))

	user.run(t, programIn(bin), "init", "kubo")
	script := ""
	for _, b := range readPage(t, filepath.Join(root, "docs", "python.md")).fenced("python") {
		script += b.text
	}
	user.run(t, python, "-c", script+"assert run.complete")
}

func testPipFromGit(t *testing.T, source place, address string) {
	bin := pipInstall(t, slices.Concat(source.env, plainGit()), "git+"+address)
	user := place{t.TempDir(), []string{"PATH=" + bin}}
	user.run(t, programIn(bin), "init", "kubo")
	const script = `import herglotz; print(herglotz.__version__, herglotz.run("kubo.toml", set={"paths": 64}).summary.ok.min())`
	if got := strings.TrimSpace(user.run(t, filepath.Join(bin, "python"), "-c", script)); got != "0.9.8 64" {
		t.Errorf("the version and the paths that are ok: %s", got)
	}
}

func plainGit() []string { return []string{"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1"} }
