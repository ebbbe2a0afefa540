package ingest

// This file reads a long table a few hundred rows at a time, column by column, where the rows have one form. It takes
// only rows that plainReader would, and gives the same.

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/scan"
)

const (
	// An attempt that reads fewer than fewestFormRows is followed by a pause, which doubles up to longestPause rows.
	fewestFormRows = 4
	longestPause   = 1024
)

// readsByForm is cleared by tests, to compare with the rows read one by one.
var readsByForm = true

// formReader is the part of a batch that does this. It keeps its memory from one chunk to the next.
type formReader struct {
	form rowForm
	// places lists the separators of the rows being read.
	places []int32
	// columns holds their times, and then each number of their points. A time is NaN in a row that is not plain.
	columns [1 + widestPoint][]float64
	// room is memory for those that are not read into place.
	room [1 + widestPoint][]float64
	// keyColumns are those of form.key.
	keyColumns []scan.Column
	group      keyGroup
	// cells is room for one row's.
	cells row
	// wasAlone is set if the last row that was taken made a run of its own.
	wasAlone bool
	// pause is the length of the last one, or 0.
	pause int
}

func (b *batch) columnOf(cells scan.Pieces) scan.Column {
	stride := len(b.form.separators)
	return scan.Column{Data: b.Data, Places: b.places[cells.First:], Pieces: cells.Count, Stride: stride}
}

// rowStart is also where the row before ends.
func (b *batch) rowStart(i int) int { return int(b.places[i*len(b.form.separators)]) + 1 }

// readByForm reads the next rows that have one form, if any, and returns how many should then be read one by one.
func (b *batch) readByForm(plain *plainReader) (pause int) {
	places, kinds := b.index.From(b.Pos, max(len(plain.roles), len(b.form.separators)))
	rows := b.form.rowsIn(kinds)
	if rows == 0 && b.form.learn(b.plan, plain.roles, places, kinds) {
		rows = b.form.rowsIn(kinds)
	}
	taken := 0
	if rows > 0 {
		b.places = places
		taken = b.takeRows(plain, rows, b.readColumns(plain, rows))
		if b.Pos == b.rowStart(rows) {
			b.index.Pass(rows * len(b.form.separators))
		}
	}
	if taken >= fewestFormRows && 2*taken >= rows {
		b.pause = 0
	} else {
		b.pause = min(2*b.pause+1, longestPause)
	}
	return b.pause
}

// readColumns fills columns, and reports whether it has found all rows plain.
func (b *batch) readColumns(plain *plainReader, rows int) (arePlain bool) {
	p := b.plan
	arePlain = true
	b.keyColumns = b.keyColumns[:0]
	for _, cells := range b.form.key {
		b.keyColumns = append(b.keyColumns, b.columnOf(cells))
	}
	for j, role := range plain.roles {
		if role >= roleTime {
			c, column := int(role-roleTime), b.columnOf(b.form.cells[j])
			b.columns[c] = b.roomForColumn(c, rows)
			arePlain = !column.Numbers(b.columns[c], b.mark) && arePlain
		}
	}
	times, point := b.columns[0], b.columns[1:1+p.point.width()]
	refuse := func(i int) { times[i], arePlain = math.NaN(), false }
	for c := 0; c < len(point) && !arePlain; c++ {
		for i, x := range point[c] {
			if math.IsNaN(x) {
				refuse(i)
			}
		}
	}
	for i := 0; i < rows && p.TimeScale != 1; i++ {
		times[i] *= p.TimeScale
	}
	for i := 0; i < rows && p.point.hasError; i++ {
		e := &point[len(point)-1][i]
		if !isUsableError(*e) {
			refuse(i)
		}
		*e *= p.errorFactor
	}
	return b.checkPieces(plain, times) && arePlain
}

// roomForColumn puts the times, and points of one number, just where they will be appended if all rows are taken.
// A row adds one observation at most, so no number is overwritten before its turn.
func (b *batch) roomForColumn(c, rows int) []float64 {
	list := &b.room[c]
	if c == 0 {
		list = &b.times
	} else if b.plan.point.width() == 1 {
		list = &b.values
	}
	*list = slices.Grow(*list, rows)
	return (*list)[len(*list):][:rows]
}

