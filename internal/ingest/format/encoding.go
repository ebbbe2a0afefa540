package format

// This file brings text into UTF-8. Windows-1252 differs from that only within cells, so it is left to cell.Text.

import (
	"bufio"
	"context"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The byte-order marks.
const (
	utf8Mark         = "\xef\xbb\xbf"
	littleEndianMark = "\xff\xfe"
	bigEndianMark    = "\xfe\xff"
)

// decode turns UTF-16 into UTF-8, and drops a byte-order mark. head is the start of what src will give.
// What is read is taken off the bytes that the upload has left.
func (u *Upload) decode(ctx context.Context, src io.Reader, head []byte) (in *bufio.Reader, encoding string) {
	src = &limited{src: src, unread: &u.unread, limits: u.limits}
	if order, isUTF16 := byteOrder(head); isUTF16 {
		decoder := unicode.UTF16(order, unicode.UseBOM).NewDecoder()
		decoded := transform.NewReader(offWorker(ctx, src, u.limits), decoder)
		return bufio.NewReader(onWorker(ctx, decoded, u.limits)), "utf-16"
	}
	in = bufio.NewReader(src)
	if hasPrefix(head, utf8Mark) {
		_, _ = in.Discard(len(utf8Mark)) // They were just seen.
	}
	return in, "utf-8"
}

// byteOrder knows UTF-16 by its mark, or else by its Latin letters and digits, whose high byte is zero.
func byteOrder(head []byte) (order unicode.Endianness, isUTF16 bool) {
	var zeros [2]int // At even and at odd offsets
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	isHighByte := func(parity int) bool { return zeros[parity] > len(head)/4 && zeros[1-parity] == 0 }
	if hasPrefix(head, bigEndianMark) || isHighByte(0) {
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, hasPrefix(head, littleEndianMark) || isHighByte(1)
}
