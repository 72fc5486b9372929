//go:build !amd64 && !arm64

package kernel

import "github.com/herglotz/herglotz/internal/jit/kernel/tape"

func enter(uintptr, *tape.Frame) { panic("kernel: no back end generates code for this processor") }
