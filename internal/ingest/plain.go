package ingest

// This file reads the commonest rows in one pass over their bytes: long, with plain numbers and no spaces. At
// anything else it stops, and leaves that row to batch.readRecord. Rows that have one form go to formReader instead.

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
	rolePassed role = iota
	// roleTrait is also that of a column of the id, if the id has several or is a trait too.
	roleTrait
	roleSubject
	roleTime
	roleValue
)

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
	// mayHaveTotals is set if a total's empty cells would make an id.
	mayHaveTotals bool
}

// newPlainReader returns nil if no row of the plan can be plain.
func newPlainReader(p *plan, watched []*traitColumn) *plainReader {
	hasPlainColumns := p.Shape == layout.Long && p.Time != layout.None
	hasPlainCells := !p.HasDates && p.Decimal != p.Delimiter
	isReadAsItIs := p.Filters == nil && !p.logarithm && p.Missing.Numbers == nil && p.Events == layout.None
	if !hasPlainColumns || !hasPlainCells || !isReadAsItIs {
		return nil
	}
	r := &plainReader{roles: make([]role, p.Width)}
	r.roles[p.Time] = roleTime
	for c, j := range p.Values {
		r.roles[j] = roleValue + role(c)
	}
	if p.point.hasError {
		r.roles[p.Error] = roleValue + role(len(p.Values))
	}
	for _, column := range watched {
		r.roles[column.index] = roleTrait
	}
	r.joinsID = len(p.Subject) > 1 || len(p.Subject) == 1 && r.roles[p.Subject[0]] == roleTrait
	for _, j := range p.Subject {
		r.roles[j] = roleSubject
		if r.joinsID {
			r.roles[j] = roleTrait
		}
	}
	r.mayHaveTotals = r.joinsID && !slices.Contains(p.Subject, 0)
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

// mayBegin reports whether a plain row can begin with b.
func (r *plainReader) mayBegin(b byte) bool {
	return cell.IsDigit(b) || !r.mayHaveTotals && !mayBeginComment(b)
}

// read takes up to so many rows, for as long as they are plain. A call for each row or cell would show in the time of
// a large file, so it is one function.
func (r *plainReader) read(b *batch, most int) (rows int) {
	p, data := b.plan, b.Data
	mark := p.Mark()
	lastColumn := len(r.roles) - 1
	var currentID []byte
	hasCurrent := false
	// numbers holds the time, and then the point. rest is the point without its first value.
	var numbers [1 + widestPoint]float64
	rest := numbers[2 : 1+p.point.width()]
	for ; rows < most && b.Pos < len(data) && r.mayBegin(data[b.Pos]); rows++ {
		pos := b.Pos
		var id []byte
		for j, role := range r.roles {
			start := pos
			switch {
			case role >= roleTime:
				number, n := cell.ScanFloat(data[pos:], mark)
				if n == 0 {
					return rows
				}
				pos += n
				numbers[role-roleTime] = number
			case data[pos] == '"':
				length := bytes.IndexByte(data[pos+1:], '"')
				pos += length + 2
				if length < 0 || bytes.ContainsAny(data[start:pos], "\r\n") {
					return rows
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
					return rows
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
				return rows
			}
		}
		if !format.EndsLine(data[pos]) {
			return rows
		}
		if p.point.hasError {
			if !isUsableError(rest[len(rest)-1]) {
				return rows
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
				return rows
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
	}
	return rows
}
