// This file writes simulated paths, which are drawn as they are written, in forms that an estimate reads back.

package render

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// batchTexts holds a *[]byte for each batch that has been written, to be used again.
var batchTexts sync.Pool

// pathFormat appends the text of the subject that has this index.
type pathFormat func(dst []byte, index int, subject *model.Subject) []byte

// writePaths turns the paths into text on the workers, and writes that in order.
func writePaths(out *bufio.Writer, s *wire.Simulated, appendPath pathFormat) error {
	format := func(first int, subjects []model.Subject) (text []byte) {
		if spare, ok := batchTexts.Get().(*[]byte); ok {
			text = (*spare)[:0]
		}
		for i := range subjects {
			text = appendPath(text, first+i, &subjects[i])
		}
		return text
	}
	emit := func(text []byte) error {
		defer batchTexts.Put(&text)
		_, err := out.Write(text)
		return err
	}
	return s.Draw(format, emit)
}

// writeList writes an opening, and then an array of n entries.
func writeList(out *bufio.Writer, opening string, n int, appendEntry func(dst []byte, i int) []byte) {
	_, err := out.WriteString(opening + "[")
	for i := 0; i < n && err == nil; i++ {
		_, err = out.Write(appendEntry(appendComma(out.AvailableBuffer(), i), i))
	}
	_ = out.WriteByte(']')
}

func writePathsAsJSON(w io.Writer, s *wire.Simulated) error {
	return JSONAroundRows(w, s, func() error { return JSONRows(w, s) })
}

// JSONRows writes the rows of "values" for the subjects that s draws. Those of consecutive subjects join up.
func JSONRows(w io.Writer, s *wire.Simulated) error {
	appendValues := func(dst []byte, i int, subject *model.Subject) []byte {
		dst = append(appendComma(dst, i), '[')
		point := 0
		for k, t := range s.Times {
			dst = appendComma(dst, k)
			if point == len(subject.Times) || subject.Times[point] != t {
				dst = append(dst, "null"...)
				continue
			}
			dst = appendPoint(dst, subject, point)
			point++
		}
		return append(dst, ']')
	}
	out := bufio.NewWriter(w)
	if err := writePaths(out, s, appendValues); err != nil {
		return err
	}
	return out.Flush()
}

// JSONAroundRows writes all the rest of a simulation's JSON, and has writeRows write to w where the rows belong.
func JSONAroundRows(w io.Writer, s *wire.Simulated, writeRows func() error) error {
	appendID := func(dst []byte, i int) []byte {
		dst = append(dst, '"')
		dst = strconv.AppendInt(dst, int64(i+1), 10)
		return append(dst, '"')
	}
	appendGroup := func(dst []byte, i int) []byte { return appendQuoted(dst, s.Group[i]) }

	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	writeList(out, `{"trajectories":{"ids":`, s.Subjects, appendID)
	if s.Group != nil {
		writeList(out, `,"group":`, s.Subjects, appendGroup)
	}
	writeColumns(out, `,"columns":`, s.Covariates)
	writeNumbers(out, `,"times":`, s.Times)
	_, _ = out.WriteString(`,"values":[`)
	if err := out.Flush(); err != nil {
		return err
	}
	if err := writeRows(); err != nil {
		return err
	}
	_, _ = out.WriteString(`]}`)
	if s.Effects != nil {
		writeNumbers(out, `,"effects":`, s.Effects)
	}
	writeColumns(out, `,"random":`, s.Random)
	_, _ = fmt.Fprintf(out, ",\"seed\":%d}\n", s.Seed)
	return out.Flush()
}

// appendPoint writes a number, or an array of the coordinates if there are several.
func appendPoint(dst []byte, subject *model.Subject, point int) []byte {
	if len(subject.Others) == 0 {
		return appendExact(dst, subject.Values[point])
	}
	dst = appendExact(append(dst, '['), subject.Values[point])
	for _, values := range subject.Others {
		dst = appendExact(append(dst, ','), values[point])
	}
	return append(dst, ']')
}

func writeNumbers(out *bufio.Writer, opening string, numbers []float64) {
	writeList(out, opening, len(numbers), func(dst []byte, i int) []byte { return appendShortest(dst, numbers[i]) })
}

// writeColumns writes an opening and an object, or nothing if there are no columns.
func writeColumns(out *bufio.Writer, opening string, columns []wire.NamedNumbers) {
	if len(columns) == 0 {
		return
	}
	_, _ = out.WriteString(opening + "{")
	for j, column := range columns {
		writeNumbers(out, string(appendQuoted(appendComma(nil, j), column.Name))+":", column.Values)
	}
	_ = out.WriteByte('}')
}

// longSyntax is the punctuation of a table with a row for each point.
type longSyntax struct {
	head, tail           string // of the table
	separator            string // between two rows
	beforeID, beforeTime string
	afterRow             string
	// appendText writes a user's text.
	appendText func(dst []byte, text string) []byte
	// hasHeader is set if the head names the columns. Else each row does.
	hasHeader bool
}

