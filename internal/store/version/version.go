// Package version names this build of herglotz.
package version

import "runtime/debug"

const module = "github.com/herglotz/herglotz"

// release is set by the linker:
//
//	-ldflags "-X github.com/herglotz/herglotz/internal/store/version.release=v1.2.3"
var release string

// String returns the version that the linker set, or else the one that Go
// recorded for this module, or else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		// In another module's program, herglotz is among the dependencies.
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
