package results

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	flatbuffers "github.com/google/flatbuffers/go"
)

// Places of fields in the tables of Arrow's File.fbs, Schema.fbs and Message.fbs.
const (
	footerSchema, footerDictionaries, footerBatches = 1, 2, 3
	schemaFields, schemaMetadata                    = 1, 2
	fieldChildren, fieldMetadata                    = 5, 6
	messageHeader                                   = 2
	batchLength                                     = 0
)

// A file ends with the end-of-stream marker, the footer, and a tail: the footer's size and the magic.
const (
	ipcEndOfStream = "\xff\xff\xff\xff\x00\x00\x00\x00"
	ipcMagic       = "ARROW1"
	ipcTailSize    = 10
)

// readIPCHeaders counts the rows of an IPC file from its headers alone, which Arrow
// cannot do. It also checks the lengths by which Arrow sizes its lists, where
// one damaged byte would exhaust memory. Other damage makes it panic, within guard.
func readIPCHeaders(in *io.SectionReader) (rows int64, err error) {
	tail, err := readSpan(in, in.Size()-ipcTailSize, ipcTailSize)
	if err != nil {
		return 0, err
	}
	if string(tail[4:]) != ipcMagic {
		return 0, errors.New("it does not end as an Arrow file does")
	}
	size := int64(binary.LittleEndian.Uint32(tail))
	footerStart := in.Size() - ipcTailSize - size
	data, err := readSpan(in, footerStart, size)
	if err != nil {
		return 0, err
	}
	footer := flatRoot(data)
	if _, dictionaries := footer.vector(footerDictionaries); dictionaries != 0 || !plausible(footer.child(footerSchema)) {
		return 0, errors.New("its schema is not one that herglotz writes")
	}
	return countRows(in, footer, footerStart)
}

// countRows goes through the batches that the footer lists. As the file stores
// no total, the proof that none is missing is that they fill it.
func countRows(in *io.SectionReader, footer flatTable, footerStart int64) (rows int64, err error) {
	const paddedMagic, messagePrefix, blockSize = 8, 8, 24
	prefix, err := readSpan(in, paddedMagic, messagePrefix)
	if err != nil {
		return 0, err
	}
	end := paddedMagic + messagePrefix + int64(binary.LittleEndian.Uint32(prefix[4:])) // of the schema
	at, batches := footer.vector(footerBatches)
	for range batches {
		offset, headerSize, bodySize := footer.GetInt64(at), int64(footer.GetInt32(at+8)), footer.GetInt64(at+16)
		if offset != end {
			return 0, fmt.Errorf("its footer lists no batch at offset %d", end)
		}
		end += headerSize + bodySize
		header, err := readSpan(in, offset, headerSize)
		if err != nil {
			return 0, err
		}
		n := flatRoot(header[messagePrefix:]).child(messageHeader).GetInt64Slot(slot(batchLength), 0)
		if bodySize > in.Size() || n < 0 || n/8 > bodySize {
			return 0, fmt.Errorf("a batch claims %d rows in %d bytes", n, bodySize)
		}
		rows += n
		at += blockSize
	}
	// The first release wrote no end-of-stream marker.
	if end != footerStart && end+int64(len(ipcEndOfStream)) != footerStart {
		return 0, fmt.Errorf("its footer lists no batch at offset %d", end)
	}
	return rows, nil
}

// plausible reports whether a schema is flat, and its lists fit in the footer.
func plausible(schema flatTable) bool {
	if _, pairs := schema.vector(schemaMetadata); pairs > len(schema.Bytes) {
		return false
	}
	at, fields := schema.vector(schemaFields)
	for range fields {
		field := schema.at(at)
		_, children := field.vector(fieldChildren)
		_, pairs := field.vector(fieldMetadata)
		if children != 0 || pairs > len(schema.Bytes) {
			return false
		}
		at += flatbuffers.SizeUOffsetT
	}
	return true
}

func readSpan(in *io.SectionReader, offset, size int64) ([]byte, error) {
	if offset < 0 || size < 0 || size > in.Size()-offset {
		return nil, fmt.Errorf("a file of %d bytes cannot have %d at offset %d", in.Size(), size, offset)
	}
	data := make([]byte, size)
	_, err := in.ReadAt(data, offset)
	return data, err
}

// flatTable reads a FlatBuffers table, as Arrow keeps its own accessors internal.
type flatTable struct{ *flatbuffers.Table }

func flatRoot(data []byte) flatTable { return flatTable{&flatbuffers.Table{Bytes: data}}.at(0) }

func slot(field flatbuffers.VOffsetT) flatbuffers.VOffsetT { return 4 + 2*field }

func (t flatTable) at(pointer flatbuffers.UOffsetT) flatTable {
	return flatTable{&flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(pointer)}}
}

func (t flatTable) child(field flatbuffers.VOffsetT) flatTable {
	return t.at(t.Pos + flatbuffers.UOffsetT(t.Offset(slot(field))))
}

func (t flatTable) vector(field flatbuffers.VOffsetT) (start flatbuffers.UOffsetT, length int) {
	offset := flatbuffers.UOffsetT(t.Offset(slot(field)))
	if offset == 0 {
		return 0, 0
	}
	return t.Vector(offset), t.VectorLen(offset)
}