// longSyntaxes holds that of each format.
var longSyntaxes = map[string]longSyntax{
	"csv": {
		head: "id,time", beforeTime: ",", afterRow: "\n",
		appendText: appendCSVText, hasHeader: true,
	},
	"rows": {
		head: "[", tail: "]\n", separator: ",",
		beforeID: `{"id":"`, beforeTime: `","time":`, afterRow: "}\n",
		appendText: appendQuoted,
	},
}

// appendCSVText writes a cell as table.writeCSV does.
func appendCSVText(dst []byte, text string) []byte {
	text = escapeFormula(text)
	if strings.ContainsAny(text, ",\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(dst, text...)
}

// groupColumn holds the groups in a simulation's tables.
const groupColumn = "group"

// headOf returns the text before the first row.
func (syntax longSyntax) headOf(s *wire.Simulated) []byte {
	head := []byte(syntax.head)
	if !syntax.hasHeader {
		return head
	}
	head = append(head, ","+strings.Join(wire.ValueColumns(s.Dimensions), ",")...)
	if s.Group != nil {
		head = append(head, ","+groupColumn...)
	}
	for _, c := range s.Covariates {
		head = syntax.appendText(append(head, ','), c.Name)
	}
	return append(head, syntax.afterRow...)
}

// startCell appends what stands before a column's cell, in any column but the first.
func (syntax longSyntax) startCell(dst []byte, column string) []byte {
	dst = append(dst, ',')
	if syntax.hasHeader {
		return dst
	}
	return append(syntax.appendText(dst, column), ':')
}

// appendRowEnd appends what follows the value in each row of subject i: its group and its covariates.
func (syntax longSyntax) appendRowEnd(dst []byte, s *wire.Simulated, i int) []byte {
	if s.Group != nil {
		dst = syntax.appendText(syntax.startCell(dst, groupColumn), s.Group[i])
	}
	for _, c := range s.Covariates {
		dst = appendShortest(syntax.startCell(dst, c.Name), c.Values[i])
	}
	return append(dst, syntax.afterRow...)
}

// timeTexts returns what stands between an id and the value at the kth time, as texts[ends[k]:ends[k+1]]. All paths
// have their times among these, so it is made once.
func (syntax longSyntax) timeTexts(
	ctx context.Context, times []float64, beforeValue []byte,
) (texts []byte, ends []int, err error) {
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
		texts = append(texts, beforeValue...)
		ends[k+1] = len(texts)
	}
	return texts, ends, nil
}

// writePathsAsTable writes the long layout.
func writePathsAsTable(ctx context.Context, w io.Writer, s *wire.Simulated, format string) error {
	syntax := longSyntaxes[format]
	var beforeValue [][]byte
	for _, column := range wire.ValueColumns(s.Dimensions) {
		beforeValue = append(beforeValue, syntax.startCell(nil, column))
	}
	times, ends, err := syntax.timeTexts(ctx, s.Times, beforeValue[0])
	if err != nil {
		return err
	}
	plainEnd, hasLabels := []byte(syntax.afterRow), s.Group != nil || s.Covariates != nil
	appendRows := func(dst []byte, i int, subject *model.Subject) []byte {
		start := syntax.separator + syntax.beforeID + subject.ID
		end := plainEnd
		if hasLabels {
			end = syntax.appendRowEnd(nil, s, i)
		}
		k := 0
		for point, value := range subject.Values {
			for s.Times[k] < subject.Times[point] {
				k++
			}
			if i == 0 && point == 0 {
				dst = append(dst, start[len(syntax.separator):]...)
			} else {
				dst = append(dst, start...)
			}
			dst = append(dst, times[ends[k]:ends[k+1]]...)
			dst = appendExact(dst, value)
			for c, values := range subject.Others {
				dst = appendExact(append(dst, beforeValue[1+c]...), values[point])
			}
			dst = append(dst, end...)
		}
		return dst
	}

	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	_, _ = out.Write(syntax.headOf(s))
	if err := writePaths(out, s, appendRows); err != nil {
		return err
	}
	_, _ = out.WriteString(syntax.tail)
	return out.Flush()
}

// trueEffectTable has a row for each subject. The column true holds φ, and true_NAME each other random quantity.
func trueEffectTable(s *wire.Simulated) table {
	var numbers []wire.NamedNumbers
	if s.Effects != nil {
		numbers = append(numbers, wire.NamedNumbers{Name: "true", Values: s.Effects})
	}
	for _, r := range s.Random {
		if r.Name != model.Phi {
			numbers = append(numbers, wire.NamedNumbers{Name: "true_" + r.Name, Values: r.Values})
		}
	}
	numbers = append(numbers, s.Covariates...)
	columns := []string{"id"}
	for _, column := range numbers {
		columns = append(columns, column.Name)
	}
	if s.Group != nil {
		columns = append(columns, groupColumn)
	}
	return table{columns, func(yield func(row) bool) {
		for i := range s.Subjects {
			cells := append(make(row, 0, len(columns)), strconv.Itoa(i+1))
			for _, column := range numbers {
				cells = append(cells, column.Values[i])
			}
			if s.Group != nil {
				cells = append(cells, s.Group[i])
			}
			if !yield(cells) {
				return
			}
		}
	}}
}
