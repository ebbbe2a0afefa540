package ingest

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// batch is one chunk of text, and the observations in it. Its line numbers count from the chunk's start.
type batch struct {
	splitter
	cellParser
	isHead bool
	err    error

	// times and values run in step, except in the columns layout, which has a row of values for each time.
	// A value is NaN where it is missing, and kept only if its place gives the time.
	times, values []float64
	runs          []run
	ids           []byte
	rows          int
	leftOut       []wire.LeftOut
	// repeatLine is the first line that has the time of the line before, for one subject.
	repeatLine int
	// seen holds for the decimal mark seenMark.
	seen     *seenTimes
	seenMark byte
}

// run is consecutive observations of one subject. They, and the id, end where the next run's begin.
type run struct{ idStart, start int }

var batches = sync.Pool{New: func() any { return new(batch) }}

func (b *batch) parse(p *plan) {
	b.splitter = splitter{data: b.data, delimiter: p.delimiter, mostCells: p.mostCells, cells: b.cells}
	b.cellParser = cellParser{plan: p}
	b.times, b.values, b.runs, b.ids, b.rows, b.leftOut, b.repeatLine, b.err = b.times[:0], b.values[:0], b.runs[:0], b.ids[:0], 0, nil, 0, nil
	plain := newPlainReader(p)
	for b.err == nil {
		if plain != nil {
			plain.read(b)
		}
		if b.done() {
			return
		}
		b.err = b.record()
	}
}

func (b *batch) skip(what, reason string, line int) {
	i := slices.IndexFunc(b.leftOut, func(l wire.LeftOut) bool { return l.Reason == reason })
	if i < 0 {
		i, b.leftOut = len(b.leftOut), append(b.leftOut, wire.LeftOut{What: what, Reason: reason, FirstLine: line})
	}
	b.leftOut[i].Count++
}

// enter starts a run, unless the last one has this id.
func (b *batch) enter(id []byte) {
	if n := len(b.runs); n == 0 || b.plan.shape == layoutRows || !bytes.Equal(b.ids[b.runs[n-1].idStart:], id) {
		b.runs, b.ids = append(b.runs, run{len(b.ids), len(b.values)}), append(b.ids, id...)
	}
}

func (b *batch) observe(t, value float64, line int) {
	if n := len(b.times); b.repeatLine == 0 && n > b.runs[len(b.runs)-1].start && b.times[n-1] == t {
		b.repeatLine = line
	}
	b.times, b.values = append(b.times, t), append(b.values, value)
}

// row is a record's cells, with as many empty ones after them as are asked for.
type row [][]byte

func (r row) at(j int) []byte {
	if j < len(r) {
		return r[j]
	}
	return nil
}

// commentedOut is the reason for a comment that looks like a row, which deserves a warning.
const commentedOut = "commented out; put an id that begins with # in quotes"

// record reads one record of any layout and spelling.
func (b *batch) record() error {
	p, line := b.plan, b.line+1
	if !p.marksAreIDs && b.commentMark() > 0 {
		start, reason := b.pos, "comment"
		b.skipLine()
		if text := b.data[start:b.pos]; !isBlank(text[1]) && bytes.Count(text, []byte{p.delimiter}) >= p.width()-1 && bytes.ContainsAny(text, "0123456789") {
			reason = commentedOut
		}
		b.skip("rows", reason, line)
		return nil
	}
	split, err := b.next()
	if err != nil {
		return err
	}
	cells, filled := row(split), len(split)
	for filled > 0 && len(bytes.Trim(cells[filled-1], " \x1a")) == 0 {
		filled--
	}
	// Where a row's place gives its time, a row of bare separators is a missed observation.
	if filled == 0 && (p.shape != layoutColumns || p.time != none || len(cells) < 2) {
		b.skip("rows", "empty", line)
		return nil
	}
	b.rows++
	if reason := b.notData(cells[:filled]); reason != "" {
		b.skip("rows", reason, line)
		return nil
	}
	ragged := p.shape == layoutRows && p.header == nil
	if !ragged && (filled > p.width() && (p.header != nil || p.shape == layoutColumns || p.delimiter == ',') || p.delimiter == whitespace && len(cells) < p.width() && p.shape != layoutRows) {
		return unreadable(line, 0, "the row has %d cells, but the table has %d columns; quote the cells that hold the delimiter, and write NA in gaps", filled, p.width())
	}
	id, named := b.subjectOf(cells)
	for _, f := range p.filters {
		if !f.keep(text(cells.at(f.column))) {
			if b.skip("rows", f.reason, line); named && !f.asked {
				b.enter(id)
			}
			return nil
		}
	}
	if !named {
		b.skip("rows", "no subject", line)
		return nil
	}
	switch p.shape {
	case layoutLong:
		return b.longRow(cells, id, line)
	case layoutRows:
		return b.subjectRow(cells[:filled], id, line)
	}
	return b.timeRow(cells, line)
}

