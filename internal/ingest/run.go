package ingest

//go:generate go run -C ../lanes/gen . -rows -out ../../ingest/rows_amd64.s -stubs ../../ingest/rows_amd64.go -pkg ingest

import "slices"

// scanRun reads rows from the one at row, for as long as they have the id and plain decimal numbers, and
// start within room bytes. A column is given as 1 << its index. It reads up to margin bytes to either side.
// It is nil on processors for which there is no such kernel.
var scanRun func(row *byte, room int, times, values []float64, id *[32]byte,
	idLength, columns, subjectBit, timeBit, valueBit uint64, delimiter, point byte, powers *[32][2]uint64, seen *seenTimes) (rows, used int)

const margin = 128

// seenTimes is the kernel's table of short times: their text, and their value.
type seenTimes = [8192][2]uint64

// runPowers holds, for each number of decimals, the leading bits of 10^−n and the exponent that goes with them.
var runPowers = func() (powers [32][2]uint64) {
	for n := range powers {
		power := leadingBits[mostPower-n]
		powers[n] = [2]uint64{power.top, uint64(11 + 64 + power.shift + 1074)}
	}
	return powers
}()

// readRun takes the rest of a subject's rows with vector instructions, at half the cost. Whatever
// the kernel leaves, the caller reads.
func (r *plainReader) readRun(b *batch, id []byte) (rows int) {
	p, room := b.plan, len(b.data)-margin-b.pos
	var padded [32]byte
	if room <= 0 || b.pos < margin || copy(padded[:], id) < len(id) {
		return 0
	}
	if b.seen == nil || b.seenMark != b.mark() {
		b.seen, b.seenMark = new(seenTimes), b.mark()
	}
	const most = 4096
	n := len(b.times)
	b.times, b.values = slices.Grow(b.times, most), slices.Grow(b.values, most)
	rows, used := scanRun(&b.data[b.pos], room, b.times[n:n+most], b.values[n:n+most], &padded,
		uint64(len(id)), uint64(len(r.roles)), 1<<p.subject[0], 1<<p.time, 1<<p.values[0], p.delimiter, b.mark(), &runPowers, b.seen)
	b.times, b.values = b.times[:n+rows], b.values[:n+rows]
	before := b.times[n-1]
	for k, t := range b.times[n:] {
		if t *= p.scale; t == before && b.repeatLine == 0 {
			b.repeatLine = b.line + k + 1
		}
		b.times[n+k], before = t, t
	}
	b.pos, b.rows, b.line = b.pos+used, b.rows+rows, b.line+rows
	return rows
}
