//go:build unix

package kernel

// forgetInstructions drops whatever the instruction caches hold for the memory,
// which starts on a page. Linux does so itself when a page becomes executable;
// macOS promises nothing, and leaves it to the program. It is written in assembly.
//
//go:noescape
func forgetInstructions(memory []byte)
