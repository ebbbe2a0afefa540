package choose

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/model"
)

// survey is all that the search needs of the subjects. On large data it is far smaller than they are.
// A Journal stores it, so its exported fields keep their names.
type survey struct {
	Subjects, Coordinates int
	AsTracks              bool
	// Earliest and Latest are times.
	Earliest, Latest float64
	// IsPositive is set if all values are above 0, and SpansAFactor if they differ enough for a logarithm to matter.
	IsPositive, SpansAFactor bool
	// IsMostlyPositive allows for errors of measurement about a start near 0.
	IsMostlyPositive bool

	// parts holds the subjects on which models are tried, at firstPart and secondPart. The second may be nil.
	parts [2][]model.Subject
}

const (
	firstPart = iota
	secondPart
)

func newSurvey(p Problem) *survey {
	s := &survey{
		Subjects: len(p.Subjects), Coordinates: 1 + len(p.Subjects[0].Others), AsTracks: p.AsTracks,
		Earliest: math.Inf(1), Latest: math.Inf(-1),
	}
	least, most := math.Inf(1), math.Inf(-1)
	for _, subject := range p.Subjects {
		s.Earliest, s.Latest = min(s.Earliest, subject.Times[0]), max(s.Latest, subject.Times[len(subject.Times)-1])
		least, most = min(least, slices.Min(subject.Values)), max(most, slices.Max(subject.Values))
	}
	const leastFactor, slightly = 1.1, 0.05
	s.IsPositive = least > 0
	s.SpansAFactor = most > leastFactor*least
	s.IsMostlyPositive = s.SpansAFactor && least > -slightly*most
	if p.AsTracks {
		s.parts[firstPart] = partOfTracks(p.Subjects, p.Given)
	} else {
		s.parts[firstPart], s.parts[secondPart] = partsOf(p.Subjects, p.Given)
	}
	return s
}
