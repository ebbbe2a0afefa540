package layout

// This file shows the top of a table to a user who is asked about its columns.

import (
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
)

const (
	previewRows    = 5
	previewColumns = 100
	// previewCellBytes is where a cell or a name is cut.
	previewCellBytes = 200
)

// Preview is the top of the table whose layout was found.
func (f *Finding) Preview() *fault.Preview { return f.sample.preview() }

// PreviewOf is the top of a table whose layout may be in doubt. It is nil if there is no row of data.
func PreviewOf(sample format.Sample, options Options) *fault.Preview {
	h, _ := headingOf(sample, options)
	return h.preview()
}

func (t *table) preview() *fault.Preview {
	if len(t.rows) == 0 || t.width() == 0 {
		return nil
	}
	shown := allBelow(min(t.width(), previewColumns))
	p := &fault.Preview{Width: t.width()}
	for _, j := range shown {
		p.Columns = append(p.Columns, shortened(t.header.Name(j)))
	}
	for _, r := range t.rows[:min(len(t.rows), previewRows)] {
		cells := make([]string, len(shown))
		for j := range cells {
			cells[j] = shortened(r.cell(j))
		}
		p.Rows = append(p.Rows, cells)
	}
	return p
}

func shortened(text string) string {
	if len(text) <= previewCellBytes {
		return text
	}
	return strings.ToValidUTF8(text[:previewCellBytes], "") + "…"
}
