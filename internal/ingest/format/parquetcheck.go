package format

// This file checks what a Parquet file claims of its sizes, wherever the library would take the memory unasked.
// Damage makes some of these functions panic, so they run under heldFile.guard.

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/apache/arrow-go/v18/parquet"
	pqfile "github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"
	"github.com/apache/thrift/lib/go/thrift"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// footerGrowth is the memory of a byte of the footer, once it is decoded.
	footerGrowth = 64
	// parquet.thrift's numbers of FileMetaData.schema, SchemaElement.name and SchemaElement.num_children
	schemaField, nameField, childrenField = 2, 4, 5
	// dictionaryEntryBytes is the memory of a decoded entry, and deltaValueBytes that of a value's two lengths.
	dictionaryEntryBytes, deltaValueBytes = 48, 8
	// largestDeltaBlock is far more values than any writer puts in one block.
	largestDeltaBlock = 1 << 16
)

var errParquetClaims = errors.New("it claims more than it holds")

// checkParquetFooter returns the footer, and reserves its memory.
func checkParquetFooter(file *heldFile, content []byte) ([]byte, error) {
	end := len(content) - len(parquetMark) - 4
	if end < len(parquetMark) || !bytes.HasSuffix(content, []byte(parquetMark)) {
		return nil, errors.New("it has no footer")
	}
	length := int(binary.LittleEndian.Uint32(content[end:]))
	if length > end {
		return nil, errParquetClaims
	}
	footer := content[end-length : end : end]
	if err := file.keep(footerGrowth * length); err != nil {
		return nil, err
	}
	in := thrift.NewTCompactProtocolConf(&thrift.TMemoryBuffer{Buffer: bytes.NewBuffer(footer)}, nil)
	return footer, thriftFields(file.ctx, in, func(id int16, kind thrift.TType) error {
		if id == schemaField && kind == thrift.LIST {
			return checkParquetSchema(file, in)
		}
		return in.Skip(file.ctx, kind)
	})
}

// thriftFields calls read, which must take the value, for each field of a struct.
func thriftFields(ctx context.Context, in thrift.TProtocol, read func(id int16, kind thrift.TType) error) error {
	if _, err := in.ReadStructBegin(ctx); err != nil {
		return err
	}
	for {
		_, kind, id, err := in.ReadFieldBegin(ctx)
		if err != nil {
			return err
		}
		if kind == thrift.STOP {
			return in.ReadStructEnd(ctx)
		}
		if err := read(id, kind); err != nil {
			return err
		}
	}
}

// checkParquetSchema bounds the tree of columns, which is stored as a list in which each group counts its children.
func checkParquetSchema(file *heldFile, in thrift.TProtocol) error {
	const columnBytes = 1024
	ctx := file.ctx
	_, elements, err := in.ReadListBegin(ctx)
	if err != nil {
		return err
	}
	type group struct{ unread, pathLength int }
	open := []group{{unread: elements}}
	for range elements {
		var name string
		var children int32
		err := thriftFields(ctx, in, func(id int16, kind thrift.TType) (err error) {
			switch {
			case id == nameField && kind == thrift.STRING:
				name, err = in.ReadString(ctx)
			case id == childrenField && kind == thrift.I32:
				children, err = in.ReadI32(ctx)
			default:
				err = in.Skip(ctx, kind)
			}
			return err
		})
		for open[len(open)-1].unread == 0 {
			open = open[:len(open)-1]
		}
		parent := &open[len(open)-1]
		parent.unread--
		pathLength := parent.pathLength + len(name) + 1
		if err := cmp.Or(err, file.keep(columnBytes+listGrowth*pathLength), parallel.Yield(ctx)); err != nil {
			return err
		}
		if children < 0 || int(children) > elements || len(open) > deepestField {
			return errParquetClaims
		}
		open = append(open, group{unread: int(children), pathLength: pathLength})
	}
	return nil
}

// checkedPages counts each page of a column against the limits, before its values are decoded.
type checkedPages struct {
	pqfile.PageReader
	file   *heldFile
	column *schema.Column
	// paidBytes is what is left of the column's stored size, which was counted when it was opened.
	paidBytes int64
	// scratchBytes is reserved for decoding one page.
	scratchBytes int
	// sharesPrefixes is set if the strings of the current page are stored without what they share.
	sharesPrefixes bool
	err            error
}

func (p *checkedPages) Err() error { return cmp.Or(p.err, p.PageReader.Err()) }

