package ingest

// This file sorts some consecutive rows of a backlog into buckets of subjects. It is a counting sort, so each subject's
// rows keep their order.

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/prefetch"
)

const (
	// bucketSlots is so few that the ends of all their arrays stay in the first cache.
	bucketSlots = 32
	// A segment is full with rowsPerSlot for each subject of the backlog, so that a bucket is worth a visit.
	// mostSegmentRows lets a tag tell their times apart.
	rowsPerSlot     = 6
	mostSegmentRows = 1 << 16

	tagBytes, indexBytes, segmentBytes = 4, 4, 256
)

func bucketOf(slot uint32) int { return int(slot / bucketSlots) }

// heldRows are observations, each with the slot of its subject. A point has width values.
type heldRows struct {
	slots         []uint32
	times, values []float64
	width         int
}

var spareRows = sync.Pool{New: func() any { return new(heldRows) }}

func (h heldRows) slice(from, to int) heldRows {
	return heldRows{h.slots[from:to], h.times[from:to], h.values[from*h.width : to*h.width], h.width}
}

// tag has the low bits of a row's slot, and the index of its time in the segment.
type tag uint32

func newTag(slot, time uint32) tag { return tag(slot<<16 | time) }

func (t tag) slot() uint16 { return uint16(t >> 16) }
func (t tag) time() uint16 { return uint16(t) }

type segment struct {
	// pieces hold so many rows in the file's order, with slots in the first bucketCount buckets. Sorting overwrites
	// them, and gives their memory to spareRows.
	pieces      []heldRows
	rows        int
	bucketCount int
	memory      []*heldRows
	// mostBytes bounds the memory until then.
	mostBytes int64
	sorting   sync.Once
	isSorted  atomic.Bool

	// Bucket firstBucket+i has the points from starts[i] to starts[i+1].
	firstBucket int
	starts      []int32
	width       int
	sortedRows
}

type sortedRows struct {
	tags   []tag
	values []float64
	// times has one for each stretch of rows with equal times. If hasOwnTimes is set, it runs beside tags instead.
	times       []float64
	hasOwnTimes bool
}

// spareSorted are used again, or a backlog would leave more garbage than the data it holds.
var spareSorted = sync.Pool{New: func() any { return new(sortedRows) }}

// add takes rows whose slots are below a bound. It returns the most memory that they take: as they came, and sorted.
func (g *segment) add(rows heldRows, slots int) (bytes int64) {
	buckets := bucketOf(uint32(slots-1)) + 1
	rowBytes := tagBytes + floatBytes*(1+rows.width)
	bytes = int64(segmentBytes + 2*rowBytes*len(rows.slots) + indexBytes*(buckets-g.bucketCount))
	g.pieces = append(g.pieces, rows)
	g.rows += len(rows.slots)
	g.width, g.bucketCount = rows.width, buckets
	g.mostBytes += bytes
	return bytes
}

func (g *segment) sortedBytes() int64 {
	floats := cap(g.values) + cap(g.times)
	return int64(segmentBytes + floatBytes*floats + tagBytes*cap(g.tags) + indexBytes*len(g.starts))
}

// refit gives a list another length, and zeros. It keeps the memory only if little of it would be idle.
func refit[T any](list []T, n int) []T {
	if n <= cap(list) && cap(list) <= n+n/4 {
		clear(list[:n]) // This brings it into the cache far quicker than scattered writes would.
		return list[:n]
	}
	return make([]T, n, n+n/32)
}

var spareCounts = sync.Pool{New: func() any { return new([]int32) }}

// sort may be called again, and from several goroutines. No rows may be added afterwards.
func (g *segment) sort() {
	g.sorting.Do(func() {
		next := spareCounts.Get().(*[]int32)
		*next = numeric.Resize(*next, g.bucketCount)
		g.findStarts(*next)
		g.place(*next)
		spareCounts.Put(next)
		for _, rows := range g.memory {
			spareRows.Put(rows)
		}
		g.pieces, g.memory = nil, nil
		g.isSorted.Store(true)
	})
}

// findStarts also sets next to the start of each bucket that has rows.
func (g *segment) findStarts(next []int32) {
	clear(next)
	for _, rows := range g.pieces {
		countBuckets(next, rows.slots)
	}
	g.firstBucket = slices.IndexFunc(next, func(count int32) bool { return count > 0 })
	used := next[g.firstBucket:]
	for used[len(used)-1] == 0 {
		used = used[:len(used)-1]
	}
	g.starts = make([]int32, 1+len(used))
	for i, count := range used {
		used[i] = g.starts[i]
		g.starts[i+1] = g.starts[i] + count
	}
}

