package layout

// This file holds one row of a sample, with the kinds of its cells.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
)

type record struct {
	*format.Record
	// isComment is Commented, in a format that has comments.
	isComment bool
	// kinds is filled when first asked for, since most records of a large sample never are.
	kinds []cell.Kind
}

// recordsOf keeps as comments only what can be one. JSON has none, and in a workbook a row with a number is data.
func recordsOf(sample format.Sample) []*record {
	records := make([]*record, len(sample.Records))
	all := make([]record, len(records))
	for i := range records {
		r := &all[i]
		r.Record, r.isComment = &sample.Records[i], sample.Records[i].Commented
		if r.isComment && sample.Format != format.Text {
			r.isComment = sample.Format == format.Workbook && !r.hasNumbers()
		}
		records[i] = r
	}
	return records
}

// cell is empty beyond the record's end.
func (r *record) cell(j int) string {
	if j < len(r.Cells) {
		return r.Cells[j]
	}
	return ""
}

// with returns a copy that has another cell in column j.
func (r *record) with(j int, text string) *record {
	changed := *r.Record
	changed.Cells = slices.Clone(r.Cells)
	changed.Cells[j] = text
	return &record{Record: &changed, isComment: r.isComment}
}

// cellsFrom returns the cells from column j on.
func (r *record) cellsFrom(j int) []string { return r.Cells[min(j, len(r.Cells)):] }

func (r *record) kind(j int) cell.Kind {
	if j >= len(r.Cells) {
		return cell.KindMissing
	}
	if r.kinds == nil {
		r.kinds = make([]cell.Kind, len(r.Cells))
		for j, text := range r.Cells {
			r.kinds[j] = cell.Classify(text)
		}
	}
	return r.kinds[j]
}

// count is the number of columns whose cell passes a test.
func (r *record) count(test func(j int) bool) (n int) {
	for j := range r.Cells {
		if test(j) {
			n++
		}
	}
	return n
}

// numbers counts the cells that are numbers or dates.
func (r *record) numbers() int { return r.count(func(j int) bool { return r.kind(j).Numeric() }) }

func (r *record) hasNumbers() bool { return r.numbers() > 0 }

// filled counts the cells that are not empty.
func (r *record) filled() int { return r.count(func(j int) bool { return r.Cells[j] != "" }) }

// spread returns about n records from all over the list, or all if there are under twice as many.
func spread(records []*record, n int) (some []*record) {
	for i := 0; i < len(records); i += max(1, len(records)/n) {
		some = append(some, records[i])
	}
	return some
}
