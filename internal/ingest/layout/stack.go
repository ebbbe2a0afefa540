package layout

// This file finds the tables in a file that holds several, one above the other, or one among an instrument's notes.
// Each is a block, which is then judged and read like a file of its own.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
)

const (
	// timeReach is how many of a header's first cells may be the time's.
	timeReach = 4
	// longestTitle is the most bytes in a block's title.
	longestTitle = 200
	// fewestReadings is how many numbers make a row outside the blocks worth a warning.
	fewestReadings = 3
)

// Block is one table of a stack.
type Block struct {
	// Title is the last line of a single cell above it, or else that of the block before.
	Title string
	// Start and End are offsets in the file, and Line is that of the header.
	Start, End, Line int
	// Rows counts the records below the header.
	Rows int
}

// Stack is given a file's records one by one, and gathers its blocks.
type Stack struct {
	// Shape is that of all blocks: Columns, or Rows if the times run across.
	Shape string
	// IsPlate is set if the subjects are wells.
	IsPlate bool
	Blocks  []Block
	// Outside counts the records in no block, and Readings those below the first header that look like data.
	Outside, Readings int

	// time is the column of timeTitle in each header.
	time      int
	timeTitle string
	// isGrid is set if each reading is laid out like the plate.
	isGrid bool

	// The rest is about the last block. kind is that of its times, once it has one.
	header []string
	kind   cell.Kind
	// title is the next block's, and lastLine is that of the record before.
	title    string
	lastLine int
	// pending counts the records since its last row, and pendingReadings those of them that look like data.
	pending, pendingReadings int
}

// FindStack returns nil for a sample that is one table and nothing else, or whose tables are long.
func FindStack(sample format.Sample, options Options) *Stack {
	isForStacks := options.Subject == "" && options.Layout != Long && (options.Header == nil || *options.Header)
	if !isForStacks || sample.Format != format.Text && sample.Format != format.Workbook {
		return nil
	}
	records := make([]record, min(len(sample.Records), headerDepth))
	head := make([]*record, len(records))
	for i := range records {
		records[i].Record, head[i] = &sample.Records[i], &records[i]
	}
	for i := range max(0, len(head)-1) {
		s := stackAt(head[i], head[i+1:min(i+timeReach, len(head))])
		if s == nil || options.Layout != "" && options.Layout != s.Shape {
			continue
		}
		below := sample.Records[i+1:]
		if s.Shape == Rows {
			return s
		}
		hasNotes := s.IsPlate && (i > 0 || s.isGrid || slices.ContainsFunc(below, s.isNoReading))
		if (hasNotes || s.holdsSeveral(head[i], below, options)) && !s.isLong(head[i], below) {
			return s
		}
		return nil
	}
	return nil
}

// stackAt returns nil unless a record is a header that begins with the time, after at most an index or a counter.
func stackAt(r *record, below []*record) *Stack {
	time := slices.IndexFunc(r.Cells[:min(len(r.Cells), timeReach)], func(text string) bool {
		return text != "" && (cell.IsDigit(text[0]) || !known.counters[key(text)])
	})
	if time < 0 || cell.IsDigit(r.Cells[time][0]) {
		return nil
	}
	if len(r.Cells) == time+1 || r.Commented || rankIn(known.times, r.Cells[time]) == unranked {
		return nil
	}
	s := &Stack{time: time, timeTitle: r.Cells[time]}
	names := &table{header: r.Cells}
	columns := columnsBelow(len(r.Cells), func(j int) bool { return j > time && r.Cells[j] != "" })
	labelsWell := func(row *record) bool {
		label := row.cell(time)
		return (isWell(label) || known.surroundings[measureOf(label)]) && row.hasNumbers()
	}
	switch {
	case columns == nil:
		return nil
	case len(columns) > 1 && r.numbers() == len(columns) && slices.ContainsFunc(below, labelsWell):
		s.Shape, s.IsPlate = Rows, true
	case r.numbers() == len(columns) && len(columns) < 2:
		return nil
	case slices.ContainsFunc(below[:min(len(below), 2)], func(row *record) bool { return row.kind(time).Numeric() }):
		s.Shape, s.isGrid = Columns, names.isPlateGrid(columns)
		s.IsPlate = s.isGrid || names.isPlateHeader(time, columns)
	default:
		return nil
	}
	return s
}

// isNoReading is a quick test, which goes by the first character of the time, and the cell after it.
func (s *Stack) isNoReading(r format.Record) bool {
	return len(r.Cells) < s.time+2 || r.Cells[s.time] == "" || !cell.IsDigit(r.Cells[s.time][0]) ||
		r.Cells[s.time+1] == ""
}

