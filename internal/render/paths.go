// This file writes simulated paths, which are drawn as they are written, in forms that an estimate reads back.

package render

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"
	"sync"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// batchTexts holds a *[]byte for each batch that has been written, to be used again.
var batchTexts sync.Pool

// pathFormat appends the text of the path that has this index among the subjects.
type pathFormat func(dst []byte, index int, path model.Path) []byte

// writePaths turns the paths into text on the workers, and writes that in order.
func writePaths(out *bufio.Writer, s *wire.Simulated, appendPath pathFormat) error {
	format := func(first int, paths []model.Path) (text []byte) {
		if spare, ok := batchTexts.Get().(*[]byte); ok {
			text = (*spare)[:0]
		}
		for i, path := range paths {
			text = appendPath(text, first+i, path)
		}
		return text
	}
	emit := func(text []byte) error {
		defer batchTexts.Put(&text)
		_, err := out.Write(text)
		return err
	}
	return s.Batches(format, emit)
}

// writeList writes an opening, and then n entries with commas between.
func writeList(out *bufio.Writer, opening string, n int, appendEntry func(dst []byte, i int) []byte) {
	_, err := out.WriteString(opening)
	for i := 0; i < n && err == nil; i++ {
		_, err = out.Write(appendEntry(appendComma(out.AvailableBuffer(), i), i))
	}
}

func writePathsAsJSON(w io.Writer, s *wire.Simulated) error {
	appendID := func(dst []byte, i int) []byte {
		dst = append(dst, '"')
		dst = strconv.AppendInt(dst, int64(i+1), 10)
		return append(dst, '"')
	}
	appendTime := func(dst []byte, k int) []byte { return appendShortest(dst, s.Times[k]) }
	appendEffect := func(dst []byte, i int) []byte { return appendShortest(dst, s.Effects[i]) }
	appendValues := func(dst []byte, i int, path model.Path) []byte {
		dst = append(appendComma(dst, i), '[')
		for k, value := range path.Values {
			dst = appendExact(appendComma(dst, k), value)
		}
		return append(dst, ']')
	}

	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	writeList(out, `{"trajectories":{"ids":[`, len(s.Effects), appendID)
	writeList(out, `],"times":[`, len(s.Times), appendTime)
	_, _ = out.WriteString(`],"values":[`)
	if err := writePaths(out, s, appendValues); err != nil {
		return err
	}
	writeList(out, `]},"effects":[`, len(s.Effects), appendEffect)
	_, _ = fmt.Fprintf(out, "],\"seed\":%d}\n", s.Seed)
	return out.Flush()
}

// longSyntax is the punctuation of a table with a row for each point.
type longSyntax struct {
	head, tail                        string // of the table
	separator                         string // between two rows
	beforeID, beforeTime, beforeValue string
	afterValue                        string
}

// longSyntaxes holds that of each format.
var longSyntaxes = map[string]longSyntax{
	"csv": {head: "id,time,value\n", beforeTime: ",", beforeValue: ",", afterValue: "\n"},
	"rows": {
		head: "[", tail: "]\n", separator: ",",
		beforeID: `{"id":"`, beforeTime: `","time":`, beforeValue: `,"value":`, afterValue: "}\n",
	},
}

// timeTexts returns what stands between an id and its kth value, as texts[ends[k]:ends[k+1]]. All paths have the
// same times, so it is made once.
func (syntax longSyntax) timeTexts(ctx context.Context, times []float64) (texts []byte, ends []int, err error) {
	const bytesPerTime = 48 // The text, and its end
	const timesPerYield = 1 << 12
	if err := memory.Reserve(ctx, bytesPerTime*int64(len(times))); err != nil {
		return nil, nil, err
	}
	ends = make([]int, len(times)+1)
	for k, t := range times {
		if k%timesPerYield == 0 {
			if err := parallel.Yield(ctx); err != nil {
				return nil, nil, err
			}
		}
		texts = append(texts, syntax.beforeTime...)
		texts = appendShortest(texts, t)
		texts = append(texts, syntax.beforeValue...)
		ends[k+1] = len(texts)
	}
	return texts, ends, nil
}

// writePathsAsTable writes the long layout.
func writePathsAsTable(ctx context.Context, w io.Writer, s *wire.Simulated, format string) error {
	syntax := longSyntaxes[format]
	times, ends, err := syntax.timeTexts(ctx, s.Times)
	if err != nil {
		return err
	}
	appendRows := func(dst []byte, i int, path model.Path) []byte {
		start := syntax.separator + syntax.beforeID + path.ID
		for k, value := range path.Values {
			if i == 0 && k == 0 {
				dst = append(dst, start[len(syntax.separator):]...)
			} else {
				dst = append(dst, start...)
			}
			dst = append(dst, times[ends[k]:ends[k+1]]...)
			dst = appendExact(dst, value)
			dst = append(dst, syntax.afterValue...)
		}
		return dst
	}

	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	_, _ = out.WriteString(syntax.head)
	if err := writePaths(out, s, appendRows); err != nil {
		return err
	}
	_, _ = out.WriteString(syntax.tail)
	return out.Flush()
}
