package estimator

import (
	"context"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixed"
)

// What the stages hold, in bytes, as measured with some margin.
const (
	effectBytesPerSubject      = 160
	fitBytesPerSubject         = 640
	fitBytesPerDistinctStep    = 16
	fitBytesPerLongestStep     = 240
	latentStartBytesPerSubject = 800
	fitBytesPerPairOfMeans     = 64
	fitBytesFixed              = 4 << 20
	densityBytesPerSubject     = 16
	densityBytesPerGridPoint   = 40
)

// EffectsBytes estimates the memory that the Effects of a Reducer take, with all that is derived from them
// subject by subject. It is for a caller that admits work by its memory.
func EffectsBytes(subjects int) int64 { return effectBytesPerSubject * int64(subjects) }

// DensityBytes estimates the memory that one Density takes, with its values and its band on a grid.
func DensityBytes(subjects, gridPoints int) int64 {
	return densityBytesPerSubject*int64(subjects) + densityBytesPerGridPoint*int64(gridPoints)
}

// populationBytes is for so many quantities, each with its posteriors, and its density over all and in each group.
func populationBytes(subjects, quantities, groups int) int64 {
	const perSubject, perPair, perDensity = 64, 56, 256 << 10
	pairs := quantities * (quantities - 1) / 2
	ofSubjects := int64(subjects) * int64(quantities*perSubject*(1+min(groups, 1))+pairs*perPair)
	return ofSubjects + perDensity*int64(quantities*(1+groups)+pairs)
}

// reserveForFit claims what Analyze needs beside the paths, if the context has an account of memory.
func reserveForFit(ctx context.Context, r *roster, e mixed.Equation, estimateNoise bool) error {
	paths := r.paths
	var morePerSubject, morePerStep int64
	if !e.IsPapers() || r.hasTraits() {
		morePerSubject, morePerStep = e.Bytes(estimateNoise)
	} else if estimateNoise || e.Noise > 0 {
		morePerSubject = latentStartBytesPerSubject
	}
	coefficients := int64((len(e.Quantities) + 1) * (len(r.groups) + len(r.traits.Covariates)))
	ofMeans := fitBytesPerPairOfMeans * coefficients * coefficients
	// Each distinct grid keeps two columns. The few being whitened at one time hold more.
	var distinct, longest int64
	var before []float64
	for _, path := range paths {
		shared := len(before) > 0 && len(path.Times) > 0 && &path.Times[0] == &before[0]
		if !shared {
			distinct += int64(len(path.Times))
		}
		longest = max(longest, int64(len(path.Times)))
		before = path.Times
	}
	ofGrids := fitBytesPerDistinctStep*distinct + (fitBytesPerLongestStep+morePerStep)*longest
	return memory.Reserve(ctx, (fitBytesPerSubject+morePerSubject)*int64(len(paths))+ofGrids+ofMeans+fitBytesFixed)
}
