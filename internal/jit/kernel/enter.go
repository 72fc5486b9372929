//go:build amd64 || arm64

package kernel

import "github.com/herglotz/herglotz/internal/jit/kernel/tape"

// enter calls generated code. It is written in assembly.
//
//go:noescape
func enter(entry uintptr, frame *tape.Frame)
