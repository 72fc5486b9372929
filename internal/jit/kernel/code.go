package kernel

import (
	"runtime"
	"unsafe"
)

// code is machine code in executable memory, which is unmapped once unreachable.
type code struct{ entry uintptr }

// mapCode makes memory writable, fills it and then makes it executable: never both.
func mapCode(instructions []byte) (*code, error) {
	memory, err := mapWritable(len(instructions))
	if err != nil {
		return nil, err
	}
	copy(memory, instructions)
	if err := makeExecutable(memory); err != nil {
		unmap(memory)
		return nil, err
	}
	c := &code{entry: uintptr(unsafe.Pointer(&memory[0]))}
	runtime.AddCleanup(c, unmap, memory)
	return c, nil
}