func (p *checkedPages) Next() bool {
	if p.err != nil || !p.PageReader.Next() {
		return false
	}
	p.err = p.check(p.Page())
	return p.err == nil
}

func (p *checkedPages) check(page pqfile.Page) error {
	size := int64(len(page.Data()))
	paid := min(size, p.paidBytes)
	p.paidBytes -= paid
	if err := p.file.unpack(size - paid); err != nil {
		return err
	}
	p.sharesPrefixes = parquet.Encoding(page.Encoding()) == parquet.Encodings.DeltaByteArray
	count := int(page.NumValues())
	if _, isDictionary := page.(*pqfile.DictionaryPage); isDictionary {
		return p.file.keep(dictionaryEntryBytes * min(count, 8*len(page.Data())))
	}
	switch encoding := parquet.Encoding(page.Encoding()); encoding {
	case parquet.Encodings.Plain, parquet.Encodings.PlainDict, parquet.Encodings.RLEDict, parquet.Encodings.RLE:
		return nil
	case parquet.Encodings.ByteStreamSplit:
		return p.reserveScratch(len(page.Data()))
	case parquet.Encodings.DeltaBinaryPacked, parquet.Encodings.DeltaLengthByteArray, parquet.Encodings.DeltaByteArray:
		return p.checkDeltas(page, encoding)
	default:
		return refuse.Unreadable("the column %s has the encoding %v, which is not read; save it with another",
			fault.Quote(p.column.Path()), encoding)
	}
}

func (p *checkedPages) reserveScratch(bytes int) error {
	more := max(bytes-p.scratchBytes, 0)
	p.scratchBytes += more
	return p.file.keep(more)
}

// checkDeltas looks at the headers of the runs of integers in a page: the values, or strings' prefixes and lengths.
func (p *checkedPages) checkDeltas(page pqfile.Page, encoding parquet.Encoding) error {
	values := slices.Clip(page.Data())
	switch page := page.(type) {
	case *pqfile.DataPageV2:
		values = values[page.DefinitionLevelByteLen()+page.RepetitionLevelByteLen():]
	case *pqfile.DataPageV1:
		if p.column.MaxDefinitionLevel() > 0 && page.DefinitionLevelEncoding() != parquet.Encodings.RLE {
			return errors.New("its levels and its values are encoded in ways that do not go together")
		}
		if p.column.MaxDefinitionLevel() > 0 {
			values = values[4+binary.LittleEndian.Uint32(values):]
		}
	}
	if len(values) == 0 {
		return nil
	}
	run, err := readDeltaHeader(values)
	if err == nil && encoding == parquet.Encodings.DeltaByteArray {
		_, err = readDeltaHeader(run.skip())
	}
	if err != nil {
		return err
	}
	scratch := 2 * floatBytes * int(run.blockValues)
	if encoding != parquet.Encodings.DeltaBinaryPacked { // All the lengths are decoded at once.
		lengths := deltaValueBytes * int(page.NumValues())
		scratch += lengths + 2*len(values)
		err = p.file.unpack(int64(lengths))
	}
	return cmp.Or(err, p.reserveScratch(scratch))
}

// deltaRun is integers in the encoding DELTA_BINARY_PACKED.
type deltaRun struct {
	blockValues, miniblocks, values uint64
	blocks                          []byte
}

func readDeltaHeader(data []byte) (run deltaRun, err error) {
	var first uint64
	for _, field := range []*uint64{&run.blockValues, &run.miniblocks, &run.values, &first} {
		var n int
		*field, n = binary.Uvarint(data)
		if n <= 0 {
			return run, errParquetClaims
		}
		data = data[n:]
	}
	run.blocks = data
	if run.blockValues > largestDeltaBlock || run.miniblocks == 0 || run.miniblocks > run.blockValues {
		return run, errParquetClaims
	}
	return run, nil
}

// skip returns what follows the run. Each block has its least step, each miniblock's width in bits, and then those
// miniblocks that hold values.
func (r deltaRun) skip() []byte {
	data, perMiniblock := r.blocks, r.blockValues/r.miniblocks
	for read := uint64(1); read < r.values; {
		_, n := binary.Uvarint(data)
		widths := data[n:][:r.miniblocks]
		data = data[n+len(widths):]
		for i := 0; i < len(widths) && read < r.values; i++ {
			data = data[uint64(widths[i])*perMiniblock/8:]
			read += perMiniblock
		}
	}
	return data
}
