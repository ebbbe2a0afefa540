package ingest

import (
	"math"
	"slices"
	"strconv"
)

// record is one row of a sample.
type record struct {
	cells []string
	// line counts from 1, and offset is where it starts in the head.
	line, offset int
	commented    bool
	kinds        []kind
}

func (r *record) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

func (r *record) kind(j int) kind {
	if j >= len(r.cells) {
		return kindMissing
	}
	if r.kinds == nil {
		r.kinds = make([]kind, len(r.cells))
		for j, cell := range r.cells {
			r.kinds[j] = classify(cell)
		}
	}
	return r.kinds[j]
}

// count is the number of cells that pass a test.
func (r *record) count(test func(j int, k kind) bool) (n int) {
	for j := range r.cells {
		if test(j, r.kind(j)) {
			n++
		}
	}
	return n
}

func (r *record) numbers() int { return r.count(func(_ int, k kind) bool { return k.numeric() }) }
func (r *record) filled() int  { return r.count(func(j int, _ kind) bool { return r.cells[j] != "" }) }

// splitHead returns the records that are not blank. A comment's cells are without its mark.
func splitHead(head []byte, delimiter byte, limits Limits) (records []*record, err error) {
	s := splitter{data: head, delimiter: delimiter, mostCells: limits.Steps + spareCells}
	for !s.done() {
		r := &record{line: s.line + 1, offset: s.pos}
		var cells [][]byte
		if mark := s.commentMark(); mark > 0 {
			s.skipLine()
			inner := splitter{data: head[r.offset+mark : s.pos], delimiter: delimiter, mostCells: s.mostCells}
			cells, _ = inner.next() // A comment may hold anything.
			r.commented = true
		} else if cells, err = s.next(); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) > 0 }) {
			r.cells = make([]string, len(cells))
			for j, cell := range cells {
				r.cells[j] = text(cell)
			}
			records = append(records, r)
		}
	}
	return records, nil
}

// spread returns at most about n records from all over the list.
func spread(records []*record, n int) (some []*record) {
	for i := 0; i < len(records); i += max(1, len(records)/n) {
		some = append(some, records[i])
	}
	return some
}

// columnKinds takes a vote in each column, among the records that hold a number at all.
func columnKinds(records []*record) []kind {
	var votes [][kindText + 1]int
	for _, r := range spread(records, 60) {
		if r.numbers() == 0 {
			continue
		}
		for j := range r.cells {
			if j == len(votes) {
				votes = append(votes, [kindText + 1]int{})
			}
			votes[j][r.kind(j)]++
		}
	}
	kinds := make([]kind, len(votes))
	for j, v := range votes {
		switch {
		case v[kindText] > v[kindNumber]+v[kindDate]:
			kinds[j] = kindText
		case v[kindDate] > v[kindNumber]:
			kinds[j] = kindDate
		case v[kindNumber] > 0:
			kinds[j] = kindNumber
		}
	}
	return kinds
}

// series is a run of numbers, read in any convention.
type series []float64

// seriesOf skips what is neither a number nor a date.
func seriesOf(cells []string) (s series) {
	for _, cell := range cells {
		if value, ok := anyNumber(cell); ok {
			s = append(s, value)
		} else if moment, ok := anyDate(cell); ok {
			s = append(s, float64(moment.UnixMilli()))
		}
	}
	return s
}

func (s series) everyStep(holds func(step float64) bool) bool {
	for k := 1; k < len(s); k++ {
		if !holds(s[k] - s[k-1]) {
			return false
		}
	}
	return len(s) > 1
}

func (s series) rising() bool { return s.everyStep(func(step float64) bool { return step > 0 }) }

func (s series) monotone() bool {
	return s.rising() || s.everyStep(func(step float64) bool { return step < 0 })
}

func (s series) even() bool {
	return s.rising() && s.everyStep(func(step float64) bool { return math.Abs(step-(s[1]-s[0])) < 1e-3*step })
}

func (s series) whole() bool {
	return !slices.ContainsFunc(s, func(v float64) bool { return v != math.Trunc(v) })
}

// counts reports whether the series is 0, 1, 2, … or 1, 2, 3, …
func (s series) counts() bool {
	return s.everyStep(func(step float64) bool { return step == 1 }) && (s[0] == 0 || s[0] == 1)
}

// table is a sample of a file's data, with its header.
type table struct {
	// header is nil if there is none.
	header []string
	rows   []*record
	kinds  []kind
}

func (t *table) width() int { return len(t.kinds) }

// name is what the user would call a column: its header, or its position.
func (t *table) name(j int) string {
	if t.title(j) != "" {
		return t.header[j]
	}
	return strconv.Itoa(j + 1)
}

func (t *table) title(j int) string {
	if j < len(t.header) {
		return t.header[j]
	}
	return ""
}

func (t *table) names(columns []int) []string {
	names := make([]string, len(columns))
	for i, j := range columns {
		names[i] = t.name(j)
	}
	return names
}

// where lists the columns that pass a test.
func (t *table) where(test func(j int) bool) (columns []int) {
	for j := range t.kinds {
		if test(j) {
			columns = append(columns, j)
		}
	}
	return columns
}

// cells returns a column's cells that are not missing.
func (t *table) cells(j int) (cells []string) {
	for _, r := range t.rows {
		if !isMissing(r.cell(j)) {
			cells = append(cells, r.cells[j])
		}
	}
	return cells
}

func (t *table) series(j int) series { return seriesOf(t.cells(j)) }

// distinct counts the different combinations of the columns' cells, and the rows that have them all.
func (t *table) distinct(columns ...int) (different, rows int) {
	seen := map[string]bool{}
	for _, r := range t.rows {
		combined := ""
		for _, j := range columns {
			combined += r.cell(j) + "\x00"
		}
		if !slices.ContainsFunc(columns, func(j int) bool { return r.cell(j) == "" || t.kinds[j] != kindText && isMissing(r.cell(j)) }) {
			seen[combined] = true
			rows++
		}
	}
	return len(seen), rows
}

func (t *table) unique(columns ...int) bool {
	different, rows := t.distinct(columns...)
	return different == rows
}

// isIndex reports whether a column holds row names from R or pandas.
func (t *table) isIndex(j int) bool {
	if t.header == nil || t.title(j) == "X" || t.title(j) == "...1" {
		return t.header != nil && j <= 1 && t.series(j).counts()
	}
	return j == 0 && t.title(j) == "" || indexNames[key(t.title(j))]
}