// checkPieces sets the time to NaN in the rows that do not keep to their form, and reports whether all do.
func (b *batch) checkPieces(plain *plainReader, times []float64) (allKeep bool) {
	allKeep = true
	stride := len(b.form.separators)
	require := func(pieces []int, areEmpty bool) {
		for _, piece := range pieces {
			places := b.places[piece:]
			for i := range times {
				if isEmpty := places[i*stride+1]-places[i*stride] == 1; isEmpty != areEmpty {
					times[i], allKeep = math.NaN(), false
				}
			}
		}
	}
	require(b.form.empty, true)
	require(b.form.filled, false)
	// A number begins no comment, and a key is looked at where it changes.
	for i := 0; i < len(times) && plain.roles[0] == rolePassed; i++ {
		if !plain.mayBegin(b.Data[b.rowStart(i)]) {
			times[i], allKeep = math.NaN(), false
		}
	}
	return allKeep
}

// takeRows hands those that are not plain to readRecord, and returns how many of the others it took.
func (b *batch) takeRows(plain *plainReader, rows int, arePlain bool) (taken int) {
	times := b.columns[0]
	end := 0 // Of the rows that are plain but for their ids
	for i := 0; i < rows; i++ {
		end = max(end, i)
		for !arePlain && end < rows && !math.IsNaN(times[end]) {
			end++
		}
		if arePlain {
			end = rows
		}
		stop := b.takePlainRows(plain, i, end)
		taken, i = taken+stop-i, stop
		if i == rows {
			break
		}
		b.err = b.readRecord()
		if b.err != nil || b.Pos != b.rowStart(i+1) { // A quote may have run on into the next lines.
			break
		}
	}
	return taken
}

// takePlainRows takes the rows from from to to, and returns where it has stopped: there, or at a row with no id.
func (b *batch) takePlainRows(plain *plainReader, from, to int) int {
	for from < to {
		id, ok := b.idOf(plain, from)
		if !ok {
			break
		}
		runs := len(b.runs)
		b.enter(id)
		b.noteTraits(b.cells, b.Line+1)
		end := to
		for k := range b.keyColumns {
			end = from + b.keyColumns[k].Same(from, end)
		}
		b.findRepeat(b.columns[0][from:end])
		b.appendRows(from, end)

		isAlone := end == from+1 && len(b.runs) > runs
		if isAlone && b.wasAlone && b.directory != nil {
			end = b.takeInterleaved(plain, from, to)
		}
		from, b.wasAlone = end, isAlone
	}
	return from
}

// idOf puts a row's id and watched traits into cells, and returns its id if the row can be plain.
func (b *batch) idOf(plain *plainReader, i int) (id []byte, ok bool) {
	p := b.plan
	if !plain.mayBegin(b.Data[b.rowStart(i)]) {
		return nil, false
	}
	b.cells = slices.Grow(b.cells[:0], p.Width)[:p.Width]
	take := func(j int) {
		column := b.columnOf(b.form.cells[j])
		b.cells[j] = column.Cell(i)
	}
	for _, column := range b.watched {
		take(column.index)
	}
	for _, j := range p.Subject {
		take(j)
		id = b.cells[j]
	}
	if plain.joinsID {
		plain.joined = p.appendID(plain.joined[:0], b.cells)
		id = plain.joined
	}
	return id, p.Subject == nil || p.isID(id)
}

// findRepeat is given the times that the last run is about to gain from the next lines.
func (b *batch) findRepeat(times []float64) {
	if b.repeatLine > 0 {
		return
	}
	before := math.NaN()
	if n := len(b.times); n > b.runs[len(b.runs)-1].start {
		before = b.times[n-1]
	}
	for k, t := range times {
		if t == before {
			b.repeatLine = b.Line + 1 + k
			return
		}
		before = t
	}
}

// appendRows adds their observations to the last run, and moves past them.
func (b *batch) appendRows(from, to int) {
	b.times = append(b.times, b.columns[0][from:to]...)
	if width := b.plan.point.width(); width == 1 {
		b.values = append(b.values, b.columns[1][from:to]...)
	} else {
		n := len(b.values)
		b.values = slices.Grow(b.values, width*(to-from))[:n+width*(to-from)]
		for c := range width {
			gather(b.values[n+c:], width, b.columns[1+c][from:to], 1)
		}
	}
	b.Pos = b.rowStart(to)
	b.Line += to - from
	b.rows += to - from
}
