package sketch

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

func tally(cells *cellCounts, values []float64, g grid) {
	if whole := len(values) &^ 3; cpu.X86.HasAVX2 && whole > 0 {
		tallyAVX2(cells, values[:whole], g.scale, float64(g.first))
		values = values[whole:]
	}
	tallyPortable(cells, values, g)
}

//go:noescape
func tallyAVX2(cells *cellCounts, values []float64, scale, first float64)

// prefetch asks for memory that will soon be read. A batch is spread over more than the caches hold.
func prefetch[T any](memory []T) {
	if len(memory) > 0 {
		prefetchBytes(unsafe.Pointer(&memory[0]), uintptr(len(memory))*unsafe.Sizeof(memory[0]))
	}
}

//go:noescape
func prefetchBytes(start unsafe.Pointer, length uintptr)
