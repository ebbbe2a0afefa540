package ingest

// This file reads a file that holds several tables, or one among an instrument's notes. It is held in memory, cut into
// blocks, and each is then read with a layout of its own.

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// mostBlocks bounds the tables in a file, each of which is judged afresh.
	mostBlocks = 10_000
	// blockBytes is the memory of a block with the longest title.
	blockBytes = 256
	// spanBytes is that of a subject's entry in a map.
	spanBytes = 128
)

// span is the first and the last time of a subject, and the block that held the last.
type span struct {
	first, last float64
	block       int
}

// blockSubjects follows the subjects of the block that is being read.
type blockSubjects struct {
	subjects []*subject
	// before holds how many observations each had from earlier blocks.
	before map[*subject]int
}

// add does nothing outside a stack.
func (b *blockSubjects) add(s *subject) {
	if b == nil {
		return
	}
	if _, isKnown := b.before[s]; !isKnown {
		b.subjects, b.before[s] = append(b.subjects, s), len(s.Times)
	}
}

func (r *Reader) readStack(ctx context.Context, table *format.Table, found judgement) error {
	text, reserved, err := r.wholeText(ctx, table, found.head)
	defer func() { _ = r.limits.Reserve(-reserved) }() // Giving back never fails.
	if err != nil {
		return err
	}
	stack := found.stack
	err = parallel.Do(ctx, func(ctx context.Context) error { return r.findBlocks(ctx, stack, text, found.delimiter) })
	if err != nil {
		return err
	}
	options := r.options
	options.IsBlock, options.Layout, options.Header = true, stack.Shape, new(true)
	options.Delimiter = format.DelimiterName(found.delimiter)
	chosen := chooseBlocks(stack.Blocks, &options)
	for k, block := range stack.Blocks {
		if _, isChosen := slices.BinarySearch(chosen, k); !isChosen {
			r.leaveOut(unchosenRow, block.Rows)
		}
	}
	r.leaveOut(outsideRow, stack.Outside-stack.Readings)
	r.leaveOut(outsideData, stack.Readings)

	defer func() { r.block = nil }()
	spans := map[*subject]span{}
	files := len(r.files)
	var titles []string
	for _, k := range chosen {
		block := stack.Blocks[k]
		r.block = &blockSubjects{before: map[*subject]int{}}
		hasData, err := r.readBlock(ctx, table.Part(text[block.Start:block.End]), block, options, len(r.files) == files)
		if err != nil {
			return withTablesHint(err, stack.Blocks, len(chosen))
		}
		if err := r.joinBlock(stack.Blocks, k, spans); err != nil {
			return err
		}
		if hasData && !slices.Contains(titles, block.Title) && len(titles) < 2 {
			titles = append(titles, block.Title)
		}
	}
	if len(r.files) == files {
		r.leaveOut(noNumbers, 1, table.File)
		return nil
	}
	if len(titles) > 1 && titles[0] != "" {
		r.warn("tables_joined", "The tables %s and %s were read together. If they measure different things, "+
			"name one with the option value.", fault.Quote(titles[0]), fault.Quote(titles[1]))
	}
	r.warnOfAbsentIgnored(text)
	return nil
}

// wholeText reads the rest of a table. The caller gives back what has been reserved.
func (r *Reader) wholeText(ctx context.Context, table *format.Table, head []byte) (_ []byte, reserved int64, _ error) {
	text := slices.Clip(head)
	for ctx.Err() == nil {
		chunk, err := table.Next()
		if errors.Is(err, io.EOF) {
			return text, reserved, nil
		}
		if err != nil {
			return nil, reserved, err
		}
		if size := len(text) + len(chunk); size > cap(text) {
			size += size / 2
			if err := r.limits.Reserve(int64(size)); err != nil {
				return nil, reserved, err
			}
			text = append(make([]byte, 0, size), text...)
			_ = r.limits.Reserve(-reserved) // Giving back never fails.
			reserved = int64(size)
		}
		text = append(text, chunk...)
		table.Recycle(chunk)
	}
	return nil, reserved, ctx.Err()
}

func (r *Reader) findBlocks(ctx context.Context, stack *layout.Stack, text []byte, delimiter byte) error {
	var s format.Splitter
	s.Reset(text, delimiter, r.limits)
	for !s.Done() {
		if s.AtComment() {
			s.SkipLine()
			continue
		}
		record := format.Record{Line: s.Line + 1, Offset: s.Pos}
		cells, err := s.Next()
		if err != nil {
			return err
		}
		for _, raw := range row(cells).trimmed() {
			record.Cells = append(record.Cells, cell.Text(raw))
		}
		if record.Cells != nil {
			stack.Add(record, s.Pos)
		}
		if len(stack.Blocks) > mostBlocks {
			return fault.New(fault.LimitExceeded, "the file has over the fixed limit of %d tables; "+
				"keep only the first header", mostBlocks)
		}
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
	}
	stack.Close()
	return r.limits.Reserve(blockBytes * int64(len(stack.Blocks)))
}

