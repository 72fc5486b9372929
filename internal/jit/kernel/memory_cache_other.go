//go:build unix && !arm64

package kernel

// forgetInstructions has nothing to do, since x86 keeps its instruction caches coherent.
func forgetInstructions([]byte) {}
