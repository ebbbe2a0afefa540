package model

import (
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/numeric"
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
	// Others holds the coordinates after the first, each like Values. OtherEffects holds their φ, if there is one.
	Others       [][][BlockWidth]float64
	OtherEffects [][BlockWidth]float64
	// Seen[k][lane] tells whether the lane was observed at the k-th time. It is nil if all always are.
	Seen [][BlockWidth]bool
	// DriftSums has a row for each list of weights in the Weighing that the block was drawn with. It is empty if the
	// simulator has left those sums to the caller.
	DriftSums [][BlockWidth]float64
}

// Weighing asks for Σₖ Weights[j][k]·A(Values[k]) along each path, for each j. A simulator that evaluates the same
// drift at the same points has these sums almost for nothing.
type Weighing struct {
	A       *Coefficient
	Weights [][]float64
}

// CopyTo sets dst to one lane's path, reusing its Values. Subjects are numbered from 1.
func (b *Block) CopyTo(dst *Path, lane int, times []float64) {
	times = b.timesSeen(lane, times)
	values := b.copySeen(numeric.Resize(dst.Values, b.countSeen(lane)), b.Values, lane)
	*dst = Path{ID: strconv.Itoa(b.First + lane + 1), Times: times, Values: values}
}

// CopyCoordinatesTo is CopyTo, and also sets dst.Others.
func (b *Block) CopyCoordinatesTo(dst *Subject, lane int, times []float64) {
	b.CopyTo(&dst.Path, lane, times)
	dst.Others = numeric.Resize(dst.Others, len(b.Others))
	for c, rows := range b.Others {
		dst.Others[c] = b.copySeen(numeric.Resize(dst.Others[c], len(dst.Values)), rows, lane)
	}
}

func (b *Block) countSeen(lane int) (count int) {
	if b.Seen == nil {
		return len(b.Values)
	}
	for k := range b.Seen {
		if b.Seen[k][lane] {
			count++
		}
	}
	return count
}

// timesSeen shares the times, unless the lane has gaps.
func (b *Block) timesSeen(lane int, times []float64) []float64 {
	if b.Seen == nil {
		return times
	}
	count := b.countSeen(lane)
	if !slices.ContainsFunc(b.Seen[:count], func(row [BlockWidth]bool) bool { return !row[lane] }) {
		return times[:count:count]
	}
	seen := make([]float64, 0, count)
	for k, t := range times {
		if b.Seen[k][lane] {
			seen = append(seen, t)
		}
	}
	return seen
}

// copySeen fills dst, which has room for just what the lane was seen at.
func (b *Block) copySeen(dst []float64, rows [][BlockWidth]float64, lane int) []float64 {
	for i, k := 0, 0; i < len(dst); k++ {
		if b.Seen == nil || b.Seen[k][lane] {
			dst[i] = rows[k][lane]
			i++
		}
	}
	return dst
}
