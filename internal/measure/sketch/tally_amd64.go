package sketch

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// tally counts values in their cells, and meanwhile fetches others that will soon be counted.
func tally(cells *cellCounts, values, soon []float64, g *grid) {
	const most = 64 // that the frame of tallyAVX2 holds
	for cpu.X86.HasAVX2 && len(values) >= 8 {
		whole := min(len(values)&^7, most)
		tallyAVX2(cells, values[:whole], unsafe.SliceData(soon), g.scale, float64(g.first))
		values = values[whole:]
	}
	tallyPortable(cells, values, g)
}

//go:noescape
func tallyAVX2(cells *cellCounts, values []float64, next *float64, scale, first float64)

// calm returns a number of cells, from the second on, of which none is too full.
func calm(cells []uint32, full, excess uint32) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return calmAVX2(cells, full, excess)
}

//go:noescape
func calmAVX2(cells []uint32, full, excess uint32) int

func moveCounts(to *[pageCells]int64, from *[pageCells]uint32) (some bool) {
	if !cpu.X86.HasAVX2 {
		return moveCountsPortable(to, from)
	}
	return moveCountsAVX2(to, from)
}

//go:noescape
func moveCountsAVX2(to *[pageCells]int64, from *[pageCells]uint32) (some bool)

// prefetch asks for memory that will soon be read. A batch is spread over more than the caches hold.
func prefetch[T any](memory []T) {
	if len(memory) > 0 {
		prefetchBytes(unsafe.Pointer(&memory[0]), uintptr(len(memory))*unsafe.Sizeof(memory[0]))
	}
}

//go:noescape
func prefetchBytes(start unsafe.Pointer, length uintptr)
