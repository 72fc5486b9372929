package results

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/herglotz/herglotz/internal/store/table"
)

const parquetMagic = "PAR1"

// parquetEncoder writes each column of a row group as one page. Arrow writes the
// page headers and the footer, and compresses. The pages' contents come from
// type page, because Arrow's column writers hash and count every value, where
// a key column here is a few long runs.
type parquetEncoder struct {
	out        *sink
	footer     *metadata.FileMetaDataBuilder
	groups     int
	pager      file.PageWriter
	page       page
	codec      compress.Codec
	compressed []byte
}

func createParquet(out *sink, spec table.File) (encoder, error) {
	nodes := make(schema.FieldList, len(spec.Fields))
	for i, field := range spec.Fields {
		var logical schema.LogicalType = schema.NoLogicalType{}
		if field.Type == table.String {
			logical = schema.StringLogicalType{}
		}
		node, err := schema.NewPrimitiveNodeLogical(field.Name, parquet.Repetitions.Optional, logical, physicalType(field.Type), -1, -1)
		if err != nil {
			return nil, err
		}
		nodes[i] = node
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)
	if err != nil {
		return nil, err
	}
	pairs := metadata.NewKeyValueMetadata()
	keys, values := keyValues(spec)
	for i, key := range keys {
		if err := pairs.Append(key, values[i]); err != nil {
			return nil, err
		}
	}
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
	footer := metadata.NewFileMetadataBuilder(schema.NewSchema(root), properties, pairs)
	codec, err := compress.GetCodec(compress.Codecs.Snappy)
	if err != nil {
		return nil, err
	}
	_, err = out.Write([]byte(parquetMagic))
	return &parquetEncoder{out: out, footer: footer, codec: codec}, err
}

func physicalType(t table.Type) parquet.Type {
	return [...]parquet.Type{
		table.Float64: parquet.Types.Double,
		table.Int64:   parquet.Types.Int64,
		table.Int32:   parquet.Types.Int32,
		table.String:  parquet.Types.ByteArray,
		table.Bool:    parquet.Types.Boolean,
	}[t]
}

func (e *parquetEncoder) writeGroup(group *table.Batch) error {
	rowGroup := e.footer.AppendRowGroup()
	rowGroup.SetNumRows(group.Len())
	var size int64
	for i := range group.Columns {
		if err := e.page.encode(&group.Columns[i]); err != nil {
			return err
		}
		if err := e.writeChunk(rowGroup.NextColumnChunk(), group.Len()); err != nil {
			return err
		}
		size += int64(len(e.page.dictionary) + len(e.page.data))
	}
	e.groups++
	return rowGroup.Finish(size, int16(e.groups-1))
}

func (e *parquetEncoder) writeChunk(chunk *metadata.ColumnChunkMetaDataBuilder, rows int) (err error) {
	// The ordinals, here 0, matter only to encryption.
	const level = compress.DefaultCompressionLevel
	if e.pager == nil {
		e.pager, err = file.NewPageWriter(e.out, compress.Codecs.Snappy, level, chunk, 0, 0, memory.DefaultAllocator, false, nil, nil)
	} else {
		err = e.pager.Reset(e.out, compress.Codecs.Snappy, level, chunk, 0, 0, nil, nil)
	}
	if err != nil {
		return err
	}
	p := &e.page
	encoding := parquet.Encodings.Plain
	if p.entries > 0 {
		encoding = parquet.Encodings.RLEDict
		dictionary := file.NewDictionaryPage(memory.NewBufferBytes(p.dictionary), int32(p.entries), parquet.Encodings.Plain)
		if _, err := e.pager.WriteDictionaryPage(dictionary); err != nil {
			return err
		}
	}
	// The pager's own Compress would allocate for every page.
	bound := int(e.codec.CompressBound(int64(len(p.data))))
	e.compressed = slices.Grow(e.compressed[:0], bound)[:bound]
	body := memory.NewBufferBytes(e.codec.Encode(e.compressed, p.data))
	data := file.NewDataPageV1(body, int32(rows), encoding, parquet.Encodings.RLE, parquet.Encodings.RLE, int32(len(p.data)))
	defer data.Release()
	if _, err := e.pager.WriteDataPage(data); err != nil {
		return err
	}
	stats := metadata.EncodedStatistics{Signed: chunk.Descr().SortOrder() == schema.SortSIGNED}
	stats.SetNullCount(int64(p.nulls))
	if p.min != nil {
		stats.SetMin(p.min).SetMax(p.max).ApplyStatSizeLimits(int(parquet.DefaultMaxStatsSize))
	}
	chunk.SetStats(stats)
	return e.pager.Close(p.entries > 0, false)
}

func (e *parquetEncoder) finish() error {
	footer, err := e.footer.Finish()
	if err != nil {
		return err
	}
	size, err := footer.WriteTo(e.out, nil)
	if err != nil {
		return err
	}
	_, err = e.out.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(size)), parquetMagic...))
	return err
}
