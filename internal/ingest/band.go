package ingest

// This file sorts a backlog by subject, a band of neighbouring buckets at a time.

import "github.com/fracdens/fracdens/internal/numeric"

// A band takes buckets until it has bandPoints, which fit in the second cache, or mostBandSlots.
const bandPoints, mostBandSlots = 24 << 10, 1 << 10

// band is the buckets from ≤ bucket < to.
type band struct{ from, to, points int }

// bands needs the segments sorted.
func (l *backlog) bands() (bands []band) {
	points := make([]int, bucketOf(uint32(len(l.subjects)-1))+1)
	for _, g := range l.segments {
		for i, end := range g.starts[1:] {
			points[g.firstBucket+i] += int(end - g.starts[i])
		}
	}
	var b band
	for bucket, n := range points {
		b.to, b.points = bucket+1, b.points+n
		isFull := b.points >= bandPoints || (b.to-b.from)*bucketSlots >= mostBandSlots
		if isFull || b.to == len(points) {
			bands = append(bands, b)
			b = band{from: b.to}
		}
	}
	return bands
}

// sortBand puts each subject's observations after those of the one before, and sets where they end.
func (l *backlog) sortBand(b band, allTimes, allValues []float64, ends *[mostBandSlots]int) {
	const segmentsAhead = 2
	first := uint16(b.from * bucketSlots)
	for k, g := range l.segments {
		if k+segmentsAhead < len(l.segments) {
			l.segments[k+segmentsAhead].prefetch(b.from, b.to)
		}
		tags, _ := g.buckets(b.from, b.to)
		for _, t := range tags {
			ends[t.after(first)]++
		}
	}
	start := 0
	for i, count := range ends {
		ends[i] = start
		start += count
	}
	var places []uint32
	for _, g := range l.segments {
		tags, values := g.buckets(b.from, b.to)
		if g.width == 1 {
			placeSingles(allTimes, allValues, ends, first, tags, g.times, values)
			continue
		}
		places = numeric.Resize(places, len(tags))
		for i, t := range tags {
			place := ends[t.after(first)]
			ends[t.after(first)] = place + 1
			allTimes[place], places[i] = g.times[t.time()], uint32(place)
		}
		scatter(allValues, values, places, g.width)
	}
}

// after counts its slot from the first of its band.
func (t tag) after(first uint16) uint16 { return (t.slot() - first) % mostBandSlots }

// placeSingles places a segment's points of one number in one pass. Inlined, it would run out of registers.
//
//go:noinline
func placeSingles(
	allTimes, allValues []float64, next *[mostBandSlots]int, first uint16, tags []tag, times, values []float64,
) {
	allValues = allValues[:len(allTimes)]
	for i, value := range values[:len(tags)] {
		t := tags[i]
		place := next[t.after(first)]
		next[t.after(first)] = place + 1
		allTimes[place], allValues[place] = times[t.time()], value
	}
}