// holdsSeveral reports whether another header follows, and the first may have a column for each subject.
func (s *Stack) holdsSeveral(header *record, below []format.Record, options Options) bool {
	next := slices.IndexFunc(below, func(r format.Record) bool { return s.isHeader(r.Cells) })
	if next < 0 {
		return false
	}
	d := newDetector(table{header: header.Cells, kinds: make([]cell.Kind, len(header.Cells))}, options)
	columns := d.columnsWhere(func(j int) bool { return j > s.time && d.title(j) != "" })
	isRepeated := slices.Equal(header.Cells, below[next].Cells)
	namesMeasure := func(j int) bool { return measureOf(d.title(j)) != "" && !d.holdsSurroundings(j) }
	return !slices.ContainsFunc(columns, namesMeasure) && !d.valueNamesColumn() && (!isRepeated || len(columns) > 1)
}

// isLong reports whether the first table has a column of ids or values, or times that start again.
func (s *Stack) isLong(header *record, below []format.Record) bool {
	names := &table{header: header.Cells}
	for j := s.time + 1; j < min(len(header.Cells), NamedColumns); j++ {
		isLabel := names.namedAsSubject(j) && cell.Classify(Header(below[0].Cells).Title(j)) == cell.KindText
		if isLabel || names.namedAsID(j) || names.namedAsValue(j) {
			return true
		}
	}
	seen := map[string]bool{}
	for _, r := range below {
		if s.isNoReading(r) || s.IsPlate && isUnread(&record{Record: &r}, s.time) {
			if len(seen) > 0 {
				break
			}
			continue
		}
		if t := r.Cells[s.time]; seen[t] && !cell.IsClock(t) { // A time of day comes again the next day.
			return true
		}
		seen[r.Cells[s.time]] = true
	}
	return false
}

// isHeader passes over the unit of time, so that a table in another is seen, and can be refused.
func (s *Stack) isHeader(cells []string) bool {
	if len(cells) < s.time+2 || cells[s.time] == "" || cell.IsDigit(cells[s.time][0]) {
		return false
	}
	if !strings.EqualFold(withoutUnit(cells[s.time]), withoutUnit(s.timeTitle)) {
		return false
	}
	r := &record{Record: &format.Record{Cells: cells}}
	if s.Shape == Rows {
		return r.numbers() > 1
	}
	isSetting := r.filled() == 2 && r.numbers() == 1 // As in "Time, 12:30"
	return r.filled() > 1 && !isSetting
}

// Add takes the next record that is not blank. end is the offset after it.
func (s *Stack) Add(next format.Record, end int) {
	r := &record{Record: &next}
	followsGap := r.Line > s.lastLine+1
	s.lastLine = r.Line
	switch {
	case s.isHeader(r.Cells):
		s.begin(r, end)
	case s.Blocks != nil && s.continues(r, followsGap):
		last := &s.Blocks[len(s.Blocks)-1]
		last.End, last.Rows = end, last.Rows+s.pending+1
		s.pending, s.pendingReadings, s.title = 0, 0, ""
	default:
		s.pending++
		if s.Blocks != nil && r.numbers() >= min(fewestReadings, len(s.header)) && !known.counters[key(r.cell(0))] {
			s.pendingReadings++
		}
		if title := titleIn(r); title != "" && len(title) <= longestTitle {
			s.title = title
		}
	}
}

func (s *Stack) begin(header *record, end int) {
	block := Block{Title: s.title, Start: header.Offset, End: end, Line: header.Line}
	if n := len(s.Blocks); n > 0 && block.Title == "" {
		block.Title = s.Blocks[n-1].Title
	}
	s.Close()
	s.Blocks = append(s.Blocks, block)
	s.header, s.kind, s.title = header.Cells, cell.KindMissing, ""
}

// Close counts the records since the last row as outside the blocks.
func (s *Stack) Close() {
	s.Outside += s.pending
	s.Readings += s.pendingReadings
	s.pending, s.pendingReadings = 0, 0
}

// continues reports whether a record is a row of the last block, and with it all that lies between.
func (s *Stack) continues(r *record, followsGap bool) bool {
	adjoins := s.pending == 0 && (!followsGap || s.isGrid)
	if s.Shape == Rows {
		label := r.cell(s.time)
		return adjoins && !known.counters[key(label)] && r.numbers() > 0 && r.kind(s.time+1) != cell.KindDate ||
			isWell(label) && r.numbers() > 1 && s.pendingReadings == 0
	}
	kind := r.kind(s.time)
	readings := r.count(func(j int) bool { return j > s.time && r.kind(j) == cell.KindNumber })
	hasLabel := r.count(func(j int) bool { return j < s.time && r.kind(j) == cell.KindText }) > 0
	switch {
	case s.kind != cell.KindMissing && s.IsPlate && isUnread(r, s.time):
		return false
	case kind.Numeric() && !hasLabel && r.filled() > s.time && (kind == s.kind || s.kind == cell.KindMissing):
		if readings > 0 {
			s.kind = kind
		}
		return readings > 0 || adjoins && r.filled() > 1
	}
	// A mistyped time is for reading to refuse, and a mean for it to count.
	return adjoins && readings > 0 && (2*readings >= len(s.header)-s.time-1 || s.isGrid && kind == cell.KindMissing)
}
