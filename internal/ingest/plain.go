package ingest

// This file reads the commonest rows in one pass over their bytes: long, with plain numbers and no spaces. At
// anything else it stops, and leaves that row to batch.readRecord.

import (
	"bytes"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
)

type role uint8

// The roles from roleTime on are numbers. Those of a point's further numbers follow roleValue.
const (
	_ role = iota // A column that is passed over
	// roleTrait is also that of a column of the id, if the id has several or is a trait too.
	roleTrait
	roleSubject
	roleTime
	roleValue
)

// kernelPause is how many rows are read without the vector kernel after it has taken none.
const kernelPause = 16

type plainReader struct {
	// roles has an entry for each column.
	roles []role
	// cells holds the cells with roleTrait of the row being read, each in its column. It is nil if there are none.
	cells row
	// joinsID is set if the id is made of those cells, in the memory of joined.
	joinsID bool
	joined  []byte
	// stops marks the bytes that end an unquoted cell.
	stops [256]bool
	// useKernel is set if scanRun can serve, and pause counts down the rows to read before it is tried.
	useKernel bool
	pause     int
}

// newPlainReader returns nil if no row of the plan can be plain.
func newPlainReader(p *plan, watched []*traitColumn) *plainReader {
	hasPlainColumns := p.Shape == layout.Long && p.Time != layout.None
	hasPlainCells := !p.HasDates && p.Decimal != p.Delimiter
	isReadAsItIs := p.Filters == nil && !p.logarithm && p.Missing.Numbers == nil && p.Events == layout.None
	if !hasPlainColumns || !hasPlainCells || !isReadAsItIs {
		return nil
	}
	r := &plainReader{roles: make([]role, p.Width), useKernel: kernelCanRead(p)}
	r.roles[p.Time] = roleTime
	for c, j := range p.Values {
		r.roles[j] = roleValue + role(c)
	}
	if p.point.hasError {
		r.roles[p.Error] = roleValue + role(len(p.Values))
	}
	for _, column := range watched {
		if r.roles[column.index] == roleTrait { // It is both the group and part of the cluster, say.
			r.useKernel = false
		}
		r.roles[column.index] = roleTrait
	}
	r.joinsID = len(p.Subject) > 1 || len(p.Subject) == 1 && r.roles[p.Subject[0]] == roleTrait
	for _, j := range p.Subject {
		r.roles[j] = roleSubject
		if r.joinsID {
			r.roles[j], r.useKernel = roleTrait, false
		}
	}
	if len(watched) > 0 || r.joinsID {
		r.cells = make(row, p.Width)
	}
	for _, stop := range []byte{p.Delimiter, '\n', '\r', '"', '\t'} {
		r.stops[stop] = true
	}
	return r
}

// mayBeginComment is true of every byte that can, and of a few more.
func mayBeginComment(b byte) bool { return b < '0' && b != '"' && b != '-' || b == '`' }

// read takes rows for as long as they are plain. A call for each row or cell would show in the time of a large
// file, so it is one function.
func (r *plainReader) read(b *batch) {
	p, data := b.plan, b.Data
	mark := p.Mark()
	lastColumn := len(r.roles) - 1
	var currentID []byte
	hasCurrent := false
	mayHaveTotals := r.joinsID && !slices.Contains(p.Subject, 0) // A total's empty cells would make an id.
	// numbers holds the time, and then the point. rest is the point without its first value.
	var numbers [1 + widestPoint]float64
	rest := numbers[2 : 1+p.point.width()]
	for b.Pos < len(data) && !mayBeginComment(data[b.Pos]) {
		if mayHaveTotals && !cell.IsDigit(data[b.Pos]) {
			return
		}
		pos := b.Pos
		var id []byte
		for j, role := range r.roles {
			start := pos
			switch {
			case role >= roleTime:
				number, n := cell.ScanFloat(data[pos:], mark)
				if n == 0 {
					return
				}
				pos += n
				numbers[role-roleTime] = number
			case data[pos] == '"':
				length := bytes.IndexByte(data[pos+1:], '"')
				pos += length + 2
				if length < 0 || bytes.ContainsAny(data[start:pos], "\r\n") {
					return
				}
				switch role {
				case roleSubject:
					id = data[start+1 : pos-1]
				case roleTrait:
					r.cells[j] = data[start+1 : pos-1]
				}
			default:
				for !r.stops[data[pos]] {
					pos++
				}
				if pos == start && p.Delimiter == format.Whitespace {
					return
				}
				switch role {
				case roleSubject:
					id = data[start:pos]
				case roleTrait:
					r.cells[j] = data[start:pos]
				}
			}
			if data[pos] == p.Delimiter { // The last cell may have one too.
				pos++
			} else if j < lastColumn {
				return
			}
		}
		if !format.EndsLine(data[pos]) {
			return
		}
		if p.point.hasError {
			if !isUsableError(rest[len(rest)-1]) {
				return
			}
			rest[len(rest)-1] *= p.errorFactor
		}
		if r.joinsID {
			r.joined = p.appendID(r.joined[:0], r.cells)
			id = r.joined
		}

		continues := hasCurrent && string(id) == string(currentID)
		if !continues {
			if p.Subject != nil && !p.isID(id) {
				return
			}
			b.enter(id)
			currentID, hasCurrent = b.ids[len(b.ids)-len(id):], true
		}
		b.Pos = pos
		b.SkipLine()
		b.rows++
		if r.cells != nil {
			b.noteTraits(r.cells, b.Line)
		}
		b.observe(numbers[0]*p.TimeScale, numbers[1], b.Line)
		if len(rest) > 0 {
			b.values = append(b.values, rest...)
		}

		if r.pause > 0 {
			r.pause--
		} else if continues && r.useKernel {
			if rows := b.readRun(id); rows == 0 {
				r.pause = kernelPause
			}
		}
	}
}
