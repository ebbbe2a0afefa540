package format

// This file reads a Parquet file, row group by row group. It uses the library's readers of single columns, since its
// reader of whole tables would bring in gRPC.

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	pqfile "github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// arrowSchemaKey is the entry of the metadata in which Arrow's writers keep the types that Parquet lacks.
const arrowSchemaKey = "ARROW:schema"

type parquetFile struct {
	*heldFile
	content  []byte
	metadata *metadata.FileMetaData
	columns  []frameColumn
	// nested names the columns that are not read.
	nested []string
	// durations has the ticks in a second for each column of durations, which Parquet stores as plain integers.
	durations map[string]int64
}

func (u *Upload) readParquet(ctx context.Context, name string, src io.Reader) error {
	file := u.hold(ctx, "Parquet file")
	defer file.close()
	content, err := file.readStored(src)
	if err != nil {
		return err
	}
	p := &parquetFile{heldFile: file, content: content, durations: map[string]int64{}}
	if err := file.decode(p.open); err != nil {
		return err
	}
	return u.readFrame(ctx, Origin{File: name, Format: Parquet}, p.nested, func(w *rowWriter) error {
		return file.guard(func() error { return p.write(w) })
	})
}

func (p *parquetFile) open() error {
	footer, err := checkParquetFooter(p.heldFile, p.content)
	if err != nil {
		return err
	}
	p.metadata, err = metadata.NewFileMetaData(footer, nil)
	if err != nil {
		return err
	}
	if p.metadata.IsSetEncryptionAlgorithm() {
		return refuse.Unreadable("this is an encrypted Parquet file, which cannot be read; save it without encryption")
	}
	for j := range p.metadata.Schema.NumColumns() {
		column := p.metadata.Schema.Column(j)
		if isFlatColumn(column) {
			p.columns = append(p.columns, frameColumn{title: column.Path(), position: j})
		} else if name := column.ColumnPath()[0]; len(p.nested) == 0 || p.nested[len(p.nested)-1] != name {
			p.nested = append(p.nested, name)
		}
	}
	p.columns = withIndexFirst(p.columns, p.entry(pandasKey), p.metadata.NumRows)
	return p.findDurations()
}

// entry is empty if the metadata lacks it.
func (p *parquetFile) entry(key string) string {
	if value := p.metadata.KeyValueMetadata().FindValue(key); value != nil {
		return *value
	}
	return ""
}

// findDurations passes over a schema that it cannot read, since the file is whole without it.
func (p *parquetFile) findDurations() error {
	stream, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(p.entry(arrowSchemaKey), "="))
	if err != nil || len(stream) == 0 {
		return nil
	}
	defer func() { _ = recover() }()
	if _, err := checkArrow(p.heldFile, slices.Clip(stream)); err != nil {
		if IsDamage(err) {
			return nil
		}
		return err
	}
	reader, err := ipc.NewReader(bytes.NewReader(stream), ipc.WithAllocator(allocator{file: p.heldFile}))
	if err != nil {
		return p.refusal
	}
	for _, field := range reader.Schema().Fields() {
		if duration, ok := field.Type.(*arrow.DurationType); ok {
			p.durations[field.Name] = ticksPerSecond(duration.Unit)
		}
	}
	return nil
}

func (p *parquetFile) write(w *rowWriter) error {
	w.header(titlesOf(p.columns))
	var row int64
	for g := 0; g < p.metadata.NumRowGroups() && len(p.columns) > 0 && !w.stopped; g++ {
		if err := p.writeGroup(w, p.metadata.RowGroup(g), &row); err != nil {
			return err
		}
	}
	return nil
}

// writeGroup counts its rows onto row.
func (p *parquetFile) writeGroup(w *rowWriter, group *metadata.RowGroupMetaData, row *int64) error {
	if group.NumRows() == 0 {
		return nil
	}
	keptBefore := p.keptBytes
	defer func() { p.keptBytes = keptBefore }() // Nothing of a group is used after it.
	cells := make([]func() error, len(p.columns))
	for j, c := range p.columns {
		if c.position < 0 {
			cells[j] = func() error {
				w.int(c.start + *row*c.step)
				return nil
			}
			continue
		}
		pages, err := p.openChunk(group, c.position)
		if err != nil {
			return err
		}
		cells[j] = parquetCells(w, pages, p.durations[pages.column.Path()])
	}
	for i := int64(0); i < group.NumRows() && !w.stopped; i++ {
		for _, write := range cells {
			if err := write(); err != nil {
				return err
			}
		}
		w.endRow()
		*row++
	}
	return nil
}

// chunkReaderBytes is the memory of the readers of one column, without its pages.
const chunkReaderBytes = 16 << 10

// openChunk returns the pages of one column in a row group.
func (p *parquetFile) openChunk(group *metadata.RowGroupMetaData, position int) (*checkedPages, error) {
	chunk, err := group.ColumnChunk(position)
	if err != nil {
		return nil, err
	}
	start, length := chunk.DataPageOffset(), chunk.TotalCompressedSize()
	if dictionary := chunk.DictionaryPageOffset(); chunk.HasDictionaryPage() && dictionary > 0 {
		start = min(start, dictionary)
	}
	if start < 0 || length < 0 || length > int64(len(p.content))-start || chunk.NumValues() != group.NumRows() {
		return nil, errors.New("a column lies outside the file, or is not as long as the others")
	}
	codec, err := boundedCodecFor(chunk.Compression())
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(p.unpack(length), p.keep(chunkReaderBytes+int(length))); err != nil {
		return nil, err
	}
	memoryOfPages := allocator{file: p.heldFile}
	stored, err := parquet.NewReaderProperties(memoryOfPages).GetStream(bytes.NewReader(p.content), start, length)
	if err != nil {
		return nil, err
	}
	//nolint:staticcheck // Only with this deprecated function can a codec be chosen.
	pages, err := pqfile.NewPageReader(stored, chunk.NumValues(), codec, memoryOfPages, nil)
	if err != nil {
		return nil, err
	}
	column := p.metadata.Schema.Column(position)
	return &checkedPages{PageReader: pages, file: p.heldFile, column: column, paidBytes: length}, nil
}

// values returns the reader that decodes the pages.
func (p *checkedPages) values() pqfile.ColumnChunkReader {
	reserved := allocator{file: p.file}
	buffers := &sync.Pool{New: func() any { return memory.NewResizableBuffer(reserved) }}
	//nolint:staticcheck // Only with this deprecated function can pages be checked before they are decoded.
	return pqfile.NewColumnReader(p.column, p, reserved, buffers)
}
