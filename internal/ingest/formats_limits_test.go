package ingest

// This file holds binary files that claim more than they hold, or stand for much more than they are.

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// matFile has the variables in a byte order. Each is made with matElement.
func matFile(order binary.AppendByteOrder, variables ...string) string {
	header := order.AppendUint16([]byte(strings.Repeat(" ", 124)), 0x0100)
	return string(order.AppendUint16(header, 'M'<<8|'I')) + strings.Join(variables, "")
}

func matElement(order binary.AppendByteOrder, kind uint32, data string) string {
	tag := order.AppendUint32(order.AppendUint32(nil, kind), uint32(len(data)))
	return string(tag) + data + strings.Repeat("\x00", -len(data)&7)
}

func matArray(order binary.AppendByteOrder, class, rows, columns uint32, content string) string {
	pair := func(a, b uint32) string { return string(order.AppendUint32(order.AppendUint32(nil, a), b)) }
	head := matElement(order, 6, pair(class, 0)) + matElement(order, 5, pair(rows, columns)) + matElement(order, 1, "A")
	return matElement(order, 14, head+content)
}

func matCompressed(variable string) string {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	Must(io.WriteString(w, variable))
	Check(w.Close())
	return matElement(binary.LittleEndian, 15, packed.String())[:8+packed.Len()]
}

// SciPy writes neither of these: the other byte order, and doubles stored as small integers, as MATLAB does.
func TestMATLABFromOtherMachines(t *testing.T) {
	order := binary.BigEndian
	matrix := matArray(order, 6, 2, 2, matElement(order, 3, "\x00\x01\xff\xfe\x01\x00\x00\x04"))
	if got := describe(read(matFile(order, matrix), "step=1&layout=rows")); got != "1[0 1][1 256] 2[0 1][-2 4]" {
		t.Error(got)
	}
	table := matElement(order, 14, matElement(order, 6, "\x00\x00\x00\x11\x00\x00\x00\x00")+
		matElement(order, 1, "T")+matElement(order, 1, "MCOS")+matElement(order, 1, "table"))
	if got := describe(read(matFile(order, table), "")); !strings.Contains(got, "writetable") {
		t.Error(got)
	}
}

// longParquet has subjects of 1,000 points each, in row groups of up to a million rows.
func longParquet(rows int, value func() float64, properties ...parquet.WriterProperty) string {
	const groupRows = 1 << 20
	root := Must(schema.NewGroupNode("schema", parquet.Repetitions.Required, schema.FieldList{
		schema.NewByteArrayNode("id", parquet.Repetitions.Required, -1),
		schema.NewInt64Node("time", parquet.Repetitions.Required, -1),
		schema.NewFloat64Node("value", parquet.Repetitions.Required, -1),
	}, -1))
	var content bytes.Buffer
	w := file.NewParquetWriter(&content, root, file.WithWriterProps(parquet.NewWriterProperties(properties...)))
	for start := 0; start < rows; start += groupRows {
		var ids []parquet.ByteArray
		var times []int64
		var values []float64
		for n := start; n < min(start+groupRows, rows); n++ {
			ids = append(ids, strconv.AppendInt([]byte("rat "), int64(n/1000), 10))
			times = append(times, int64(n%1000))
			values = append(values, value())
		}
		group := Must(w.AppendRowGroupChecked())
		Must(Must(group.NextColumn()).(*file.ByteArrayColumnChunkWriter).WriteBatch(ids, nil, nil))
		Must(Must(group.NextColumn()).(*file.Int64ColumnChunkWriter).WriteBatch(times, nil, nil))
		Must(Must(group.NextColumn()).(*file.Float64ColumnChunkWriter).WriteBatch(values, nil, nil))
	}
	Check(w.Close())
	return content.String()
}

var deltaEncodings = []parquet.WriterProperty{
	parquet.WithDictionaryDefault(false),
	parquet.WithEncodingFor("id", parquet.Encodings.DeltaByteArray),
	parquet.WithEncodingFor("time", parquet.Encodings.DeltaBinaryPacked),
	parquet.WithEncodingFor("value", parquet.Encodings.ByteStreamSplit),
}

