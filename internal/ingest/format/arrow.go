package format

// This file reads Arrow's file format, which is also Feather's of version 2, and its stream format.

import (
	"bytes"
	"context"
	"io"
	"math/big"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	arrowarray "github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
)

// arrowReader is a reader of either format. A batch is valid until the next, and the last is followed by io.EOF.
type arrowReader interface {
	Schema() *arrow.Schema
	Read() (arrow.RecordBatch, error)
}

func (u *Upload) readArrow(ctx context.Context, name string, src io.Reader) error {
	file := u.hold(ctx, "Arrow file")
	defer file.close()
	content, err := file.readStored(src)
	if err != nil {
		return err
	}
	var reader arrowReader
	var columns []frameColumn
	var nested []string
	err = file.decode(func() error {
		rows, err := checkArrow(file, content)
		if err != nil {
			return err
		}
		memory := ipc.WithAllocator(allocator{file: file, countsAsUnpacked: true})
		if hasPrefix(content, arrowFileMark) {
			reader, err = ipc.NewMappedFileReader(content, memory)
		} else {
			reader, err = ipc.NewReader(bytes.NewReader(content), memory)
		}
		if err != nil {
			return err
		}
		for j, field := range reader.Schema().Fields() {
			if isFlat(field.Type) {
				columns = append(columns, frameColumn{title: field.Name, position: j})
			} else {
				nested = append(nested, field.Name)
			}
		}
		description, _ := reader.Schema().Metadata().GetValue(pandasKey)
		columns = withIndexFirst(columns, description, rows)
		return nil
	})
	if err != nil {
		return err
	}
	return u.readFrame(ctx, Origin{File: name, Format: Arrow}, nested, func(w *rowWriter) error {
		return file.guard(func() error { return writeArrow(w, reader, columns) })
	})
}

func writeArrow(w *rowWriter, reader arrowReader, columns []frameColumn) error {
	w.header(titlesOf(columns))
	cells := make([]func(i int), len(columns))
	var row int64
	for !w.stopped && len(columns) > 0 {
		batch, err := reader.Read()
		if err == io.EOF {
			break
		}
		if err != nil {
			return err
		}
		for j, c := range columns {
			if c.position < 0 {
				cells[j] = func(int) { w.int(c.start + row*c.step) }
			} else {
				cells[j] = arrowCells(w, batch.Column(c.position))
			}
		}
		for i := 0; i < int(batch.NumRows()) && !w.stopped; i++ {
			for _, write := range cells {
				write(i)
			}
			w.endRow()
			row++
		}
	}
	return nil
}

// isFlat reports whether arrowCells knows a type.
func isFlat(t arrow.DataType) bool {
	switch t := t.(type) {
	case *arrow.DictionaryType:
		return isFlat(t.ValueType)
	case arrow.ExtensionType:
		return isFlat(t.StorageType())
	case arrow.NestedType, *arrow.MonthIntervalType, *arrow.DayTimeIntervalType:
		return false
	}
	return true
}

// arrowCells returns the function that writes a column's cell in row i.
func arrowCells(w *rowWriter, column arrow.Array) func(i int) {
	write := arrowValues(w, column)
	if column.NullN() == 0 {
		return write
	}
	return func(i int) {
		if column.IsNull(i) {
			w.missing()
		} else {
			write(i)
		}
	}
}

func ticksPerSecond(unit arrow.TimeUnit) int64 { return int64(time.Second / unit.Multiplier()) }

func signedCells[T int8 | int16 | int32 | int64](w *rowWriter, values []T) func(int) {
	return func(i int) { w.int(int64(values[i])) }
}

func unsignedCells[T uint8 | uint16 | uint32 | uint64](w *rowWriter, values []T) func(int) {
	return func(i int) { w.uint(uint64(values[i])) }
}