func tableName(k int) string { return "table " + strconv.Itoa(k+1) }

// chooseBlocks returns the indexes of those that the option value names, and then takes it out. If it names none, it
// is left for their columns.
func chooseBlocks(blocks []layout.Block, options *layout.Options) (chosen []int) {
	var all []int
	for k, block := range blocks {
		all = append(all, k)
		if len(options.Value) != 1 {
			continue
		}
		wanted := string(options.Value[0])
		if strings.EqualFold(wanted, block.Title) || strings.EqualFold(wanted, tableName(k)) {
			chosen = append(chosen, k)
		}
	}
	if chosen == nil {
		return all
	}
	options.Value = nil
	return chosen
}

// blockNames lists the titles, or the tables by their numbers if two that must be told apart have the same.
func blockNames(blocks []layout.Block, byTitle bool) (names []string) {
	isListed := map[string]bool{}
	for k, block := range blocks {
		name := block.Title
		if !byTitle || name == "" {
			name = tableName(k)
		}
		if !isListed[name] {
			names, isListed[name] = append(names, name), true
		}
	}
	return names
}

// withTablesHint adds to an error that one table could be read without the others.
func withTablesHint(err error, blocks []layout.Block, chosen int) error {
	e := fault.As(err)
	if e == nil || len(blocks) < 2 || chosen < len(blocks) || e.Code == fault.LimitExceeded {
		return err
	}
	hint := refuse.Ambiguous("value", blockNames(blocks, true), "the file holds several tables")
	hint.Detail += " to read it alone"
	e.Detail += "; " + hint.Detail
	return e
}

// readBlock reads one table of a stack. The first that has data stands for the file.
func (r *Reader) readBlock(
	ctx context.Context, part *format.Table, block layout.Block, options layout.Options, isFirst bool,
) (hasData bool, err error) {
	found, err := r.findLayout(ctx, part, options)
	if errors.Is(err, layout.ErrNoData) {
		return false, nil
	}
	if e := fault.As(err); e != nil && e.Line > 0 {
		e.Line += block.Line - 1
	}
	if err != nil {
		return false, err
	}
	found.Candidates = nil // What is constant in one block says nothing of the others.
	p, err := r.planFor(part, found.Finding)
	if err != nil {
		return false, err
	}
	p.hasNamedColumns = true
	if isFirst {
		r.beginFile(p)
		r.reportLayout(p, found.Finding)
	} else {
		first := r.files[len(r.files)-1]
		if first.HasDates != p.HasDates || !strings.EqualFold(first.TimeName(), p.TimeName()) {
			return false, refuse.UnreadableAt(block.Line, 0, "this table writes its times in another way or unit "+
				"than the first; write them all one way")
		}
		r.byColumn = nil
		r.addWarnings(found.Warnings)
	}
	return true, r.readRows(ctx, p, part, found.head[found.Start.Offset:], block.Line-1+found.Start.Line-1)
}

// joinBlock lets a block go on with the subjects of earlier ones, unless it covers the same times. It then holds
// another measure, or another plate.
func (r *Reader) joinBlock(blocks []layout.Block, k int, spans map[*subject]span) error {
	for _, s := range r.block.subjects {
		times := s.Times[r.block.before[s]:]
		if len(times) == 0 {
			continue
		}
		now := span{first: slices.Min(times), last: slices.Max(times), block: k}
		earlier, isKnown := spans[s]
		if !isKnown {
			spans[s] = now
			r.unreserved += spanBytes
			continue
		}
		differInTitle := blocks[earlier.block].Title != blocks[k].Title
		areReplicates := r.options.Duplicates != "" && !differInTitle
		if now.first < earlier.last && earlier.first < now.last && !areReplicates {
			e := refuse.Ambiguous("value", blockNames(blocks, differInTitle),
				"several tables hold %s over the same times, so they are different measures or plates",
				fault.Quote(s.ID))
			e.Line = blocks[k].Line
			return e
		}
		spans[s] = span{first: min(now.first, earlier.first), last: max(now.last, earlier.last), block: k}
	}
	return r.settleMemory()
}

// warnOfAbsentIgnored is for a name in the option ignore that stands nowhere in a stack, whose blocks cannot tell.
func (r *Reader) warnOfAbsentIgnored(text []byte) {
	for _, list := range r.options.Ignore {
		for name := range strings.SplitSeq(string(list), ",") {
			name = strings.TrimSpace(name)
			if _, err := strconv.Atoi(name); err != nil && !bytes.Contains(text, []byte(name)) {
				r.warn("option_unused", "No table has a column written %s, which the option ignore names.",
					fault.Quote(name))
			}
		}
	}
}
