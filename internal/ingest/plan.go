package ingest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// plan is all that is needed to read a file's rows, in any order.
type plan struct {
	heading
	layout
	from      origin
	delimiter byte
	// point is the decimal mark, or 0 if the sample had none.
	point byte
	// dates is nil if the times are numbers. Dates become seconds since base.
	dates *dateStyle
	base  time.Time
	// scale multiplies the times. It is the step, where they count frames or are not in the file.
	scale float64
	// headerTimes are those of the value columns in the rows layout.
	headerTimes []float64
	logarithm   bool
	// numericIDs makes NA a missing id and not a name. fillDown repeats the id above in an empty cell.
	numericIDs, fillDown bool
	mostCells            int
}

// The sample grows through these sizes while the layout is in doubt.
var headSizes = []int{16 << 10, 1 << 20, 4 << 20}

var errNoData = errors.New("no data")

func (r *Reader) readTable(ctx context.Context, from origin, src io.Reader) error {
	chunks := &chunker{src: src, limits: r.limits}
	p, head, err := r.sample(ctx, from, chunks)
	if errors.Is(err, errNoData) {
		r.leaveOut(wire.LeftOut{What: "files", Reason: "no row with a number", Count: 1, IDs: []string{from.name}})
		return nil
	} else if err != nil {
		return err
	}
	r.begin(p)
	line, first := p.start.line-1, head[p.start.offset:]
	p.rows, p.start = nil, nil
	return parallel.Stream(ctx, func() (b *batch, err error) {
		b = batches.Get().(*batch)
		if b.data, b.isHead, first = first, first != nil, nil; !b.isHead {
			b.data, err = chunks.next(chunkSize)
		}
		return b, err
	}, func(b *batch) { b.parse(p) }, func(b *batch) error {
		if e := fault.As(b.err); e != nil && e.Line > 0 {
			e.Line += line
		}
		if b.err == nil {
			b.err = r.collect(p, b, line)
		}
		if line += b.line; !b.isHead {
			chunks.recycle(b.data)
		}
		defer batches.Put(b)
		return b.err
	})
}

// sample reads the head of a file, and more of it for as long as that could change the plan.
func (r *Reader) sample(ctx context.Context, from origin, chunks *chunker) (p *plan, head []byte, err error) {
	var reserved int64
	defer func() { _ = r.limits.Reserve(-reserved) }() // Giving back never fails.
	for i, size := range headSizes {
		for chunks.err == nil && (len(head) < size/2 || len(head) < 16<<20 && bytes.Count(head, []byte("\n"))+bytes.Count(head, []byte("\r")) < 12) {
			chunk, err := chunks.next(min(size, chunkSize))
			if err != nil && err != io.EOF {
				return nil, nil, err
			}
			head = append(head, chunk...)
			chunks.recycle(chunk)
		}
		if bytes.Count(head[:min(len(head), 512)], []byte{0}) > 16 {
			return nil, nil, unreadable(0, 0, "this is not a text file; save it as CSV, xlsx or JSON")
		}
		more := 40*int64(len(head)) - reserved // Each cell of the sample becomes a string.
		if err := r.limits.Reserve(more); err != nil {
			return nil, nil, err
		}
		reserved += more
		err = parallel.Do(ctx, func(context.Context) (err error) {
			p, err = r.plan(from, head)
			return err
		})
		settled := err == nil && (i > 0 || len(p.guessed) == 0 && p.point != 0 && p.shape == layoutLong && (p.subject != nil || p.header == nil))
		if settled || chunks.err != nil || ctx.Err() != nil {
			break
		}
	}
	if errors.Is(err, errNoData) && chunks.err == nil {
		err = unreadable(0, 0, "the first %d bytes hold no row with a number; take out what stands above the table", len(head))
	}
	return p, head, err
}

func (r *Reader) plan(from origin, head []byte) (*plan, error) {
	p := &plan{from: from, delimiter: ',', scale: 1, logarithm: r.options.Transform == "log", mostCells: r.limits.Steps + spareCells}
	if from.format == "text" {
		if p.delimiter, _ = delimiterNamed(r.options.Delimiter); p.delimiter == 0 {
			p.delimiter = sniffDelimiter(head, r.options.Decimal)
		}
	}
	records, err := splitHead(head, p.delimiter, r.limits)
	if err != nil {
		return nil, err
	}
	header := r.options.Header
	if from.format == "json" {
		header = new(!from.bare)
	}
	if from.format != "text" { // A cell of a workbook is never a comment.
		for _, record := range records {
			record.commented = record.commented && from.format == "xlsx" && record.numbers() == 0
		}
	}
	if p.heading = findHeader(records, header, r.options.Step != nil); len(p.rows) == 0 || p.width() == 0 {
		return nil, errNoData
	}
	p.marksAreIDs = p.marksAreIDs || from.format != "text"
	if p.layout, err = detectLayout(p.table, r.options); err != nil {
		return nil, err
	}
	if len(p.subject) == 1 {
		j := p.subject[0]
		p.numericIDs = p.kinds[j] == kindNumber
		different, rows := p.distinct(j)
		p.fillDown = p.shape == layoutLong && different == rows && 2*rows <= len(p.rows) && p.rows[0].cell(j) != ""
	}
	return p, cmp.Or(r.planNumbers(p), r.planTimes(p))
}

