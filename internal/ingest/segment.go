package ingest

// This file sorts some consecutive rows of a backlog by subject. It is a counting sort, so each subject's keep their
// order.

import (
	"sync"
	"sync/atomic"
)

// heldRows are observations in the file's order. parts has the subject of each, counted within the segment.
type heldRows struct {
	parts         []int32
	times, values []float64
}

var spareRows = sync.Pool{New: func() any { return new(heldRows) }}

// segment has a part for each of its subjects.
type segment struct {
	// firstPart is the number of its first in the backlog. width counts the numbers of a point.
	firstPart, parts, width int
	// rows is nil once the segment is sorted.
	rows     *heldRows
	sorting  sync.Once
	isSorted atomic.Bool

	// Part i has the points from starts[i] to starts[i+1].
	starts []int32
	values []float64
	// times has one for each point, unless sharesTimes is set. Then each part has the first of them.
	times       []float64
	sharesTimes bool
}

// sort may be called again, and from several goroutines. No row may be added afterwards.
func (g *segment) sort() {
	g.sorting.Do(func() {
		rows := g.rows
		g.count(rows)
		if g.sharesTimes && g.width == 1 {
			g.placeValues(rows)
		} else {
			g.placePoints(rows)
		}
		*rows = heldRows{rows.parts[:0], rows.times[:0], rows.values[:0]}
		spareRows.Put(rows)
		g.rows = nil
		g.isSorted.Store(true)
	})
}

// count leaves the start of part i in starts[i+1], and finds whether the parts share their times.
func (g *segment) count(rows *heldRows) {
	g.starts = make([]int32, 1+g.parts)
	counts, times := g.starts[1:], rows.times[:len(rows.parts)]
	var shared []float64
	i := 0
	for {
		i += countAtSharedTimes(counts, rows.parts[i:], times[i:], shared)
		if i == len(times) || int(counts[rows.parts[i]]) < len(shared) {
			break
		}
		shared = append(shared, times[i])
	}
	g.times, g.sharesTimes = shared, i == len(times)
	for _, part := range rows.parts[i:] {
		counts[part]++
	}
	var start int32
	for part, count := range counts {
		counts[part] = start
		start += count
	}
}

// countAtSharedTimes counts rows for as long as each is at the next of the shared times for its part, and returns
// how many.
func countAtSharedTimes(counts, parts []int32, times, shared []float64) int {
	times = times[:len(parts)]
	for i, part := range parts {
		k := uint(counts[part])
		if k >= uint(len(shared)) || shared[k] != times[i] {
			return i
		}
		counts[part]++
	}
	return len(parts)
}

// placeValues is placePoints in one pass, for points of one number at shared times.
func (g *segment) placeValues(rows *heldRows) {
	next, values, sorted := g.starts[1:], rows.values[:len(rows.parts)], make([]float64, len(rows.parts))
	for i, part := range rows.parts {
		place := next[part]
		sorted[place], next[part] = values[i], place+1
	}
	g.values = sorted
}

// placePoints follows count, and moves each entry of starts from its part's start to its end.
func (g *segment) placePoints(rows *heldRows) {
	next, places := g.starts[1:], rows.parts
	for i, part := range rows.parts {
		places[i] = next[part]
		next[part]++
	}
	g.values = scatter(rows.values, places, g.width)
	if !g.sharesTimes {
		g.times = scatter(rows.times, places, 1)
	}
}

// scatter returns the points, of so many numbers each, in their places.
func scatter(points []float64, places []int32, width int) []float64 {
	sorted := make([]float64, len(points))
	switch width {
	case 1:
		for i, place := range places {
			sorted[place] = points[i]
		}
	case 2:
		for i, place := range places {
			*(*[2]float64)(sorted[2*int(place):]) = [2]float64(points[2*i:])
		}
	default:
		for i, place := range places {
			for c, x := range points[i*width : (i+1)*width] {
				sorted[int(place)*width+c] = x
			}
		}
	}
	return sorted
}

// size counts the observations of the part with this number in the backlog.
func (g *segment) size(number int) int {
	return int(g.starts[number-g.firstPart+1] - g.starts[number-g.firstPart])
}

// part returns the observations of the part with this number in the backlog.
func (g *segment) part(number int) (times, values []float64) {
	start, end := int(g.starts[number-g.firstPart]), int(g.starts[number-g.firstPart+1])
	values = g.values[start*g.width : end*g.width]
	if g.sharesTimes {
		return g.times[:end-start], values
	}
	return g.times[start:end], values
}

// heldBytes is the memory of a row until its segment is sorted: as it came, and in its place.
func heldBytes(width int) int64 { return 4 + 2*floatBytes*int64(1+width) }

// savedBytes is the memory that sorting has given back.
func (g *segment) savedBytes() int64 {
	return heldBytes(g.width)*int64(len(g.values)/g.width) - floatBytes*int64(len(g.values)+cap(g.times))
}
