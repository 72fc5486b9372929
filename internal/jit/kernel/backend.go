package kernel

import (
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/herglotz/herglotz/internal/jit/kernel/neon"
	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/kernel/x86"
)

// Backend is a way to run programs. All give the same bits.
type Backend string

// The back ends, as users spell them.
const (
	Portable Backend = "portable"
	AVX2     Backend = "avx2"
	AVX512   Backend = "avx512"
	NEON     Backend = "neon"
)

type encoder interface {
	tape.Encoder
	Code() []byte
}

func (b Backend) encoder() encoder {
	switch b {
	case AVX2:
		return x86.NewAVX2()
	case AVX512:
		return x86.NewAVX512()
	case NEON:
		return &neon.Encoder{}
	default:
		return nil
	}
}

// Supported returns the back ends that this processor has, the fastest first.
func Supported() []Backend {
	var backends []Backend
	if runtime.GOARCH == "amd64" && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		backends = append(backends, AVX512)
	}
	if runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		backends = append(backends, AVX2)
	}
	if runtime.GOARCH == "arm64" { // Go itself needs these instructions
		backends = append(backends, NEON)
	}
	return append(backends, Portable)
}

// Choose returns the named back end, or the fastest for "". Where the system does
// not let a program run code that it made, it returns Portable and a note that says so.
func Choose(name string) (backend Backend, note string, err error) {
	return choose(Backend(name), mapCode)
}

func choose(backend Backend, mapper func([]byte) (*code, error)) (Backend, string, error) {
	supported := Supported()
	switch all := []Backend{Portable, AVX2, AVX512, NEON}; {
	case backend == "":
		backend = supported[0]
	case !slices.Contains(all, backend):
		return "", "", fmt.Errorf("there is no back end %q; the back ends are %v", backend, all)
	case !slices.Contains(supported, backend):
		return "", "", fmt.Errorf("this processor cannot run the back end %s; it can run %v", backend, supported)
	}
	if backend != Portable {
		if _, err := mapper([]byte{0}); err != nil {
			return Portable, fmt.Sprintf("using the slower portable back end, since this system refuses to run generated code (%v)", err), nil
		}
	}
	return backend, "", nil
}
