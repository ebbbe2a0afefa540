package ingest

// This file holds the form of a plain row of a long table: its separators, and where its cells lie among them. Rows
// with the same separators can be read a column at a time.

import (
	"bytes"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/scan"
)

type rowForm struct {
	// separators has the one that ends each piece. It is empty if there is no form.
	separators []byte
	// cells has each column's pieces, without its quotes.
	cells []scan.Pieces
	// empty lists the pieces that must have no bytes, as before an opening quote, and filled those that must have some.
	empty, filled []int
	// key covers the id and the watched traits, with their quotes. Neighbouring columns are joined.
	key []scan.Pieces
}

// learn takes the form of the row that the places and kinds of separators begin with, and reports whether it has one.
// It has if plainReader would take it, but for what its cells hold.
func (f *rowForm) learn(p *plan, roles []role, places []int32, kinds []byte) bool {
	*f = rowForm{f.separators[:0], f.cells[:0], f.empty[:0], f.filled[:0], f.key[:0]}
	next := 0 // The first piece that has not been placed
	endsIn := func(kind byte) bool { return next < len(kinds) && kinds[next] == kind }
	passEmpty := func() {
		f.empty = append(f.empty, next)
		next++
	}
	for j, role := range roles {
		first, content := next, scan.Pieces{First: next, Count: 1}
		if endsIn('"') {
			passEmpty()
			for content.First = next; endsIn(p.Delimiter); next++ {
				content.Count++
			}
			if role >= roleTime || !endsIn('"') {
				return false
			}
			next++
			f.empty = append(f.empty, next)
		} else if p.Delimiter == format.Whitespace && role < roleTime {
			f.filled = append(f.filled, next)
		}
		f.cells = append(f.cells, content)
		if role == roleSubject || role == roleTrait {
			f.addToKey(scan.Pieces{First: first, Count: next + 1 - first})
		}
		if j < len(roles)-1 {
			if !endsIn(p.Delimiter) {
				return false
			}
			next++
		}
	}
	for _, optional := range []byte{p.Delimiter, '\r'} {
		if endsIn(optional) {
			next++
			f.empty = append(f.empty, next)
		}
	}
	if !endsIn('\n') || slices.ContainsFunc(f.empty, func(i int) bool { return places[i+1]-places[i] > 1 }) {
		return false
	}
	f.separators = append(f.separators, kinds[:next+1]...)
	return true
}

func (f *rowForm) addToKey(cell scan.Pieces) {
	if last := len(f.key) - 1; last >= 0 && f.key[last].First+f.key[last].Count == cell.First {
		f.key[last].Count += cell.Count
	} else {
		f.key = append(f.key, cell)
	}
}

// rowsIn counts the whole rows of this form that the kinds of separators begin with.
func (f *rowForm) rowsIn(kinds []byte) int {
	stride := len(f.separators)
	if stride == 0 || !bytes.HasPrefix(kinds, f.separators) {
		return 0
	}
	const compared = 64 // So many at a time
	n := stride
	for n+compared <= len(kinds) && string(kinds[n:n+compared]) == string(kinds[n-stride:n-stride+compared]) {
		n += compared
	}
	for n < len(kinds) && kinds[n] == kinds[n-stride] {
		n++
	}
	return n / stride
}
