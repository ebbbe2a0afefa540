package service

// This file writes and reads what a job's input holds after its paths: the groups, the columns, and each subject's
// covariates, in that order. The input's report says which there are.
//
// The groups and each column are a list of texts: a uint32 length for each subject, then the texts end to end.

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	lengthBytes = 4
	sliceBytes  = 24
)

// textsOf returns the lists of texts, in the order in which they are stored.
func textsOf(data *ingest.Data) (lists [][]string) {
	if data.Groups != nil {
		lists = append(lists, data.Groups)
	}
	for _, column := range data.Columns {
		lists = append(lists, column.Values)
	}
	return lists
}

// traitBytes is what writeTraits writes. It is also about what they take in an answer.
func traitBytes(data *ingest.Data) (size int64) {
	for _, texts := range textsOf(data) {
		size += textBytes(texts)
	}
	return size + floatBytes*int64(len(data.Paths)*len(data.Report.Covariates))
}

// writeTraits leaves it to Flush to report a failure.
func writeTraits(out *bufio.Writer, data *ingest.Data) {
	for _, texts := range textsOf(data) {
		writeTexts(out, texts)
	}
	for _, values := range data.Covariates {
		writeFloats(out, values)
	}
}

// textBytes is what writeTexts writes.
func textBytes(texts []string) (size int64) {
	for _, text := range texts {
		size += int64(lengthBytes + len(text))
	}
	return size
}

func writeTexts(out *bufio.Writer, texts []string) {
	for _, text := range texts {
		_, _ = out.Write(binary.LittleEndian.AppendUint32(out.AvailableBuffer(), uint32(len(text))))
	}
	for _, text := range texts {
		_, _ = out.WriteString(text)
	}
}

// readTraits adds to data that has its paths and its report.
func readTraits(ctx context.Context, r *bufio.Reader, data *ingest.Data) (err error) {
	subjects, report := len(data.Paths), data.Report
	if report.Group != "" {
		data.Groups, err = readTexts(ctx, r, subjects)
		if err != nil {
			return err
		}
	}
	for _, name := range slices.Concat(report.Covariates, report.Unused) {
		values, err := readTexts(ctx, r, subjects)
		if err != nil {
			return err
		}
		data.Columns = append(data.Columns, wire.Column{Name: name, Values: values})
	}
	covariates := len(report.Covariates)
	if covariates == 0 {
		return nil
	}
	if err := memory.Reserve(ctx, int64(subjects)*int64(sliceBytes+floatBytes*covariates)); err != nil {
		return err
	}
	numbers := make([]float64, subjects*covariates)
	data.Covariates = slices.Collect(slices.Chunk(numbers, covariates))
	return readFloats(r, numbers)
}

func readTexts(ctx context.Context, r *bufio.Reader, count int) ([]string, error) {
	const stringBytes = 16
	if err := memory.Reserve(ctx, int64(count)*(2*lengthBytes+stringBytes)); err != nil {
		return nil, err
	}
	lengths := make([]uint32, count)
	if err := binary.Read(r, binary.LittleEndian, lengths); err != nil {
		return nil, err
	}
	var total int64
	for _, length := range lengths {
		total += int64(length)
	}
	if err := memory.Reserve(ctx, 2*total); err != nil { // It is copied once.
		return nil, err
	}
	content := make([]byte, total)
	if _, err := io.ReadFull(r, content); err != nil {
		return nil, err
	}
	rest := string(content)
	texts := make([]string, count)
	for i, length := range lengths {
		texts[i], rest = rest[:length], rest[length:]
	}
	return texts, nil
}
