package model

import (
	"slices"
	"strconv"
)

// BlockWidth is the number of paths in a Block.
const BlockWidth = 16

// Block holds consecutive simulated subjects, laid out for vector instructions.
type Block struct {
	// First is the index of the subject in lane 0. Only the first Count lanes hold subjects.
	First, Count int
	// Effects holds each lane's true φ, or 0 if there is none.
	Effects [BlockWidth]float64
	// Random and Covariates hold each lane's true values, a row for each name in the simulation's Equation.
	Random, Covariates [][BlockWidth]float64
	// Values[k][lane] is the lane's value at the k-th time.
	Values [][BlockWidth]float64
}

// CopyTo sets dst to one lane's path, reusing its Values. Subjects are numbered from 1.
func (b *Block) CopyTo(dst *Path, lane int, times []float64) {
	values := slices.Grow(dst.Values[:0], len(b.Values))[:len(b.Values)]
	for k := range values {
		values[k] = b.Values[k][lane]
	}
	*dst = Path{ID: strconv.Itoa(b.First + lane + 1), Times: times, Values: values}
}