func arrowValues(w *rowWriter, column arrow.Array) func(i int) {
	switch a := column.(type) {
	case *arrowarray.Float64:
		return func(i int) { w.float64(a.Value(i)) }
	case *arrowarray.Float32:
		return func(i int) { w.float32(a.Value(i)) }
	case *arrowarray.Float16:
		return func(i int) { w.float32(a.Value(i).Float32()) }
	case *arrowarray.Int8:
		return signedCells(w, a.Values())
	case *arrowarray.Int16:
		return signedCells(w, a.Values())
	case *arrowarray.Int32:
		return signedCells(w, a.Values())
	case *arrowarray.Int64:
		return signedCells(w, a.Values())
	case *arrowarray.Uint8:
		return unsignedCells(w, a.Values())
	case *arrowarray.Uint16:
		return unsignedCells(w, a.Values())
	case *arrowarray.Uint32:
		return unsignedCells(w, a.Values())
	case *arrowarray.Uint64:
		return unsignedCells(w, a.Values())
	case *arrowarray.Boolean:
		return func(i int) { w.bool(a.Value(i)) }
	case interface{ Value(int) string }:
		return func(i int) { w.text(a.Value(i)) }
	case interface{ Value(int) []byte }:
		return func(i int) { w.bytes(a.Value(i)) }
	case *arrowarray.Dictionary:
		entry := arrowCells(w, a.Dictionary())
		return func(i int) { entry(a.GetValueIndex(i)) }
	case arrowarray.ExtensionArray:
		return arrowValues(w, a.Storage())
	}
	if decimal, ok := column.DataType().(arrow.DecimalType); ok {
		return arrowDecimals(w, column, decimal.GetScale())
	}
	return arrowTimes(w, column)
}

func arrowDecimals(w *rowWriter, column arrow.Array, scale int32) func(i int) {
	switch a := column.(type) {
	case *arrowarray.Decimal32:
		return func(i int) { w.decimal(big.NewInt(int64(a.Value(i))), scale) }
	case *arrowarray.Decimal64:
		return func(i int) { w.decimal(big.NewInt(int64(a.Value(i))), scale) }
	case *arrowarray.Decimal128:
		return func(i int) { w.decimal(a.Value(i).BigInt(), scale) }
	}
	a := column.(*arrowarray.Decimal256)
	return func(i int) { w.decimal(a.Value(i).BigInt(), scale) }
}

// arrowTimes takes any other column for one of nulls. A timestamp counts from 1970 in UTC, whatever its zone.
func arrowTimes(w *rowWriter, column arrow.Array) func(i int) {
	switch a := column.(type) {
	case *arrowarray.Timestamp:
		ticks := ticksPerSecond(a.DataType().(*arrow.TimestampType).Unit)
		return func(i int) { w.moment(afterEpoch(int64(a.Value(i)), ticks)) }
	case *arrowarray.Date32:
		return func(i int) { w.moment(time.Unix(secondsPerDay*int64(a.Value(i)), 0)) }
	case *arrowarray.Date64:
		return func(i int) { w.moment(time.UnixMilli(int64(a.Value(i)))) }
	case *arrowarray.Time32:
		ticks := ticksPerSecond(a.DataType().(*arrow.Time32Type).Unit)
		return func(i int) { w.clock(afterEpoch(int64(a.Value(i)), ticks)) }
	case *arrowarray.Time64:
		ticks := ticksPerSecond(a.DataType().(*arrow.Time64Type).Unit)
		return func(i int) { w.clock(afterEpoch(int64(a.Value(i)), ticks)) }
	case *arrowarray.Duration:
		ticks := ticksPerSecond(a.DataType().(*arrow.DurationType).Unit)
		return func(i int) { w.duration(afterEpoch(int64(a.Value(i)), ticks)) }
	case *arrowarray.MonthDayNanoInterval:
		return func(i int) {
			v := a.Value(i)
			w.interval(int64(v.Months), int64(v.Days), v.Nanoseconds)
		}
	}
	return func(int) { w.missing() }
}
