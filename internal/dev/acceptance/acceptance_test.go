package acceptance

import "testing"

func TestAsAUser(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the program several times")
	}
	// One build comes first, and fills the caches for all that follow.
	source := copySource(t)
	bin := install(t, source)

	for name, test := range map[string]func(*testing.T){
		"release archive": func(t *testing.T) { testReleaseArchive(t, source) },
		"git clone":       func(t *testing.T) { testGitClone(t, source) },
		"another module":  func(t *testing.T) { testAnotherModule(t, source) },
		"manual":          func(t *testing.T) { testManual(t, bin) },
		"faulty pages":    func(t *testing.T) { testFaultyPages(t, bin) },
		"recipes":         func(t *testing.T) { testRecipes(t, bin) },
		"column types":    func(t *testing.T) { testColumnTypes(t, bin) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}
