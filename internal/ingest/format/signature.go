package format

// This file knows the binary formats by their first bytes. Letters alone never decide, since a table's first
// column may be called PAR1.

import (
	"bytes"
	"regexp"
	"slices"
)

// isBinary reports whether a file's start has a control character that text has no use for.
func isBinary(head []byte) bool {
	const dosEnd, escape = 0x1a, 0x1b
	return slices.ContainsFunc(head, func(b byte) bool {
		return b < '\t' || b > '\r' && b < ' ' && b != dosEnd && b != escape
	})
}

const parquetMark = "PAR1"

func isParquet(head []byte) bool { return hasPrefix(head, parquetMark) && isBinary(head) }

const (
	arrowFileMark = "ARROW1"
	// arrowMessageMark stands before each message of a stream.
	arrowMessageMark = "\xff\xff\xff\xff"
)

func isArrow(head []byte) bool {
	return hasPrefix(head, arrowFileMark+"\x00\x00") || hasPrefix(head, arrowMessageMark) && isBinary(head)
}

const numPyMark = "\x93NUMPY"

func isNumPy(head []byte) bool { return hasPrefix(head, numPyMark) && isBinary(head) }

// matlabHeaderSize is that of the text, the version and the byte order with which a MAT-file begins.
const matlabHeaderSize = 128

// hasMATLABVersion takes 1 for the formats 5 to 7, and 2 for 7.3.
func hasMATLABVersion(head []byte, version byte) bool {
	if len(head) < matlabHeaderSize {
		return false
	}
	mark := head[matlabHeaderSize-4 : matlabHeaderSize]
	return bytes.Equal(mark, []byte{0, version, 'I', 'M'}) || bytes.Equal(mark, []byte{version, 0, 'M', 'I'})
}

func isMATLAB(head []byte) bool { return hasMATLABVersion(head, 1) }

// xmlStart matches a declaration, or the root of a tracker's file that has none.
var xmlStart = regexp.MustCompile(`^\s*<(\?xml\s|!--|(Tracks|TrackMate|root)[\s>])`)
