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
	out    *sink
	footer *metadata.FileMetaDataBuilder
	groups int
	pager  file.PageWriter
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
	_, err = out.Write([]byte(parquetMagic))
	return &parquetEncoder{out: out, footer: footer}, err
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

// chunk is a column of a group, ready to be written.
type chunk struct {
	pageHeader
	compressed []byte
	size       int // before compression
}

func encodeParquet(g *group) error {
	codec, err := compress.GetCodec(compress.Codecs.Snappy)
	if err != nil {
		return err
	}
	if g.chunks == nil {
		g.chunks = make([]chunk, len(g.batches[0].Columns))
	}
	for i := range g.chunks {
		p, c := &g.page, &g.chunks[i]
		if err := p.encode(g.column(i), g.rows); err != nil {
			return err
		}
		// The pager's own Compress would allocate for every page.
		bound := int(codec.CompressBound(int64(len(p.data))))
		*c = chunk{p.pageHeader, codec.Encode(slices.Grow(c.compressed[:0], bound)[:bound], p.data), len(p.data)}
	}
	return nil
}

func (e *parquetEncoder) writeGroup(g *group) error {
	rowGroup := e.footer.AppendRowGroup()
	rowGroup.SetNumRows(g.rows)
	var size int64
	for i := range g.chunks {
		c := &g.chunks[i]
		if err := e.writeChunk(rowGroup.NextColumnChunk(), c, g.rows); err != nil {
			return err
		}
		size += int64(len(c.dictionary) + c.size)
	}
	e.groups++
	return rowGroup.Finish(size, int16(e.groups-1))
}

func (e *parquetEncoder) writeChunk(chunk *metadata.ColumnChunkMetaDataBuilder, p *chunk, rows int) (err error) {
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
	if p.entries > 0 {
		dictionary := file.NewDictionaryPage(memory.NewBufferBytes(p.dictionary), int32(p.entries), parquet.Encodings.Plain)
		if _, err := e.pager.WriteDictionaryPage(dictionary); err != nil {
			return err
		}
	}
	data := file.NewDataPageV1(memory.NewBufferBytes(p.compressed), int32(rows), p.encoding, parquet.Encodings.RLE, parquet.Encodings.RLE, int32(p.size))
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
	if err := e.pager.Close(p.entries > 0, false); err != nil {
		return err
	}
	if p.encoding == parquet.Encodings.DeltaBinaryPacked {
		// Arrow lists the encoding that the file's properties give, in a type of its own.
		setAs(&chunk.Contents().MetaData.Encodings[0], p.encoding)
	}
	return nil
}

func setAs[T ~int64](to *T, encoding parquet.Encoding) { *to = T(encoding) }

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