func TestParquetOfManyPages(t *testing.T) {
	const rows = 30_000
	for _, encodings := range [][]parquet.WriterProperty{nil, deltaEncodings} {
		n := 0.0
		count := func() float64 { n++; return n / 3 }
		properties := append(slices.Clone(encodings), parquet.WithDataPageSize(4<<10),
			parquet.WithCompression(compress.Codecs.Snappy))
		paths := Must(read(longParquet(rows, count, properties...), "")).Paths
		for k := range rows {
			p := paths[k/1000]
			isInPlace := p.ID == fmt.Sprint("rat ", k/1000) && p.Times[k%1000] == float64(k%1000)
			if !isInPlace || p.Values[k%1000] != float64(k+1)/3 {
				t.Fatalf("row %d is %s, %v, %v", k, p.ID, p.Times[k%1000], p.Values[k%1000])
			}
		}
	}
}

// oneColumnArrow is a stream with a single batch.
func oneColumnArrow(column arrow.Array, options ...ipc.Option) string {
	fields := arrow.NewSchema([]arrow.Field{{Name: "value", Type: column.DataType(), Nullable: true}}, nil)
	var content bytes.Buffer
	w := ipc.NewWriter(&content, append(options, ipc.WithSchema(fields))...)
	Check(w.Write(array.NewRecordBatch(fields, []arrow.Array{column}, int64(column.Len()))))
	Check(w.Close())
	return content.String()
}

// readOnBudget fails the test if reading takes much more memory than it has reserved, or fails with an error that is
// not fit for a user.
func readOnBudget(t *testing.T, content, query string, uploadBytes int64) string {
	const memoryBytes, mostWork = 64 << 20, 400 << 20
	var reserved int64
	limits := limitsOf(uploadBytes, 1000, 1000)
	limits.Reserve = func(bytes int64) error {
		if reserved+bytes > memoryBytes {
			return fault.Limit("", "the memory", memoryBytes, "MAX_MEMORY")
		}
		reserved += bytes
		return nil
	}
	before := allocatedBytes()
	data, err := readWithin(limits, strings.NewReader(content), query)
	if work := allocatedBytes() - before; work > mostWork || err != nil && fault.As(err) == nil {
		t.Fatalf("allocated %d MB, and got %v", work>>20, err)
	}
	return describe(data, err)
}

func TestBinaryFilesKeepWithinTheLimits(t *testing.T) {
	const uploadBytes = 4 << 20
	little := binary.LittleEndian
	zeros := strings.Repeat("\x00", 2*uploadBytes)
	noCells := strings.Repeat(matElement(little, 14, ""), 400_000)
	nested := matElement(little, 14, "")
	for range 100 {
		nested = matArray(little, 1, 1, 1, nested)
	}
	manyZeros := array.NewFloat64Builder(memory.DefaultAllocator)
	manyZeros.AppendValues(make([]float64, uploadBytes/4), nil)
	zero := func() float64 { return 0 }
	for _, c := range []struct{ name, file, want string }{
		{"a vast shape", numPyFile("'<f8'", "1000000, 1000000", "12345678"), "damaged"},
		{"a shape that overflows", numPyFile("'<f8'", "4294967296, 4294967296", ""), "damaged"},
		{"many rows of nothing", numPyFile("'<f8'", "1000000000000, 0", ""), "no array"},
		{"many empty records", numPyFile("[]", "1000000000000,", ""), "no array"},
		{"a vast field", numPyFile("[('a', '<f8', (1000000000,))]", "0,", ""), "damaged"},
		{"a long row", numPyFile("'|i1'", "2, 1000000", zeros[:2e6]), "MAX_"},
		{"a vast matrix", matFile(little, matArray(little, 6, 1<<31-1, 1<<31-1, matElement(little, 9, ""))), "damaged"},
		{"a vast cell array", matFile(little, matArray(little, 1, 1<<30, 1, "")), "damaged"},
		{"many empty cells", matFile(little, matCompressed(matArray(little, 1, 400_000, 1, noCells))), "MAX_MEMORY"},
		{"cells within cells", matFile(little, nested), "nested too deeply"},
		{"compressed zeros", matFile(little, matCompressed(zeros)), "MAX_BYTES"},
		{"Arrow of zeros", oneColumnArrow(manyZeros.NewArray(), ipc.WithZstd()), "MAX_BYTES"},
		{"Arrow of nulls", oneColumnArrow(array.NewNull(1 << 40)), "MAX_"},
		{
			"Parquet of zeros",
			longParquet(400_000, zero, parquet.WithDictionaryDefault(false),
				parquet.WithCompression(compress.Codecs.Zstd)),
			"MAX_BYTES",
		},
	} {
		if got := readOnBudget(t, c.file, "step=1", uploadBytes); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %.200s, not %s", c.name, got, c.want)
		}
	}
}