// countBuckets lets the two halves take turns. Neighbours mostly share a bucket, and one would wait for the other.
func countBuckets(counts []int32, slots []uint32) {
	early, late := slots[:len(slots)/2], slots[len(slots)/2:]
	for i, slot := range early {
		counts[bucketOf(slot)]++
		counts[bucketOf(late[i])]++
	}
	for _, slot := range late[len(early):] {
		counts[bucketOf(slot)]++
	}
}

// place puts each row at the next place in its bucket.
func (g *segment) place(next []int32) {
	g.sortedRows = *spareSorted.Get().(*sortedRows)
	g.tags, g.values = refit(g.tags, g.rows), refit(g.values, g.rows*g.width)
	g.hasOwnTimes = mostlyDiffer(g.pieces[0].times)
	if g.hasOwnTimes {
		g.times = refit(g.times, g.rows)
	} else {
		g.times = nil
	}
	for _, rows := range g.pieces {
		if g.hasOwnTimes {
			tagOwnTimes(g.tags, rows.slots, next)
			scatter(g.times, rows.times, rows.slots, 1)
		} else {
			g.times = append(g.times, tagRows(g.tags, rows.slots, rows.times, next, uint32(len(g.times)))...)
		}
		scatter(g.values, rows.values, rows.slots, g.width)
	}
}

// mostlyDiffer judges from the first few whether most times differ from the one before.
func mostlyDiffer(times []float64) bool {
	const judged = 32
	times = times[:min(len(times), judged)]
	changes := 0
	for i := 1; i < len(times); i++ {
		if times[i] != times[i-1] {
			changes++
		}
	}
	return 2*changes > len(times)
}

// tagOwnTimes replaces each slot by its row's place, which is also that of its time.
func tagOwnTimes(tags []tag, slots []uint32, next []int32) {
	for i, slot := range slots {
		place := next[bucketOf(slot)]
		next[bucketOf(slot)] = place + 1
		tags[place], slots[i] = newTag(slot, uint32(place)), uint32(place)
	}
}

// tagRows replaces each slot by its row's place. It returns the times without those that repeat the one before, and
// numbers them from first on.
func tagRows(tags []tag, slots []uint32, times []float64, next []int32, first uint32) []float64 {
	times = times[:len(slots)]
	number, lastBits := first, math.Float64bits(times[0])
	for i, slot := range slots {
		if bits := math.Float64bits(times[i]); bits != lastBits {
			number, lastBits = number+1, bits
			times[number-first] = times[i]
		}
		place := next[bucketOf(slot)]
		next[bucketOf(slot)] = place + 1
		tags[place], slots[i] = newTag(slot, number), uint32(place)
	}
	return times[:number-first+1]
}

// scatter puts points, of so many numbers each, in their places.
func scatter(dst, points []float64, places []uint32, width int) {
	switch width {
	case 1:
		points = points[:len(places)]
		for i, place := range places {
			dst[place] = points[i]
		}
	case 2:
		for i, place := range places {
			*(*[2]float64)(dst[2*int(place):]) = [2]float64(points[2*i:])
		}
	default:
		for i, place := range places {
			for c, x := range points[i*width : (i+1)*width] {
				dst[int(place)*width+c] = x
			}
		}
	}
}

// span returns where the points of the buckets from ≤ bucket < to start and end.
func (g *segment) span(from, to int) (start, end int) {
	startOf := func(bucket int) int { return int(g.starts[min(max(bucket-g.firstBucket, 0), len(g.starts)-1)]) }
	return startOf(from), startOf(to)
}

// buckets returns the observations of those.
func (g *segment) buckets(from, to int) (tags []tag, values []float64) {
	start, end := g.span(from, to)
	return g.tags[start:end], g.values[start*g.width : end*g.width]
}

// prefetch is for buckets that will soon be read. They are too short for the processor to foresee.
func (g *segment) prefetch(from, to int) {
	start, end := g.span(from, to)
	prefetch.Slice(g.tags[start:end])
	prefetch.Slice(g.values[start*g.width : end*g.width])
	if g.hasOwnTimes {
		prefetch.Slice(g.times[start:end])
	}
}
