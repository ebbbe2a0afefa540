package ingest

import "bytes"

// plainReader takes the commonest rows in one pass over their bytes: long, with plain numbers and no
// spaces. At anything else it stops, and leaves that row to batch.record.
type plainReader struct {
	roles []role
	// stops marks the bytes that end an unquoted cell.
	stops [256]bool
	// patience counts down the rows to read before scanRun is tried. It is negative if that cannot serve.
	patience int
}

type role uint8

const (
	roleOther role = iota
	roleSubject
	roleTime
	roleValue
)

// newPlainReader returns nil if no row of the plan can be plain.
func newPlainReader(p *plan) *plainReader {
	if p.shape != layoutLong || p.time == none || p.dates != nil || len(p.subject) > 1 || p.filters != nil || p.logarithm || p.point == p.delimiter {
		return nil
	}
	r := &plainReader{roles: make([]role, p.width())}
	r.roles[p.time], r.roles[p.values[0]] = roleTime, roleValue
	for _, j := range p.subject {
		r.roles[j] = roleSubject
	}
	r.stops[p.delimiter], r.stops['\n'], r.stops['\r'], r.stops['"'], r.stops['\t'] = true, true, true, true, true
	// Between spaces an empty cell is no cell, and the kernel would see that only in the columns that it reads.
	if scanRun == nil || p.subject == nil || p.width() > 32 || p.delimiter == whitespace && p.width() > 3 {
		r.patience = -1
	}
	return r
}

func (r *plainReader) read(b *batch) {
	p, data, point, last := b.plan, b.data, b.mark(), len(r.roles)-1
	var current []byte
	for entered := false; b.pos < len(data); {
		pos := b.pos
		if first := data[pos]; first < '0' && first != '"' && first != '-' || first == '`' {
			return // It may be a comment.
		}
		var id []byte
		var t, value float64
		for j, role := range r.roles {
			start := pos
			switch {
			case role >= roleTime:
				number, n := scanFloat(data[pos:], point)
				if pos += n; n == 0 {
					return
				} else if role == roleTime {
					t = number
				} else {
					value = number
				}
			case data[pos] == '"':
				pos += 2 + bytes.IndexByte(data[pos+1:], '"')
				if pos < start+2 || bytes.ContainsAny(data[start:pos], "\r\n") {
					return
				} else if role == roleSubject {
					id = data[start+1 : pos-1]
				}
			default:
				for !r.stops[data[pos]] {
					pos++
				}
				if pos == start && p.delimiter == whitespace {
					return
				} else if role == roleSubject {
					id = data[start:pos]
				}
			}
			if j < last {
				if data[pos] != p.delimiter {
					return
				}
				pos++
			}
		}
		if data[pos] == p.delimiter {
			pos++
		}
		if !endsLine(data[pos]) {
			return
		}
		continues := entered && string(id) == string(current)
		if !continues {
			if p.subject != nil && !p.isID(id) {
				return
			}
			b.enter(id)
			current, entered = id, true
		}
		b.pos, b.rows = pos, b.rows+1
		b.skipLine()
		b.observe(t*p.scale, value, b.line)
		if r.patience > 0 {
			r.patience--
		} else if continues && r.patience == 0 && r.readRun(b, id) == 0 {
			r.patience = 16
		}
	}
}