// Wherever a file gives a size or a count, one of these puts a vast one there: as a word, and as a varint.
func TestDamagedBinaryFilesAreReadOrRefused(t *testing.T) {
	deltas := longParquet(40, rand.New(rand.NewPCG(1, 2)).Float64, deltaEncodings...)
	files := []string{deltas}
	for name := range strings.FieldsSeq("zstd.parquet durations.parquet zstd.feather batches.arrows spot-on.mat") {
		files = append(files, formatFile(name))
	}
	for _, content := range files {
		for at := 8; at < len(content)-5; at++ {
			claim := []string{"\xff\xff\xff\x7f", "\x80\xff\xff\xff\x07"}[at%4&1]
			readOnBudget(t, content[:at]+claim+content[at+len(claim):], "", 1<<20)
		}
	}
}

var arrayQueries = []string{
	"", "step=1", "value=x,y", "value=x&layout=columns", "layout=rows&step=1", "time=t&group=arm", "sheet=X&step=1",
}

// fuzzFormat starts from the files with the endings.
func fuzzFormat(f *testing.F, endings ...string) {
	for i, entry := range Must(os.ReadDir(filepath.Join("testdata", "formats"))) {
		if slices.Contains(endings, filepath.Ext(entry.Name())) {
			f.Add(formatFile(entry.Name()), uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, content string, query uint8) {
		readOnBudget(t, content, arrayQueries[int(query)%len(arrayQueries)], 1<<20)
	})
}

func FuzzNumPy(f *testing.F)    { fuzzFormat(f, ".npy", ".npz") }
func FuzzMATLAB(f *testing.F)   { fuzzFormat(f, ".mat") }
func FuzzTrackXML(f *testing.F) { fuzzFormat(f, ".xml") }
func FuzzParquet(f *testing.F)  { fuzzFormat(f, ".parquet") }
func FuzzArrow(f *testing.F)    { fuzzFormat(f, ".arrow", ".arrows", ".feather") }
func FuzzForeign(f *testing.F)  { fuzzFormat(f, ".rds", ".rda", ".xz") }

func BenchmarkReadFormats(b *testing.B) {
	for _, points := range []int{1e6, 4e6} {
		rng := rand.New(rand.NewPCG(1, 2))
		var matrix []byte
		for range points {
			matrix = binary.LittleEndian.AppendUint64(matrix, math.Float64bits(rng.NormFloat64()))
		}
		for _, c := range []struct{ name, content, query string }{
			{"Parquet", longParquet(points, rng.NormFloat64, parquet.WithCompression(compress.Codecs.Snappy)), ""},
			{"NumPy", numPyFile("'<f8'", fmt.Sprint(points/1000, ", 1000"), string(matrix)), "step=1"},
		} {
			b.Run(fmt.Sprint(points, "/", c.name), func(b *testing.B) {
				for b.Loop() {
					Must(readWithin(limitsOf(1<<30, 1e7, 1e6), strings.NewReader(c.content), c.query))
				}
			})
		}
	}
}
