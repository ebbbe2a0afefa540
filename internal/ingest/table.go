package ingest

// This file reads one table: a sample for its layout, and then all its rows, chunk by chunk on the workers.

import (
	"cmp"
	"context"
	"errors"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

// plan is how one file is read. The workers share it, and none of them changes it.
type plan struct {
	layout.Layout
	origin format.Origin
	limits format.Limits
	// logarithm is set if the values are to be replaced by their logarithms.
	logarithm bool
	point     pointShape
	// errorFactor brings the errors to the unit of the values.
	errorFactor float64
	// traits lists the columns that may describe the subjects, from left to right.
	traits []*traitColumn

	// The workers do not read the rest.
	source source
	// fileName and folderName are what the file and its folder are called as groups, once all files are known.
	fileName, folderName string
	// mendForRepeats says how to tell apart subjects that share an id, if a column seems to.
	mendForRepeats string
	// hasNamedColumns is set if the subjects' names are known to be no names of measures.
	hasNamedColumns bool
}

// size is the memory of a plan, which is kept until all files have been read.
func (p *plan) size() int64 {
	const planBytes = 768
	size := planBytes + len(p.origin.File) + len(p.source.folder) + floatBytes*(len(p.Values)+len(p.HeaderTimes))
	for _, title := range p.Header {
		size += stringBytes + len(title)
	}
	return int64(size)
}

// headSizes are the sizes of the sample. The second serves if the first leaves a doubt, and the third if both
// end in an error.
var headSizes = []int{16 << 10, 1 << 20, 4 << 20}

// sampleGrowth is the memory of a sample for each byte of its text, since each cell becomes a string.
const sampleGrowth = 40

// judgement is what the head of a table shows: its layout, or that it is a stack of tables.
type judgement struct {
	*layout.Finding
	stack     *layout.Stack
	delimiter byte
	head      []byte
}

func (r *Reader) readTable(ctx context.Context, table *format.Table) error {
	found, err := r.findLayout(ctx, table, r.options)
	if errors.Is(err, layout.ErrNoData) {
		r.leaveOut(noNumbers, 1, table.File)
		return nil
	}
	if err != nil {
		return err
	}
	if found.stack != nil {
		return r.readStack(ctx, table, found)
	}
	preview := found.Preview()
	if r.preview == nil {
		r.preview, r.previewFile = preview, table.File
	}
	p, err := r.planFor(table, found.Finding)
	if err != nil {
		return withPreview(err, preview, table.File)
	}
	r.beginFile(p)
	r.reportLayout(p, found.Finding)
	err = r.readRows(ctx, p, table, found.head[found.Start.Offset:], found.Start.Line-1)
	return withPreview(err, preview, table.File)
}

func (r *Reader) planFor(table *format.Table, found *layout.Finding) (p *plan, err error) {
	p = &plan{Layout: found.Layout, origin: table.Origin, limits: r.limits, logarithm: r.options.Transform == "log"}
	p.mendForRepeats = found.MendForRepeats
	p.hasNamedColumns = p.Names != nil || p.Shape == layout.Columns && found.NamesWells()
	if p.Shape == layout.Long {
		p.point = pointShape{others: len(p.Values) - 1, hasError: p.Error != layout.None}
	} else if p.Measures != nil {
		p.point = pointShape{others: len(p.Measures) - 1}
	}
	p.errorFactor, err = errorFactor(p.Units)
	if err := cmp.Or(err, r.agreeOnPoints(p.point, layout.ValueField)); err != nil {
		return nil, err
	}
	r.watchTraits(p, found.HoldsNumbers)
	r.watchConditions(p)
	return p, nil
}

// findLayout reads the head of a table, and more of it for as long as that could change the layout.
func (r *Reader) findLayout(ctx context.Context, table *format.Table, options layout.Options) (judgement, error) {
	var reserved int64
	defer func() { _ = r.limits.Reserve(-reserved) }() // Giving back never fails.
	var found judgement
	var err error
	for attempt, size := range headSizes {
		found.head, err = table.GrowHead(size)
		if err != nil {
			return found, err
		}
		needed := sampleGrowth * int64(len(found.head))
		if err := r.limits.Reserve(needed - reserved); err != nil {
			return found, err
		}
		reserved = needed
		err = parallel.Do(ctx, func(context.Context) error { return r.judgeHead(table, options, &found) })
		isSettled := err == nil && (attempt > 0 || found.stack == nil && found.Certain())
		if isSettled || table.Ended() || ctx.Err() != nil {
			break
		}
	}
	if errors.Is(err, layout.ErrNoData) && !table.Ended() {
		err = refuse.Unreadable("the first %d bytes hold no row with a number; take out what stands above the table",
			len(found.head))
	}
	return found, err
}

func (r *Reader) judgeHead(table *format.Table, options layout.Options, found *judgement) error {
	sample, err := table.Sample(cmp.Or(options.Delimiter, layout.DelimiterOf(found.head)), options.Decimal)
	if err != nil {
		return err
	}
	found.delimiter = sample.Delimiter
	if !options.IsBlock {
		found.stack = layout.FindStack(sample, options)
	}
	if found.stack == nil {
		found.Finding, err = layout.Detect(sample, options, &r.base)
	}
	if fault.As(err) != nil {
		return withPreview(err, layout.PreviewOf(sample, options), table.File)
	}
	return err
}

// readRows reads the rows in head, which has linesBefore lines above it, and then the rest of the table.
func (r *Reader) readRows(ctx context.Context, p *plan, table *format.Table, head []byte, linesBefore int) error {
	next := func() (b *batch, err error) {
		b = batches.Get().(*batch)
		b.isHead = head != nil
		if b.isHead {
			b.Data, head = head, nil
		} else {
			b.Data, err = table.Next()
		}
		if err != nil {
			batches.Put(b)
			return nil, err
		}
		b.open(p)
		b.directory, b.unsorted = r.directoryFor(p, b), r.backlog.assign()
		return b, nil
	}
	parse := func(b *batch) { b.parse(p) }
	collect := func(b *batch) error {
		defer func() {
			b.directory, b.inner = nil, nil
			batches.Put(b)
		}()
		if !b.isHead {
			defer table.Recycle(b.Data)
		}
		if e := fault.As(b.err); e != nil && e.Line > 0 {
			e.Line += linesBefore
		}
		if b.err != nil {
			return b.err
		}
		err := r.collect(ctx, b, linesBefore)
		linesBefore += b.Line
		return err
	}
	err := parallel.Stream(ctx, next, parse, collect)
	r.closeDirectory()
	if err != nil {
		return err
	}
	if err := r.handOutLast(ctx); err != nil {
		return err
	}
	return r.settleMemory()
}
