package ingest

// This file hands interleaved rows to their subjects, by the numbers of their keys.

import "slices"

// spareKeys is how many keys a directory may have beyond two for each subject.
const spareKeys = 1 << 16

// directory serves the batches of one table that watch the same traits. The workers use only its keys.
type directory struct {
	keys keySet
	// watched counts the traits in a key.
	watched int
	// subjects has each key's, once a row with that key has been collected. tickets is as for backlog.takeKnown.
	subjects []*subject
	tickets  []int
	// reserved is the memory that has been counted, and batches are those that have yet to be collected.
	reserved int64
	batches  int
}

// directoryFor returns the directory for a batch that has just been opened, or nil if its rows can have no keys.
// Traits are only ever dropped, so their number tells which are watched.
func (r *Reader) directoryFor(p *plan, b *batch) *directory {
	if p.Subject == nil || p.Parted {
		return nil
	}
	d := r.directory
	if d == nil || d.watched != len(b.watched) || len(d.subjects) > 2*len(r.subjects)+spareKeys {
		r.closeDirectory()
		d = &directory{watched: len(b.watched)}
		d.keys.table.Store(newKeyTable(fewestKeys))
		r.directory = d
	}
	d.batches++
	return d
}

// countDirectory follows each batch that had it, and counts its memory for as long as it is in use.
func (r *Reader) countDirectory(d *directory) {
	bytes := d.keys.bytes.Load()
	if d != r.directory && d.batches == 0 {
		bytes = 0
	}
	r.unreserved += bytes - d.reserved
	d.reserved = bytes
}

func (r *Reader) closeDirectory() {
	if d := r.directory; d != nil {
		r.directory = nil
		r.countDirectory(d)
	}
}

// collectInterleaved takes the batch's next rows, which have keys. The first of them is on the given line of the file.
func (r *Reader) collectInterleaved(b *batch, rows, line int) error {
	d, l := b.directory, &r.backlog
	table := d.keys.table.Load()
	if more := int(table.Count.Load()) - len(d.subjects); more > 0 {
		d.subjects = append(d.subjects, make([]*subject, more)...)
		d.tickets = append(d.tickets, slices.Repeat([]int{noTicket}, more)...)
	}
	lastKey := b.keys[l.taken+rows-1]
	for i := l.takeKnown(d.tickets, rows); i < rows; i += 1 + l.takeKnown(d.tickets, rows-i-1) {
		key := l.nextKey()
		s, isNew := d.subjects[key], d.subjects[key] == nil
		if isNew {
			var err error
			if s, err = r.subjectFor(b.plan, []byte(table.texts[key].id())); err != nil {
				return err
			}
			d.subjects[key] = s
			r.block.add(s)
		}
		l.take(s, 1)
		d.tickets[key] = s.ticket
		if isNew && d.watched > 0 { // A note that has been taken once says nothing new again.
			if err := r.takeNote(s, b, []byte(table.texts[key].note()), line+i); err != nil {
				return err
			}
		}
	}
	r.runs += rows - 1
	r.previous, r.latest = r.latest, d.subjects[lastKey]
	return nil
}