// notData recognises what people put between and below the rows.
func (b *batch) notData(cells row) string {
	p := b.plan
	if len(cells) == 0 || len(cells[0]) > 0 && cells[0][0]-'0' <= 9 {
		return ""
	}
	first := text(cells[0])
	if len(cells) > 1 && p.header != nil && strings.EqualFold(first, p.title(0)) && strings.EqualFold(text(cells[1]), p.title(1)) && (first != "" || p.title(1) != "") {
		return "repeats the header"
	}
	if len(first) < 12 && totalNames[strings.ToLower(strings.Trim(first, ": "))] && (p.shape != layoutLong || !slices.Contains(p.subject, 0)) {
		return "total"
	}
	if len(cells) == 1 && p.width() > 1 && classify(first) == kindText && (p.shape != layoutRows && !slices.Contains(p.subject, 0) || strings.Contains(first, ": ")) {
		return "note"
	}
	return ""
}

func (b *batch) subjectOf(cells row) (id []byte, named bool) {
	p := b.plan
	for i, j := range p.subject {
		if i == 0 {
			id = cells.at(j)
		} else {
			id = slices.Concat(id, []byte("/"), cells.at(j))
		}
	}
	return id, p.subject == nil || p.isID(id) || len(id) == 0 && (p.fillDown || p.shape == layoutRows && slices.ContainsFunc(cells, isNumber))
}

func isNumber(cell []byte) bool { return classify(text(cell)) == kindNumber }

// isID takes NA for a name, as Namibia's is, unless the other ids are numbers.
func (p *plan) isID(id []byte) bool {
	if len(id) > 0 && id[0]-'0' <= 9 {
		return true
	}
	name := text(id)
	return name != "" && (!isMissing(name) || !p.numericIDs && name == "NA")
}

func (b *batch) longRow(cells row, id []byte, line int) error {
	p := b.plan
	b.enter(id)
	value, err := b.value(cells, p.values[0], line)
	if err != nil {
		return err
	}
	if p.time == none {
		b.times, b.values = append(b.times, 0), append(b.values, value)
		return nil
	}
	if math.IsNaN(value) {
		b.skip("rows", "no value", line)
		return nil
	}
	t, err := b.timeOf(cells, line)
	if err == nil && !math.IsNaN(t) {
		b.observe(t, value, line)
	}
	return err
}

func (b *batch) subjectRow(cells row, id []byte, line int) error {
	p := b.plan
	b.enter(id)
	count := len(p.values)
	if p.header == nil {
		count = len(cells) - p.values[0]
	}
	for k := range count {
		j, t := p.values[0]+k, float64(k)*p.scale
		if p.header != nil {
			j = p.values[k]
		}
		if p.headerTimes != nil {
			t = p.headerTimes[k]
		}
		value, err := b.value(cells, j, line)
		if err != nil {
			return err
		}
		if math.IsNaN(value) {
			b.skip("values", "missing", line)
		} else {
			b.observe(t, value, line)
		}
	}
	return nil
}

func (b *batch) timeRow(cells row, line int) (err error) {
	t := 0.0
	if b.plan.time != none {
		if t, err = b.timeOf(cells, line); err != nil || math.IsNaN(t) {
			return err
		}
	}
	b.times = append(b.times, t)
	for _, j := range b.plan.values {
		value, err := b.value(cells, j, line)
		if err != nil {
			return err
		}
		b.values = append(b.values, value)
	}
	return nil
}

// timeOf is NaN, and the row counted, if the time is missing.
func (b *batch) timeOf(cells row, line int) (float64, error) {
	p := b.plan
	raw := cells.at(p.time)
	if t, n := scanFloat(raw, b.mark()); n == len(raw) && n > 0 && p.dates == nil {
		return t * p.scale, nil
	}
	cell := text(raw)
	if isMissing(cell) {
		b.skip("rows", "no time", line)
		return math.NaN(), nil
	}
	if p.clock != none {
		cell = strings.TrimSuffix(cell, "T00:00:00") + " " + text(cells.at(p.clock))
	}
	t, err := b.parseTime(cell)
	if err != nil {
		return 0, unreadable(line, p.time+1, "in column %s, %v", fault.Quote(p.name(p.time)), err)
	}
	return t, nil
}

// value is NaN if the cell is missing.
func (b *batch) value(cells row, j, line int) (float64, error) {
	raw := cells.at(j)
	value, n := scanFloat(raw, b.mark())
	if n == 0 || n < len(raw) {
		cell := text(raw)
		if isMissing(cell) {
			return math.NaN(), nil
		}
		var err error
		if value, err = b.parseNumber(cell); err != nil {
			return 0, unreadable(line, j+1, "in column %s, %v", fault.Quote(b.plan.name(j)), err)
		}
	}
	if !b.plan.logarithm {
		return value, nil
	}
	if value <= 0 {
		return 0, unreadable(line, j+1, "%g has no logarithm; leave out transform, or write NA there", value).At("/input/transform")
	}
	return math.Log(value), nil
}
