package scan

// This file makes one column of several, so that their cells can be looked up together.

import "slices"

// Pieces are Count of a row's, from First on.
type Pieces = struct{ First, Count int }

// Joiner keeps its memory from one column to the next.
type Joiner struct {
	text   []byte
	places []int32
}

// Join returns a column for so many rows of a table, each with stride entries in places. Its cells hold the rows'
// parts, with a line feed between them. It is valid until the next call.
func (j *Joiner) Join(data []byte, places []int32, stride, rows int, parts []Pieces) Column {
	size := int(places[rows*stride]-places[0]) + 2*reach // The kernels write and read beyond the last cell.
	j.text = slices.Grow(j.text[:0], size)[:size]
	j.places = slices.Grow(j.places[:0], 1+rows)[:1+rows]
	j.places[0] = -1
	row := 0
	if inUse.join != nil && rows > 0 && int(places[rows*stride])+reach <= len(data) {
		row = inUse.join(&j.text[0], j.places[1:], &data[0], &places[0], stride, parts)
	}
	for end := int(j.places[row]); row < rows; row++ {
		own := places[row*stride:]
		for _, part := range parts {
			end += 1 + copy(j.text[end+1:], data[own[part.First]+1:own[part.First+part.Count]])
			j.text[end] = '\n'
		}
		j.places[1+row] = int32(end)
	}
	return Column{Data: j.text, Places: j.places, Pieces: 1, Stride: 1}
}
