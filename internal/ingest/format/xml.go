package format

// This file reads XML as a stream of elements, in memory that is accounted for. encoding/xml keeps a whole token,
// all of a tag's attributes and every open element, and sets no bound on any of them.

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"

	"golang.org/x/text/encoding/htmlindex"
)

const (
	// Documents that programs write stay far within these.
	deepestElement = 100
	longestTag     = 1000
	// tokenGrowth is the most memory that a byte of a token takes, as it does in a tag of empty attributes.
	tokenGrowth = 32
)

// xmlReader reads one document. The first error sticks, and ends every loop.
type xmlReader struct {
	src     io.Reader
	decoder *xml.Decoder
	// open lists the elements that have begun and not ended.
	open []xml.Name
	// tokenBytes is how much has been read since the last token ended.
	tokenBytes int
	memory     holding
	ended      bool
	err        error
}

// newXMLReader returns a reader that must be closed.
func newXMLReader(src io.Reader, limits Limits) *xmlReader {
	x := &xmlReader{src: src, memory: holding{limits: limits}}
	x.decoder = xml.NewDecoder(x)
	x.decoder.CharsetReader = x.changeEncoding
	return x
}

func (x *xmlReader) close() { x.memory.release() }

// Read feeds the decoder, once there is memory for the token that it is building.
func (x *xmlReader) Read(p []byte) (int, error) {
	n, err := x.src.Read(p)
	x.tokenBytes += n
	if refused := x.memory.growTo(tokenGrowth * x.tokenBytes); refused != nil {
		return 0, refused
	}
	return n, err
}

func (x *xmlReader) changeEncoding(name string, src io.Reader) (io.Reader, error) {
	x.decoder.CharsetReader = nil // Each further declaration would add another decoder.
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, err
	}
	return encoding.NewDecoder().Reader(src), nil
}

func (x *xmlReader) stop(err error) { x.err = cmp.Or(x.err, err) }

// keep makes room for text that the caller gathers from several tokens, and has so many bytes of by now.
func (x *xmlReader) keep(bytes int) { x.stop(x.memory.growTo(tokenGrowth * bytes)) }

// next returns nil at the end, and after an error. It matches the tags itself, since only RawToken keeps no
// record of namespaces.
func (x *xmlReader) next() xml.Token {
	if x.err != nil || x.ended {
		return nil
	}
	token, err := x.decoder.RawToken()
	x.tokenBytes = 0
	if err == io.EOF {
		x.ended = true
		if len(x.open) > 0 {
			x.stop(errors.New("its XML is cut short"))
		}
		return nil
	}
	x.stop(err)
	switch tag := token.(type) {
	case xml.StartElement:
		x.begin(tag.Name)
	case xml.EndElement:
		x.end(tag.Name)
	}
	if x.err != nil {
		return nil
	}
	return token
}

func (x *xmlReader) begin(name xml.Name) {
	if len(x.open) == deepestElement {
		x.stop(errors.New("its XML is nested too deeply"))
	}
	if len(name.Space)+len(name.Local) > longestTag {
		x.stop(errors.New("a tag of its XML is too long"))
	}
	x.open = append(x.open, name)
}

func (x *xmlReader) end(name xml.Name) {
	last := len(x.open) - 1
	if last < 0 || x.open[last] != name {
		x.stop(fmt.Errorf("its XML closes %q, which is not the open element", name.Local))
		return
	}
	x.open = x.open[:last]
}

// within gives the tokens up to the end of the element that has just begun, each with how many other elements
// lie around it.
func (x *xmlReader) within() iter.Seq2[xml.Token, int] {
	return func(yield func(xml.Token, int) bool) {
		depth := len(x.open)
		for {
			around := len(x.open) - depth
			token := x.next()
			if token == nil || len(x.open) < depth || !yield(token, around) {
				return
			}
		}
	}
}

// children gives the children of the element that has just begun, or at the start the document's root. What the
// loop leaves unread of a child is skipped.
func (x *xmlReader) children() iter.Seq[element] {
	return func(yield func(element) bool) {
		for token, around := range x.within() {
			start, isStart := token.(xml.StartElement)
			if isStart && around == 0 && !yield(element{name: start.Name.Local, attributes: start.Attr}) {
				return
			}
		}
	}
}

// find is children, for those with a name.
func (x *xmlReader) find(name string) iter.Seq[element] {
	return func(yield func(element) bool) {
		for child := range x.children() {
			if child.name == name && !yield(child) {
				return
			}
		}
	}
}

// appendText adds the text of the element that has just begun.
func (x *xmlReader) appendText(text []byte) []byte {
	for token, around := range x.within() {
		if piece, isText := token.(xml.CharData); isText && around == 0 {
			text = append(text, piece...)
			x.keep(len(text))
		}
	}
	return text
}

// element is a start tag. Its names are without their prefixes, which differ between programs.
type element struct {
	name       string
	attributes []xml.Attr
}

// attribute is empty if the element has none of that name.
func (e element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}
