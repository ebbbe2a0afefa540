package format

// This file outlines the first object of a JSON document, from which a request is told from a table, and one kind of
// table from another.

import (
	"io"
	"slices"
)

// member is what can be seen of one value without keeping it.
type member struct {
	name string
	// opener is [ or {, or 0 for a scalar.
	opener byte
	// isNested is set if the first entry is an array or an object too. firstKey is an object's first name.
	isNested bool
	firstKey string
	// entries counts those of an array or an object. isCut is set if the head ends within it.
	entries int
	isCut   bool
}

// isColumn reports whether a member could be a table's: an array of cells, or an object of them by index.
func (m member) isColumn() bool { return m.opener != 0 && !m.isNested && (m.entries > 1 || m.isCut) }

type outline struct {
	isObject bool
	members  []member
	// anotherFollows is set if a second object follows, as in JSON Lines.
	anotherFollows bool
	// isCut is set if the head ends within the object.
	isCut bool
}

// outlineOf looks at no member beyond one that settles the matter.
func outlineOf(head []byte, settles func(m member) bool) (o outline) {
	s := scannerOf(head)
	if s.Peek() != '{' {
		return o
	}
	o.isObject = true
	s.Object(func(name string) {
		m := member{name: name}
		entry := func() {
			if m.entries == 0 {
				m.isNested = s.atContainer()
			}
			m.entries++
			if settles(m) {
				s.Stop(io.EOF)
			}
			s.Raw()
		}
		switch s.Peek() {
		case '[':
			m.opener = '['
			s.Array(func(int) { entry() })
		case '{':
			m.opener = '{'
			s.Object(func(key string) {
				if m.entries == 0 {
					m.firstKey = key
				}
				entry()
			})
		default:
			s.Raw()
		}
		m.isCut = s.err != nil && s.pos >= len(s.data)
		o.members = append(o.members, m)
	})
	o.isCut = s.err != nil && s.pos >= len(s.data)
	o.anotherFollows = s.Peek() == '{'
	return o
}

// find is the zero value if there is no such member.
func (o outline) find(name string) member {
	if i := slices.IndexFunc(o.members, func(m member) bool { return m.name == name }); i >= 0 {
		return o.members[i]
	}
	return member{}
}

func (o outline) has(name string) bool     { return o.find(name).name != "" }
func (o outline) hasOnly(name string) bool { return len(o.members) == 1 && o.has(name) }

// count is the number of members that pass a test.
func (o outline) count(test func(m member) bool) (n int) {
	for _, m := range o.members {
		if test(m) {
			n++
		}
	}
	return n
}

func isContainer(m member) bool { return m.opener != 0 }

// isTable reports whether all members are columns of one length, with one index. They may then have any names.
func (o outline) isTable() bool {
	if len(o.members) == 0 {
		return false
	}
	first := o.members[0]
	return len(o.members) == o.count(func(m member) bool {
		if m.isCut && m.entries == 0 { // Nothing of it is seen.
			return m != first
		}
		isAsLong := m.isCut || m.entries == first.entries
		return m.isColumn() && m.opener == first.opener && m.firstKey == first.firstKey && isAsLong
	})
}
