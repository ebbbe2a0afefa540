package format

import "bytes"

// Part returns a table of its own over some whole records of this one's text.
func (t *Table) Part(text []byte) *Table { return newTable(t.Origin, bytes.NewReader(text), t.limits) }