func (p *plan) timeSample() []string {
	if p.time != none {
		return p.cells(p.time)
	}
	return p.timeCells
}

func (r *Reader) planNumbers(p *plan) (err error) {
	if r.options.Decimal != "" {
		p.point = r.options.Decimal[0]
		return nil
	}
	var evidence decimalEvidence
	for i := 0; i < len(p.rows) && evidence.point+evidence.comma < 200; i++ {
		for _, j := range p.values {
			evidence.add(p.rows[i].cell(j))
		}
	}
	whole, times := evidence.whole, p.timeSample()
	for _, cell := range times[:min(len(times), 200)] {
		evidence.add(cell)
	}
	evidence.whole = whole // Whole times say nothing of how the values are written.
	p.point, err = evidence.mark(p.delimiter)
	return err
}

func (r *Reader) planTimes(p *plan) error {
	cells := p.timeSample()
	if err := r.planDates(p, cells); err != nil {
		return err
	}
	if r.options.TimeUnit != "" && p.dates == nil {
		return fault.Invalid("/input/time_unit", "time_unit converts dates, but the times here are plain numbers; leave it out")
	}
	if step := r.options.Step; step != nil {
		numbers := seriesOf(cells)
		slices.Sort(numbers)
		numbers = slices.Compact(numbers)
		name := ""
		if p.time != none {
			name = key(p.title(p.time))
		}
		switch {
		case len(cells) == 0 || p.dates == nil && numbers.whole() && (frameNames[name] || name == "" && p.time != none):
			p.scale = *step
		case p.dates == nil && numbers.counts() && p.time == none:
			p.scale = *step
		case p.dates == nil && numbers.counts() && name == "t":
			p.scale = *step
		case p.dates != nil || len(numbers) > 1 && math.Abs(numbers[1]-numbers[0]-*step) > 1e-3**step:
			return fault.Invalid("/input/step", "the file has times of its own, which step contradicts; step is for files with frame numbers or no times")
		}
	}
	c := cellParser{plan: p}
	for i, cell := range p.timeCells {
		t, err := c.parseTime(cell)
		if err != nil {
			return unreadable(p.rows[0].line-1, p.values[i]+1, "in the header, %v", err)
		}
		p.headerTimes = append(p.headerTimes, t)
	}
	return nil
}

func (r *Reader) planDates(p *plan, cells []string) error {
	if len(cells) == 0 {
		return nil
	}
	name := ""
	if p.time != none {
		name = strings.ToLower(p.title(p.time))
	}
	all := func(test func(cell string) bool) bool {
		return !slices.ContainsFunc(cells, func(cell string) bool { return !test(cell) })
	}
	dated := strings.Contains(name, "date") || strings.HasPrefix(name, "timestamp") || strings.HasSuffix(name, "_at")
	switch {
	case p.time != none && p.kinds[p.time] == kindDate || p.time == none && classify(cells[0]) == kindDate:
		style, err := chooseDateStyle(cells, r.options.DayFirst)
		if err != nil {
			return err
		}
		p.dates = &style
	case (dated || p.time == none) && all(func(cell string) bool {
		date, ok := (&dateParser{dateStyle: dateStyle{compact: true}}).parse(cell)
		return ok && date.Year() > 1800 && date.Year() < 2200
	}):
		p.dates = &dateStyle{compact: true}
	case p.from.format == "json" && seriesOf(cells).whole() && len(seriesOf(cells)) == len(cells) &&
		(all(func(cell string) bool { return len(cell) == 12 || len(cell) == 13 }) || dated && all(func(cell string) bool { return cell == "0" || strings.HasSuffix(cell, "00000") })):
		p.dates = &dateStyle{epoch: true}
	default:
		return nil
	}
	if r.base.IsZero() {
		r.base, _ = (&dateParser{dateStyle: *p.dates}).parse(cells[0])
	}
	p.base = r.base
	return nil
}
