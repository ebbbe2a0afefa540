package text

// This file aligns tables. A short one is fitted to the width, and a long one has a line for each row.

import (
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/fracdens/fracdens/internal/wire"
)

// columnGap stands between two cells.
const columnGap = "  "

// table has its headings in the first row. All rows have one length.
type table [][]string

func (t *table) add(cells ...any) {
	texts := make([]string, len(cells))
	for j, cell := range cells {
		texts[j] = show(cell)
	}
	*t = append(*t, texts)
}

func (t table) widths() []int {
	widths := make([]int, len(t[0]))
	for _, row := range t {
		for j, cell := range row {
			widths[j] = max(widths[j], uniseg.StringWidth(cell))
		}
	}
	return widths
}

func (t table) width() int {
	return len(aligned(make([]string, len(t[0])), t.widths())) - len(columnGap)
}

func pad(cell string, width int) string {
	return cell + strings.Repeat(" ", max(0, width-uniseg.StringWidth(cell))) + columnGap
}

func aligned(row []string, widths []int) string {
	var line strings.Builder
	for j, cell := range row {
		line.WriteString(pad(cell, widths[j]))
	}
	return line.String()
}

// table puts the columns that do not fit below the others, with the first column again.
func (p *page) table(t table) { p.keyedTable(t, 1) }

// keyedTable repeats the first keys columns, which tell the rows apart.
func (p *page) keyedTable(t table, keys int) {
	widths := t.widths()
	for from := keys; ; {
		to, used := from, len(aligned(make([]string, keys), widths))
		for to < len(widths) && (to == from || used+widths[to] <= p.Width) {
			used += widths[to] + len(columnGap)
			to++
		}
		for _, row := range t {
			p.line(aligned(row[:keys], widths) + aligned(row[from:to], widths[from:]))
		}
		if from = to; from == len(widths) {
			return
		}
		p.gap()
	}
}

// rowsWithProse wraps the last column beside the others, or under each row if there is too little room.
func (p *page) rowsWithProse(t table) {
	const leastRoom = 24
	widths, last := t.widths(), len(t[0])-1
	margin := aligned(make([]string, last), widths)
	room := p.Width - len(margin)
	for _, row := range t {
		start := aligned(row[:last], widths)
		if room < min(leastRoom, widths[last]) {
			p.line(start)
			p.paragraph(indent + indent + row[last])
			continue
		}
		for _, line := range wrap(row[last], room, room) {
			p.line(start + line)
			start = margin
		}
	}
}

// Columns that say where a row lies need more digits than an estimate does, to tell the rows apart.
var placeColumns = []string{"time", "x", "at", "lag"}

// WriteTable writes any table, and then the result's warnings. A cell is a text, a number, or nil if it is missing.
func (s Style) WriteTable(w io.Writer, result wire.Result, columns []string, rows iter.Seq[[]any]) error {
	// The first rows set the widths, so that a table of any length can be written as it is made.
	const measuredRows, mostFittedRows = 2000, 20
	p := s.newPage(w)
	head := table{make([]string, len(columns))}
	for j, name := range columns {
		head[0][j] = printable(name)
	}
	var widths []int
	for cells := range rows {
		row := showRow(columns, cells)
		if len(head) <= measuredRows {
			head = append(head, row)
			continue
		}
		if widths == nil {
			widths = p.lines(head)
		}
		if _, err := p.out.WriteString(strings.TrimRight(aligned(row, widths), " ") + "\n"); err != nil {
			return err
		}
	}
	switch {
	case widths != nil:
	case len(head) <= mostFittedRows:
		head = head.withoutEmptyColumns()
		p.keyedTable(head, head.countKeys())
	default:
		p.lines(head.withoutEmptyColumns())
	}
	p.warnings(result)
	return p.out.Flush()
}

func showRow(columns []string, cells []any) []string {
	row := make([]string, len(cells))
	for j, cell := range cells {
		if x, isNumber := cell.(float64); isNumber && slices.Contains(placeColumns, columns[j]) {
			row[j] = number(x, placeDigits)
		} else {
			row[j] = show(cell)
		}
	}
	return row
}

// lines writes a line for each row, and returns the widths of the columns.
func (p *page) lines(t table) []int {
	widths := t.widths()
	for _, row := range t {
		p.line(aligned(row, widths))
	}
	return widths
}

func (t table) withoutEmptyColumns() table {
	kept := make(table, len(t))
	for j := range t[0] {
		isFilled := func(row []string) bool { return row[j] != missing }
		if len(t) > 1 && !slices.ContainsFunc(t[1:], isFilled) {
			continue
		}
		for i, row := range t {
			kept[i] = append(kept[i], row[j])
		}
	}
	return kept
}

// countKeys returns how many of the first columns it takes to tell the rows apart, up to a few.
func (t table) countKeys() (keys int) {
	const most = 3
	for keys < min(most, len(t[0])) {
		keys++
		distinct := map[string]bool{}
		for _, row := range t {
			distinct[strings.Join(row[:keys], "\n")] = true
		}
		if len(distinct) == len(t) {
			break
		}
	}
	return keys
}
