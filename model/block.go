package model

import "strconv"

// BlockWidth is the number of paths in a Block.
const BlockWidth = 16

// Block holds consecutive simulated subjects, laid out for vector instructions.
type Block struct {
	// First is the index of the subject in lane 0. Only the first Count lanes hold subjects.
	First, Count int
	// Effects holds each lane's true φ.
	Effects [BlockWidth]float64
	// Values[k][lane] is the lane's value at the k-th time.
	Values [][BlockWidth]float64
}

// Path copies one lane out. Subjects are numbered from 1.
func (b *Block) Path(lane int, times []float64) Path {
	values := make([]float64, len(b.Values))
	for k := range b.Values {
		values[k] = b.Values[k][lane]
	}
	return Path{ID: strconv.Itoa(b.First + lane + 1), Times: times, Values: values}
}
