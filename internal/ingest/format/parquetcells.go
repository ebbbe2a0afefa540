package format

// This file turns the values of a Parquet column into cells, by their physical and their logical type.

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math/big"
	"time"

	"github.com/apache/arrow-go/v18/arrow/float16"
	"github.com/apache/arrow-go/v18/parquet"
	pqfile "github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

const (
	// parquetBatch is how many values of a column are decoded at a time.
	parquetBatch = 256
	// widestDecimal is 256 bits.
	widestDecimal = 32
	// longestFixed is the most bytes in a value of fixed length. Longer ones are no ids.
	longestFixed = 1024
)

// isFlatColumn reports whether a column has one number, time or text in each row.
func isFlatColumn(column *schema.Column) bool {
	switch column.LogicalType().(type) {
	case schema.BSONLogicalType, schema.GeometryLogicalType, schema.GeographyLogicalType:
		return false
	}
	return column.MaxRepetitionLevel() == 0 && column.TypeLength() <= longestFixed
}

// valueReader is the library's reader for one physical type.
type valueReader[T any] interface {
	pqfile.ColumnChunkReader
	ReadBatchInPage(size int64, values []T, definitions, repetitions []int16) (rows int64, present int, err error)
}

// cellsOf returns the function that writes a column's next cell. A row's definition level tells if it has a value.
func cellsOf[T any](w *rowWriter, reader valueReader[T], pages *checkedPages, write func(value T)) func() error {
	values, levels := make([]T, parquetBatch), make([]int16, parquetBatch)
	defined := reader.Descriptor().MaxDefinitionLevel()
	var restOfValues []T
	var restOfLevels []int16
	return func() error {
		if len(restOfLevels) == 0 {
			batch := int64(parquetBatch)
			if reader.HasNext() && pages.sharesPrefixes { // A batch could be many times as large as its page.
				batch = 1
			}
			rows, present, err := reader.ReadBatchInPage(batch, values, levels, nil)
			if err != nil || rows == 0 {
				return cmp.Or(err, reader.Err(), errors.New("a column ends too soon"))
			}
			restOfValues, restOfLevels = values[:present], levels[:rows]
		}
		if restOfLevels[0] < defined {
			w.missing()
		} else {
			write(restOfValues[0])
			restOfValues = restOfValues[1:]
		}
		restOfLevels = restOfLevels[1:]
		return nil
	}
}

// parquetCells takes durationTicks as 0 unless the column holds durations.
func parquetCells(w *rowWriter, pages *checkedPages, durationTicks int64) func() error {
	reader := pages.values()
	logical := reader.Descriptor().LogicalType()
	switch r := reader.(type) {
	case *pqfile.Float64ColumnChunkReader:
		return cellsOf(w, r, pages, w.float64)
	case *pqfile.Float32ColumnChunkReader:
		return cellsOf(w, r, pages, w.float32)
	case *pqfile.BooleanColumnChunkReader:
		return cellsOf(w, r, pages, w.bool)
	case *pqfile.Int32ColumnChunkReader:
		if isUnsigned(logical) {
			return cellsOf(w, r, pages, func(n int32) { w.uint(uint64(uint32(n))) })
		}
		write := parquetIntegers(w, logical, 0)
		return cellsOf(w, r, pages, func(n int32) { write(int64(n)) })
	case *pqfile.Int64ColumnChunkReader:
		return cellsOf(w, r, pages, parquetIntegers(w, logical, durationTicks))
	case *pqfile.Int96ColumnChunkReader: // The timestamps of Spark and Impala
		return cellsOf(w, r, pages, func(n parquet.Int96) { w.moment(n.ToTime()) })
	case *pqfile.ByteArrayColumnChunkReader:
		write := parquetBytes(w, logical)
		return cellsOf(w, r, pages, func(b parquet.ByteArray) { write(b) })
	}
	write := parquetBytes(w, logical)
	r := reader.(*pqfile.FixedLenByteArrayColumnChunkReader)
	return cellsOf(w, r, pages, func(b parquet.FixedLenByteArray) { write(b) })
}

func isUnsigned(logical schema.LogicalType) bool {
	integer, ok := logical.(schema.IntLogicalType)
	return ok && !integer.IsSigned()
}

var parquetTicks = map[schema.TimeUnitType]int64{
	schema.TimeUnitMillis: 1e3, schema.TimeUnitMicros: 1e6, schema.TimeUnitNanos: 1e9,
}

func parquetIntegers(w *rowWriter, logical schema.LogicalType, durationTicks int64) func(n int64) {
	switch t := logical.(type) {
	case schema.DecimalLogicalType:
		unscaled := new(big.Int)
		return func(n int64) { w.decimal(unscaled.SetInt64(n), t.Scale()) }
	case schema.DateLogicalType:
		return func(days int64) { w.moment(time.Unix(secondsPerDay*days, 0)) }
	case schema.TimestampLogicalType:
		ticks := parquetTicks[t.TimeUnit()]
		return func(n int64) { w.moment(afterEpoch(n, ticks)) }
	case schema.TimeLogicalType:
		ticks := parquetTicks[t.TimeUnit()]
		return func(n int64) { w.clock(afterEpoch(n, ticks)) }
	}
	switch {
	case durationTicks > 0:
		return func(n int64) { w.duration(afterEpoch(n, durationTicks)) }
	case isUnsigned(logical):
		return func(n int64) { w.uint(uint64(n)) }
	}
	return w.int
}

func parquetBytes(w *rowWriter, logical schema.LogicalType) func(b []byte) {
	switch t := logical.(type) {
	case schema.DecimalLogicalType:
		return func(b []byte) { w.decimal(fromTwosComplement(b[max(len(b)-widestDecimal, 0):]), t.Scale()) }
	case schema.Float16LogicalType:
		return func(b []byte) { w.float32(float16.FromLEBytes(b).Float32()) }
	case schema.IntervalLogicalType: // Months, days and milliseconds, as DuckDB writes durations
		part := func(b []byte) int64 { return int64(int32(binary.LittleEndian.Uint32(b))) }
		return func(b []byte) { w.interval(part(b), part(b[4:]), part(b[8:])*int64(time.Millisecond)) }
	}
	return w.bytes
}

// fromTwosComplement reads a signed integer whose highest byte comes first.
func fromTwosComplement(b []byte) *big.Int {
	n := new(big.Int).SetBytes(b)
	if len(b) > 0 && int8(b[0]) < 0 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	return n
}
